// Dissects ground by stream-power erosion.
//
// In a steady state the slope along the flow is S = s (1 + 2 A / C^2)^(-1/2), for a drainage area
// A, a constant of channel maintenance C and a hillside slope s. Each step routes the flow, and
// moves every cell part of the way to the height that S gives it above its receiver, working
// upstream. The floors of the given streams are fixed, and no water crosses the outline. Uplift
// then puts back what was lost over several cells, so valleys sink and spurs rise about the same
// mean.
#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "terrain/catchments.hpp"
#include "terrain/natural.hpp"

namespace thalweg::detail {
namespace {

/// Finds the mean height of each cell and its neighbours, to which a pit is raised so that it may
/// spill.
void find_rims(const Layer& heights, const BasinGrid& grid, Layer& rims, Ticker& ticker) {
  grid.for_cells(ticker, [z = heights.data(), in = grid.inside.data(), out = rims.data(),
                          down = grid.columns()](Index i) {
    const auto sum = [&](Index k) {
      return in[k - 1] * z[k - 1] + in[k] * z[k] + in[k + 1] * z[k + 1];
    };
    const auto count = [&](Index k) { return in[k - 1] + in[k] + in[k + 1]; };
    out[i] = (sum(i - down) + sum(i) + sum(i + down)) /
             (count(i - down) + count(i) + count(i + down) + 1e-9F);
  });
}

}  // namespace

void dissect(Layer& heights, const BasinGrid& grid, const Floors& floors, const Layer& steepness,
             const LandformTargets& targets, const Erosion& erosion, std::uint32_t key,
             Ticker& ticker) {
  constexpr float relaxation = 0.6F;
  // With more cells than this, the steady slope would exceed that of the ground, and fill valleys.
  const double cells_to_stream = std::clamp(targets.maintenance / grid.window.cell_size, 2.0, 5.0);
  const auto area_scale = static_cast<float>(2.0 / (cells_to_stream * cells_to_stream));
  const auto drop = static_cast<float>(0.8 * targets.slopes[3] * grid.window.cell_size);
  const float crest_area = 0.2F / area_scale;
  const float hillslope_area =
      erosion.hillslope_area * static_cast<float>(cells_to_stream * cells_to_stream);
  const Layer before = heights;
  Layer scratch = smooth_noise(grid, 1.0, key, ticker);
  grid.for_cells(ticker, [z = heights.data(), noise = scratch.data(), steep = steepness.data(),
                          clearance = floors.clearance.data(), amplitude = erosion.noise * drop](
                             Index i) { z[i] += amplitude * steep[i] * clearance[i] * noise[i]; });
  const auto erode = [&](std::span<const DrainingCell> cells) {
    for (const auto& [cell, receiver, area, is_diagonal] : cells) {
      if (receiver < 0) {
        if (floors.clearance[cell] > 0.0F) heights[cell] = scratch[cell];
        continue;
      }
      const float length =
          std::min(floors.clearance[cell], is_diagonal ? std::numbers::sqrt2_v<float> : 1.0F);
      const float rise = drop * steepness[cell] * length /
                         std::sqrt((1.0F + area_scale * area) * (1.0F + crest_area / area));
      const float rate = relaxation * area / (area + hillslope_area);
      heights[cell] += rate * (heights[cells[receiver].cell] + rise - heights[cell]);
    }
  };
  for (int step = 0; step < erosion.steps; ++step) {
    find_rims(heights, grid, scratch, ticker);
    Catchments(heights, grid, floors, key + 1 + step, ticker).for_each(erode, ticker);
    grid.for_cells(ticker, [out = scratch.data(), z = heights.data(),
                            old = before.data()](Index i) { out[i] = old[i] - z[i]; });
    scratch = blurred(std::move(scratch), grid, std::max(6.0, 0.5 * cells_to_stream), ticker);
    grid.for_cells(
        ticker, [z = heights.data(), uplift = scratch.data(), clearance = floors.clearance.data()](
                    Index i) { z[i] += uplift[i] * clearance[i] / floor_margin; });
  }
}

}  // namespace thalweg::detail
