// Dissects ground by stream-power erosion.
//
// In a steady state the slope along the flow is S = s (1 + 2 A / C^2)^(-1/2), for a drainage area
// A, a constant of channel maintenance C and a hillside slope s. Each step routes the flow, and
// moves every cell part of the way to the height that S gives it above its receiver, working
// upstream. The floors of the given streams are fixed, and no water crosses the outline. Uplift
// then puts back what was lost over several cells, so valleys sink and spurs rise about the same
// mean. Diagonal drops are weighted at random, which keeps valleys off the grid's eight directions.
#include <algorithm>
#include <cmath>

#include "core/memory.hpp"
#include "terrain/natural.hpp"

namespace thalweg::detail {
namespace {

void find_receivers(const Layer& heights, const BasinGrid& grid, const Floors& floors,
                    std::uint32_t key, std::vector<std::uint8_t>& direction, Ticker& ticker) {
  grid.for_cells(ticker, [z = heights.data(), in = grid.inside.data(), key, out = direction.data(),
                          clearance = floors.clearance.data(), down = grid.columns()](Index i) {
    const float diagonal = 0.72F + 0.25F * white_noise(i, key);
    float steepest = 0.0F;
    Index best = CellFlow::none;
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
    out[i] = static_cast<std::uint8_t>(in[i] * clearance[i] > 0.0F ? best : CellFlow::none);
  });
}

/// Returns the mean height of a cell's neighbours, to which a pit is raised so that it may spill.
float rim_height(const Layer& heights, const BasinGrid& grid, Index cell) {
  float sum = heights[cell];
  float count = 1.0F;
  for (const Index step : grid.offsets()) {
    sum += grid.inside[cell + step] * heights[cell + step];
    count += grid.inside[cell + step];
  }
  return sum / count;
}

}  // namespace

void CellFlow::accumulate(const BasinGrid& grid, Ticker& ticker) {
  constexpr std::uint8_t done = 255;
  const std::array<Index, 8> offsets = grid.offsets();
  std::vector<std::uint8_t> donors(direction.size());
  grid.for_cells(
      ticker, [to = direction.data(), out = donors.data(), down = grid.columns()](Index i) {
        const auto from = [&](Index step, std::uint8_t k) { return to[i - step] == k ? 1 : 0; };
        out[i] = static_cast<std::uint8_t>(from(1, 0) + from(down + 1, 1) + from(down, 2) +
                                           from(down - 1, 3) + from(-1, 4) + from(-down - 1, 5) +
                                           from(-down, 6) + from(1 - down, 7));
      });
  area = grid.inside;
  upstream_first.clear();
  upstream_first.reserve(direction.size());
  for (Index start = 0; start < grid.size(); ++start) {
    if (grid.inside[start] == 0.0F) continue;
    ticker.tick(1);
    for (Index cell = start; donors[cell] == 0;) {
      donors[cell] = done;
      upstream_first.push_back(cell);
      if (direction[cell] == none) break;
      const Index receiver = cell + offsets[direction[cell]];
      area[receiver] += area[cell];
      --donors[receiver];
      cell = receiver;
    }
  }
}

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
  const std::array<Index, 8> offsets = grid.offsets();
  const Layer before = heights;
  Layer scratch = smooth_noise(grid, 1.0, key, ticker);
  grid.for_cells(ticker, [z = heights.data(), noise = scratch.data(), steep = steepness.data(),
                          clearance = floors.clearance.data(), amplitude = erosion.noise * drop](
                             Index i) { z[i] += amplitude * steep[i] * clearance[i] * noise[i]; });
  CellFlow flow{large_vector(heights.size(), CellFlow::none), {}, {}};
  for (int step = 0; step < erosion.steps; ++step) {
    find_receivers(heights, grid, floors, key + 1 + step, flow.direction, ticker);
    flow.accumulate(grid, ticker);
    grid.for_cells(ticker, [out = scratch.data(), area = flow.area.data(), drop, area_scale,
                            to = flow.direction.data(), clearance = floors.clearance.data(),
                            steep = steepness.data(), crest_area](Index i) {
      const float length = 1.0F + 0.41421356F * static_cast<float>(to[i] & 1U);
      out[i] = drop * steep[i] * (clearance[i] < length ? clearance[i] : length) /
               std::sqrt((1.0F + area_scale * area[i]) * (1.0F + crest_area / (area[i] + 1e-9F)));
    });
    for (std::size_t k = flow.upstream_first.size(); k-- > 0;) {
      const Index cell = flow.upstream_first[k];
      ticker.tick(1);
      if (const std::uint8_t to = flow.direction[cell]; to != CellFlow::none) {
        const float rate = relaxation * flow.area[cell] / (flow.area[cell] + hillslope_area);
        heights[cell] += rate * (heights[cell + offsets[to]] + scratch[cell] - heights[cell]);
      } else if (floors.clearance[cell] > 0.0F) {
        heights[cell] = rim_height(heights, grid, cell);
      }
    }
    grid.for_cells(ticker, [out = scratch.data(), z = heights.data(),
                            old = before.data()](Index i) { out[i] = old[i] - z[i]; });
    scratch = blurred(std::move(scratch), grid, std::max(6.0, 0.5 * cells_to_stream), ticker);
    grid.for_cells(
        ticker, [z = heights.data(), uplift = scratch.data(), clearance = floors.clearance.data()](
                    Index i) { z[i] += uplift[i] * clearance[i] / floor_margin; });
  }
}

}  // namespace thalweg::detail
