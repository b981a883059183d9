// Drains a grid, and adds its largest flow paths to the network as tributaries.
//
// A path ends at its first cell near a given stream, and joins the nearest point of that stream.
// No step of a path is long enough to cross a stream from further away.
#include <algorithm>
#include <limits>
#include <numbers>
#include <queue>
#include <tuple>

#include "flow/steps.hpp"
#include "geometry/polyline.hpp"
#include "terrain/natural.hpp"

namespace thalweg::detail {
namespace {

/// Returns the code of the step along a row or a column that brings a cell within one cell of its
/// stream, or 0. A longer line to the stream could cross the last diagonal step of another path.
std::uint8_t step_to_stream(const BasinGrid& grid, const Floors& floors, Index cell) {
  std::uint8_t best = 0;
  float least = 1.0F;
  if (floors.distance[cell] <= least) return best;
  const std::array<Index, 8> offsets = grid.offsets();
  for (int k = 0; k < 8; k += 2) {
    const Index other = cell + offsets[k];
    if (grid.inside[other] == 0.0F || floors.distance[other] >= least) continue;
    least = floors.distance[other];
    best = flow::code_of(k);
  }
  return best;
}

/// The flow over a grid as far as the streams, in ESRI's codes, with drainage areas in cells.
struct HillslopeFlow {
  UninitialisedVector<std::uint8_t> codes;
  UninitialisedVector<double> area;
};

/// Fills the depressions, and routes the flow. Cells outside the basin become NaN.
HillslopeFlow drain_grid(Layer& heights, const BasinGrid& grid, const Floors& floors,
                         const std::vector<ValleySegment>& valleys, Ticker& ticker) {
  constexpr float missing = std::numeric_limits<float>::quiet_NaN();
  grid.for_bands([&](Index top, Index bottom) {
    for (Index cell = top * grid.columns(), end = bottom * grid.columns(); cell < end; ++cell)
      heights[cell] = grid.inside[cell] > 0.0F ? heights[cell] : missing;
  });
  // Water leaves into a missing cell, so an outlet far from the outline doesn't flood its basin.
  std::vector<std::pair<std::size_t, float>> sinks;
  for (const ValleySegment& valley : valleys) {
    if (valley.receiver >= 0) continue;
    for_cells_near({valley.lower_end, valley.lower_end}, 0.5 * grid.window.cell_size, grid.window,
                   [&](std::size_t cell, Point) { sinks.emplace_back(cell, heights[cell]); });
  }
  for (const auto& sink : sinks) heights[sink.first] = missing;

  HillslopeFlow paths;
  paths.codes.resize(heights.size());
  paths.area.resize(heights.size());
  const flow::Grid cells{grid.window.columns};
  const flow::Shape shape{grid.rows(), grid.columns()};
  flow::Report report;
  flow::fill_depressions(heights.data(), shape, ticker, report);
  flow::steepest_descent(heights.data(), cells, shape, paths.codes.data(), ticker);
  flow::drain_flats(heights.data(), cells, shape, paths.codes.data(), paths.area.data(), ticker);
  for (const auto& [cell, height] : sinks) heights[cell] = height;

  grid.for_bands([&](Index top, Index bottom) {
    for (Index cell = top * grid.columns(), end = bottom * grid.columns(); cell < end; ++cell) {
      if (grid.inside[cell] == 0.0F ||
          (flow::has_receiver(paths.codes[cell]) && floors.distance[cell] > floor_margin))
        continue;
      paths.codes[cell] = step_to_stream(grid, floors, cell);
    }
  });
  flow::accumulate_area(paths.codes.data(), cells, shape, paths.area.data(), ticker);
  return paths;
}

/// A cell of a flow path, with the position of its receiver in the same list, or -1 at a stream.
struct PathCell {
  Index cell = 0;
  Index receiver = -1;
};

/// Returns the cells that drain the most, up to a total `length` of flow paths, downstream first.
/// The paths grow upstream from the streams, so the work follows their length and not the grid.
std::vector<PathCell> largest_paths(const HillslopeFlow& paths, const BasinGrid& grid,
                                    const Floors& floors, const std::vector<ValleySegment>& valleys,
                                    double length, Ticker& ticker) {
  constexpr double least_area = 4.0;
  const std::array<Index, 8> offsets = grid.offsets();
  std::priority_queue<std::tuple<float, Index, Index>> queue;
  const auto offer = [&](Index cell, Index receiver) {
    if (paths.area[cell] >= least_area)
      queue.emplace(static_cast<float>(paths.area[cell]), cell, receiver);
  };
  for (Index cell = 0; cell < grid.size(); ++cell) {
    if (paths.codes[cell] == 0 && floors.distance[cell] <= floor_margin &&
        valleys[floors.segment[cell]].node >= 0)
      offer(cell, -1);
  }
  std::vector<PathCell> cells;
  while (length > 0.0 && !queue.empty()) {
    const auto [area, cell, receiver] = queue.top();
    queue.pop();
    // Smoothing shortens a path along the grid by about 5%.
    const bool is_diagonal = flow::direction_of(paths.codes[cell]) % 2 == 1;
    const double step = 0.95 * (is_diagonal ? std::numbers::sqrt2 : 1.0);
    length -=
        grid.window.cell_size * (receiver < 0 ? static_cast<double>(floors.distance[cell]) : step);
    for (int k = 0; k < 8; ++k) {
      if (paths.codes[cell - offsets[k]] == flow::code_of(k))
        offer(cell - offsets[k], static_cast<Index>(cells.size()));
    }
    cells.push_back({cell, receiver});
    ticker.tick(20);
  }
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
  const std::vector<PathCell> cells = largest_paths(
      drain_grid(heights, grid, floors, valleys, ticker), grid, floors, valleys, length, ticker);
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
  for (Index n = 0; n < std::ssize(cells); ++n) {
    if (cells[n].receiver >= 0) continue;
    const Index k = floors.segment[cells[n].cell];
    mouths.emplace_back(k, valleys[k].along(grid.centre(cells[n].cell)), n);
  }
  std::ranges::sort(mouths);
  std::vector<Index> node_of(cells.size());
  const double snap = 0.05 * grid.window.cell_size;
  for (const auto& [k, along, n] : mouths) {
    const ValleySegment& valley = valleys[k];
    const Point p = valley.lower_end + along * valley.upstream;
    const Index below = receiver[valley.node];
    if (valley.length - along < snap) {
      node_of[n] = valley.node;
    } else if (norm(p - at(land.network.points, below)) < snap) {
      node_of[n] = below;
    } else {
      const double height =
          lesser(greater(valley.bed(p), land.elevation[below]), land.elevation[valley.node]);
      node_of[n] = add_node(p, height, below);
      receiver[valley.node] = node_of[n];
    }
  }

  const auto first = static_cast<Index>(receiver.size());
  for (Index n = 0; n < std::ssize(cells); ++n) {
    const Index cell = cells[n].cell;
    const Index to = node_of[cells[n].receiver < 0 ? n : cells[n].receiver];
    const bool is_on_stream = floors.distance[cell] < 0.2F;
    const double height = greater(static_cast<double>(heights[cell]), land.elevation[to]);
    node_of[n] = is_on_stream ? to : add_node(grid.centre(cell), height, to);
  }
  land.network.forest = Forest(std::move(receiver));
  smooth_paths(land.network, first);
}

}  // namespace thalweg::detail
