// Drains a grid, and adds its largest flow paths to the network as tributaries.
//
// A path ends at its first cell near a given stream, and joins the nearest point of that stream.
// No step of a path is long enough to cross a stream from further away.
#include <algorithm>
#include <bit>
#include <functional>
#include <limits>
#include <numbers>
#include <tuple>

#include "core/memory.hpp"
#include "geometry/polyline.hpp"
#include "terrain/natural.hpp"
#include "thalweg/flow.hpp"

namespace thalweg::detail {
namespace {

/// Returns the step along a row or a column that brings a cell within one cell of its stream. A
/// longer line to the stream could cross the last diagonal step of another path.
std::uint8_t step_to_stream(const BasinGrid& grid, const Floors& floors, Index cell) {
  std::uint8_t best = CellFlow::none;
  float least = 1.0F;
  if (floors.distance[cell] <= least || grid.inside[cell] == 0.0F) return best;
  const std::array<Index, 8> offsets = grid.offsets();
  for (std::uint8_t k = 0; k < 8; k += 2) {
    const Index other = cell + offsets[k];
    if (grid.inside[other] == 0.0F || floors.distance[other] >= least) continue;
    least = floors.distance[other];
    best = k;
  }
  return best;
}

/// Fills the depressions, and returns the flow as far as the streams. Cells outside become NaN.
CellFlow drain_grid(Layer& heights, const BasinGrid& grid, const Floors& floors,
                    const std::vector<ValleySegment>& valleys, Ticker& ticker) {
  constexpr float missing = std::numeric_limits<float>::quiet_NaN();
  for (Index cell = 0; cell < grid.size(); ++cell)
    heights[cell] = grid.inside[cell] > 0.0F ? heights[cell] : missing;
  // Water leaves into a missing cell, so an outlet far from the outline doesn't flood its basin.
  std::vector<std::pair<std::size_t, float>> sinks;
  for (const ValleySegment& valley : valleys) {
    if (valley.receiver >= 0) continue;
    for_cells_near({valley.lower_end, valley.lower_end}, 0.5 * grid.window.cell_size, grid.window,
                   [&](std::size_t cell, Point) { sinks.emplace_back(cell, heights[cell]); });
  }
  for (const auto& sink : sinks) heights[sink.first] = missing;
  CellFlow paths{large_vector<std::uint8_t>(heights.size()), {}, {}};
  {
    const Uninitialised<double> area(heights.size());
    flow::route(heights, {grid.window.columns},
                flow::Outputs<float>{heights, paths.direction, {area.data(), heights.size()}}, {},
                [&](double) {
                  ticker.tick(200'000);
                  return true;
                });
  }
  for (const auto& [cell, height] : sinks) heights[cell] = height;
  for (Index cell = 0; cell < grid.size(); ++cell) {
    const std::uint8_t code = paths.direction[cell];
    const bool flows =
        code != 0 && (code & (code - 1U)) == 0 && floors.distance[cell] > floor_margin;
    paths.direction[cell] = flows ? static_cast<std::uint8_t>(std::countr_zero(code))
                                  : step_to_stream(grid, floors, cell);
  }
  paths.accumulate(grid, ticker);
  return paths;
}

/// Returns the cells that drain the most, up to a total `length` of flow paths, downstream first.
std::vector<Index> largest_paths(const CellFlow& paths, const BasinGrid& grid, const Floors& floors,
                                 const std::vector<ValleySegment>& valleys, double length) {
  constexpr float least_area = 4.0F;
  const std::array<Index, 8> offsets = grid.offsets();
  std::vector<std::uint8_t> joins(paths.direction.size());
  std::vector<Index> cells;
  std::vector<double> length_by_area(65536);
  const auto bin = [&](Index cell) {
    return std::min(static_cast<std::size_t>(paths.area[cell]), length_by_area.size() - 1);
  };
  for (std::size_t k = paths.upstream_first.size(); k-- > 0;) {
    const Index cell = paths.upstream_first[k];
    if (paths.area[cell] < least_area) continue;
    const std::uint8_t to = paths.direction[cell];
    const bool is_mouth = to == CellFlow::none && floors.distance[cell] <= floor_margin;
    if (is_mouth ? valleys[floors.segment[cell]].node < 0
                 : to == CellFlow::none || joins[cell + offsets[to]] == 0)
      continue;
    joins[cell] = 1;
    cells.push_back(cell);
    // Smoothing shortens a path along the grid by about 5%.
    const double step = 0.95 * (to % 2 == 1 ? std::numbers::sqrt2 : 1.0);
    length_by_area[bin(cell)] +=
        grid.window.cell_size * (is_mouth ? static_cast<double>(floors.distance[cell]) : step);
  }
  std::size_t threshold = length_by_area.size();
  while (threshold > 0 && length > 0.5 * length_by_area[threshold - 1])
    length -= length_by_area[--threshold];
  std::erase_if(cells, [&](Index cell) { return bin(cell) < threshold; });
  return cells;
}

/// Moves each node from `first` on that has one inflow a little toward its neighbours.
void smooth_paths(Network& network, Index first) {
  const std::vector<Index> inflows = inflow_counts(network.forest);
  const Polyline before = network.points;
  const std::span<const Index> receiver = network.forest.receiver();
  for (Index donor = first; donor < std::ssize(receiver); ++donor) {
    const Index node = receiver[donor];
    if (node < first || inflows[node] != 1 || receiver[node] < first) continue;
    put(network.points, node,
        0.5 * at(before, node) + 0.25 * (at(before, donor) + at(before, receiver[node])));
  }
}

}  // namespace

void trace_tributaries(terrain::Landscape& land, const BasinGrid& grid, const Floors& floors,
                       Layer& heights, const std::vector<ValleySegment>& valleys, double length,
                       Ticker& ticker) {
  const CellFlow paths = drain_grid(heights, grid, floors, valleys, ticker);
  const std::vector<Index> cells = largest_paths(paths, grid, floors, valleys, length);
  std::vector<Index> receiver(land.network.forest.receiver().begin(),
                              land.network.forest.receiver().end());
  const auto add_node = [&](Point p, double height, Index to) {
    append(land.network.points, p);
    land.elevation.push_back(height);
    receiver.push_back(to);
    return static_cast<Index>(receiver.size() - 1);
  };

  // Each segment is split at its junctions, from its lower end up.
  std::vector<std::tuple<Index, double, Index>> mouths;
  for (const Index cell : cells) {
    if (const Index k = floors.segment[cell]; paths.direction[cell] == CellFlow::none)
      mouths.emplace_back(k, valleys[k].along(grid.centre(cell)), cell);
  }
  std::ranges::sort(mouths);
  std::vector<Index> node_of = large_vector<Index>(heights.size(), -1);
  const double snap = 0.05 * grid.window.cell_size;
  for (const auto& [k, along, cell] : mouths) {
    const ValleySegment& valley = valleys[k];
    const Point p = valley.lower_end + along * valley.upstream;
    const Index below = receiver[valley.node];
    if (valley.length - along < snap) {
      node_of[cell] = valley.node;
    } else if (norm(p - at(land.network.points, below)) < snap) {
      node_of[cell] = below;
    } else {
      const double height =
          lesser(greater(valley.bed(p), land.elevation[below]), land.elevation[valley.node]);
      node_of[cell] = add_node(p, height, below);
      receiver[valley.node] = node_of[cell];
    }
  }

  const auto first = static_cast<Index>(receiver.size());
  const std::array<Index, 8> offsets = grid.offsets();
  for (const Index cell : cells) {
    const std::uint8_t direction = paths.direction[cell];
    const Index to = node_of[direction == CellFlow::none ? cell : cell + offsets[direction]];
    const bool is_on_stream = floors.distance[cell] < 0.2F;
    const double height = greater(static_cast<double>(heights[cell]), land.elevation[to]);
    node_of[cell] = is_on_stream ? to : add_node(grid.centre(cell), height, to);
  }
  land.network.forest = Forest(std::move(receiver));
  smooth_paths(land.network, first);
}

}  // namespace thalweg::detail
