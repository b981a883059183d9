// Matches the distribution of slopes, by histogram matching in the gradient domain.
//
// A monotone, piecewise linear map takes the grid's quantiles of slope to the target's, and so
// gives each cell a factor r for its gradient. The change u of the heights then solves
// div grad u = div((r - 1) grad z), with u = 0 on the floors and no flux across the outline. A few
// Jacobi sweeps solve it only over a few cells, which leaves the larger forms where they are, so
// the whole is repeated. Slopes that the streams' own heights force on the ground stay unmatched.
#include <algorithm>
#include <utility>

#include "terrain/catchments.hpp"
#include "terrain/natural.hpp"

namespace thalweg::detail {
namespace {

using SlopeQuantiles = std::array<float, 5>;

/// Takes the quantiles from a sample of up to about 20,000 cells.
SlopeQuantiles quantiles_of(const Layer& slopes, const std::vector<Index>& sample) {
  Layer values(sample.size());
  std::ranges::transform(sample, values.begin(), [&](Index cell) { return slopes[cell]; });
  SlopeQuantiles found{};
  auto from = values.begin();
  for (std::size_t k = 0; k < found.size(); ++k) {
    const auto rank = terrain::slope_quantiles[k] * static_cast<double>(values.size());
    const auto nth = values.begin() + static_cast<std::ptrdiff_t>(rank);
    std::nth_element(from, nth, values.end());
    found[k] = *(from = nth);
  }
  return found;
}

/// The gentlest quantile is left out, since it lies on the floors, which don't move.
bool is_matched(const SlopeQuantiles& found, const std::array<double, 5>& wanted) {
  for (std::size_t k = 1; k < found.size(); ++k) {
    if (std::abs(static_cast<double>(found[k]) - wanted[k]) > 0.05 * wanted[k]) return false;
  }
  return true;
}

/// Replaces each slope by r - 1, which is interpolated between the quantiles.
void to_stretches(Layer& slopes, const BasinGrid& grid, const SlopeQuantiles& found,
                  const std::array<double, 5>& wanted, Ticker& ticker) {
  SlopeQuantiles stretch{};
  SlopeQuantiles inverse_gap{};
  for (std::size_t k = 0; k < found.size(); ++k) {
    const float ratio = static_cast<float>(wanted[k]) / std::max(found[k], 1e-12F);
    // The sweeps make only a part of the change that is asked for, so more is asked.
    stretch[k] = std::clamp(1.8F * (ratio - 1.0F), -0.4F, 0.4F);
    if (k > 0) inverse_gap[k] = 1.0F / std::max(found[k] - found[k - 1], 1e-12F);
  }
  grid.for_cells(ticker, [s = slopes.data(), found, stretch, inverse_gap](Index i) {
    const auto part = [&](std::size_t k) {
      const float share = (s[i] - found[k - 1]) * inverse_gap[k];
      const float positive = share > 0.0F ? share : 0.0F;
      return (stretch[k] - stretch[k - 1]) * (positive < 1.0F ? positive : 1.0F);
    };
    s[i] = stretch[0] + part(1) + part(2) + part(3) + part(4);
  });
}

/// Steeper valley sides push the valley between them down, and would leave closed hollows. This
/// keeps a part of each cell's former drop to its receiver, and sinks no pit.
void keep_draining(Layer& heights, const Layer& before, const Catchments& catchments,
                   Ticker& ticker) {
  constexpr float least_share = 0.3F;
  const auto raise = [&](std::span<const DrainingCell> cells) {
    for (const DrainingCell& draining : cells) {
      const Index cell = draining.cell;
      const Index to = draining.receiver < 0 ? cell : cells[draining.receiver].cell;
      const float least =
          to == cell ? before[cell] : heights[to] + least_share * (before[cell] - before[to]);
      heights[cell] = std::max(heights[cell], least);
    }
  };
  catchments.for_each(raise, ticker);
}

}  // namespace

void match_slopes(MeanGround& ground, const BasinGrid& grid, const Floors& floors,
                  const Matching& matching, Ticker& ticker) {
  const std::array<double, 5>& slopes = matching.slopes;
  const int rounds = matching.rounds;
  Layer& heights = ground.heights;
  constexpr int sweeps = 9;
  constexpr int max_extra_rounds = 6;
  constexpr float momentum = 0.6F;
  std::vector<Index> sample;
  const auto share = static_cast<float>(2e4 / (grid.count + 1.0));
  for (Index cell = 0; cell < grid.size(); ++cell) {
    if (grid.inside[cell] > 0.0F && white_noise(cell, 0) < 2.0F * share - 1.0F)
      sample.push_back(cell);
  }
  if (sample.size() < 20) return;
  Layer stretch = grid.layer();
  Layer source = grid.layer();
  Layer change = grid.layer();
  Layer next = grid.layer();
  Layer weight = grid.layer();
  const Index down = grid.columns();
  const float* const in = grid.inside.data();
  // The weight damps the sweeps, and is 0 where the height is fixed or the cell is outside.
  grid.for_cells(ticker, [in, out = weight.data(), clearance = floors.clearance.data()](Index i) {
    out[i] = 0.3F * in[i] * (clearance[i] < 0.5F ? 2.0F * clearance[i] : 1.0F);
  });
  for (int round = 0; round < rounds + max_extra_rounds; ++round) {
    // Restoring heights disturbs the slopes, so the last two rounds leave it out.
    if (round % 3 == 0 && round + 2 < rounds) {
      ground.restore_large_forms(grid, floors, ticker);
      ground.restore_mean(grid, floors);
    }
    find_slopes(heights, grid, stretch, ticker);
    const SlopeQuantiles found = quantiles_of(stretch, sample);
    if (round >= rounds && is_matched(found, slopes)) break;
    to_stretches(stretch, grid, found, slopes, ticker);
    stretch = blurred(std::move(stretch), grid, 0.5, ticker);
    grid.for_cells(
        ticker, [in, down, z = heights.data(), r = stretch.data(), w = weight.data(),
                 out = source.data(), u = change.data(), previous = next.data()](Index i) {
          const auto flux = [&](Index k) { return in[k] * (r[i] + r[k]) * (z[i] - z[k]); };
          out[i] = 0.5F * ((flux(i - 1) + flux(i + 1)) + (flux(i - down) + flux(i + down)));
          u[i] = w[i] * out[i];
          previous[i] = 0.0F;
        });
    for (int sweep = 1; sweep < sweeps; ++sweep) {
      grid.for_cells(ticker, [in, down, u = change.data(), f = source.data(), w = weight.data(),
                              out = next.data()](Index i) {
        const auto rise = [&](Index k) { return in[k] * (u[k] - u[i]); };
        out[i] = u[i] + momentum * (u[i] - out[i]) +
                 w[i] * (f[i] + (rise(i - 1) + rise(i + 1)) + (rise(i - down) + rise(i + down)));
      });
      std::swap(change, next);
    }
    if (matching.keeps_draining) next = heights;
    grid.for_cells(ticker, [z = heights.data(), u = change.data()](Index i) { z[i] += u[i]; });
    if (matching.keeps_draining)
      keep_draining(heights, next, Catchments(next, grid, floors, round, ticker), ticker);
  }
}

}  // namespace thalweg::detail
