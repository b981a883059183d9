// Dissects ground by stream-power erosion.
//
// In a steady state the slope along the flow is S = s (1 + 2 A / C^2)^(-1/2), for a drainage area
// A, a constant of channel maintenance C and a hillside slope s. Each step routes the flow, and
// moves every cell part of the way to the height that S gives it above its receiver, working
// upstream. The floors of the given streams are fixed, and no water crosses the outline. Uplift
// then puts back what was lost over several cells, so valleys sink and spurs rise about the same
// mean. Diagonal drops are weighted at random, which keeps valleys off the grid's eight directions.
#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "core/batches.hpp"
#include "core/memory.hpp"
#include "terrain/natural.hpp"

namespace thalweg::detail {
namespace {

/// A direction indexes BasinGrid::offsets, or has this value on a floor, in a pit and outside.
constexpr std::uint8_t no_direction = 8;

void find_receivers(const Layer& heights, const BasinGrid& grid, const Floors& floors,
                    std::uint32_t key, std::vector<std::uint8_t>& direction, Ticker& ticker) {
  grid.for_cells(ticker, [z = heights.data(), in = grid.inside.data(), key, out = direction.data(),
                          clearance = floors.clearance.data(), down = grid.columns()](Index i) {
    const float diagonal = 0.72F + 0.25F * white_noise(i, key);
    float steepest = 0.0F;
    Index best = no_direction;
    const auto offer = [&](Index k, Index step, float weight) {
      const float slope = weight * in[i + step] * (z[i] - z[i + step]);
      best = slope > steepest ? k : best;
      steepest = slope > steepest ? slope : steepest;
    };
    offer(0, 1, 1.0F);
    offer(1, down + 1, diagonal);
    offer(2, down, 1.0F);
    offer(3, down - 1, diagonal);
    offer(4, -1, 1.0F);
    offer(5, -down - 1, diagonal);
    offer(6, -down, 1.0F);
    offer(7, 1 - down, diagonal);
    out[i] = static_cast<std::uint8_t>(in[i] * clearance[i] > 0.0F ? best : no_direction);
  });
}

/// Sets bit k of a cell if the neighbour that is opposite to direction k drains into it.
void find_donors(const std::vector<std::uint8_t>& direction, const BasinGrid& grid,
                 std::vector<std::uint8_t>& donors, Ticker& ticker) {
  grid.for_cells(
      ticker, [to = direction.data(), out = donors.data(), down = grid.columns()](Index i) {
        const auto from = [&](Index step, unsigned k) { return to[i - step] == k ? 1U << k : 0U; };
        out[i] = static_cast<std::uint8_t>(from(1, 0) | from(down + 1, 1) | from(down, 2) |
                                           from(down - 1, 3) | from(-1, 4) | from(-down - 1, 5) |
                                           from(-down, 6) | from(1 - down, 7));
      });
}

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

/// A cell in a list of flow paths, with its receiver's position there and its area in cells.
struct DrainingCell {
  Index cell = 0;
  Index receiver = -1;
  float area = 1.0F;
};

/// Adds all that drains to the listed outlets, each cell after its receiver, and sums the areas.
void add_catchments(std::vector<DrainingCell>& cells, const std::vector<std::uint8_t>& donors,
                    const BasinGrid& grid) {
  const std::array<Index, 8> offsets = grid.offsets();
  const std::size_t outlets = cells.size();
  for (Index n = 0; n < std::ssize(cells); ++n) {
    const Index cell = cells[n].cell;
    for (unsigned bits = donors[cell]; bits != 0; bits &= bits - 1)
      cells.push_back({cell - offsets[std::countr_zero(bits)], n});
  }
  for (std::size_t n = cells.size(); n-- > outlets;) cells[cells[n].receiver].area += cells[n].area;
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
  std::vector<std::uint8_t> direction = large_vector(heights.size(), no_direction);
  std::vector<std::uint8_t> donors = large_vector<std::uint8_t>(heights.size());
  const auto relax = [&](Index cell, Index receiver, float area) {
    const float length = 1.0F + 0.41421356F * static_cast<float>(direction[cell] & 1U);
    const float rise = drop * steepness[cell] * std::min(floors.clearance[cell], length) /
                       std::sqrt((1.0F + area_scale * area) * (1.0F + crest_area / area));
    const float rate = relaxation * area / (area + hillslope_area);
    heights[cell] += rate * (heights[receiver] + rise - heights[cell]);
  };
  // Catchments share no cells, so each task erodes those whose outlets are in its part of the grid.
  const auto erode = [&](std::size_t begin, std::size_t end) {
    std::vector<DrainingCell> cells;
    cells.reserve(2 * (end - begin));
    for (auto cell = static_cast<Index>(begin); std::cmp_less(cell, end); ++cell) {
      if (direction[cell] != no_direction || grid.inside[cell] == 0.0F) continue;
      if (floors.clearance[cell] > 0.0F) heights[cell] = scratch[cell];
      cells.push_back({cell});
    }
    add_catchments(cells, donors, grid);
    for (const auto& [cell, receiver, area] : cells) {
      if (receiver >= 0) relax(cell, cells[receiver].cell, area);
    }
  };
  for (int step = 0; step < erosion.steps; ++step) {
    find_receivers(heights, grid, floors, key + 1 + step, direction, ticker);
    find_donors(direction, grid, donors, ticker);
    find_rims(heights, grid, scratch, ticker);
    for_batches(heights.size(), 16'384, ticker, erode);
    grid.for_cells(ticker, [out = scratch.data(), z = heights.data(),
                            old = before.data()](Index i) { out[i] = old[i] - z[i]; });
    scratch = blurred(std::move(scratch), grid, std::max(6.0, 0.5 * cells_to_stream), ticker);
    grid.for_cells(
        ticker, [z = heights.data(), uplift = scratch.data(), clearance = floors.clearance.data()](
                    Index i) { z[i] += uplift[i] * clearance[i] / floor_margin; });
  }
}

}  // namespace thalweg::detail
