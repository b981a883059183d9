// Random headward growth, the first stage of Howard (1990).
//
// At first only the outlets are drained. Of all the steps from an undrained cell to a drained
// neighbour, one is drawn with uniform probability. It is taken if that neighbour has fewer than
// two donors and no stream is crossed. This goes on until every cell that is connected to an outlet
// is drained. No stream crosses the edge of the mask, unless the grid is periodic.
//
// A cell whose drained neighbours all have two donors takes the position of one of those donors,
// which is rerouted. Only if that is impossible does a neighbour get a third donor.
#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "core/check.hpp"
#include "core/random.hpp"
#include "core/ticker.hpp"
#include "drainage/grid_lattice.hpp"
#include "drainage/grow_scatter.hpp"
#include "drainage/point_lattice.hpp"

namespace thalweg::drainage {
namespace detail {
namespace {

using thalweg::detail::fail;

template <class Lattice>
class Grower {
 public:
  Grower(Lattice& cells, std::uint64_t seed, const Progress& progress)
      : cells_(&cells), flow_direction_(cells.flow_direction), random_(seed), ticker_(progress) {}

  void run() {
    for (Index cell = 0; cell < cells_->size(); ++cell) {
      if (flow_direction_[cell] == outlet_cell) extend_frontier(cell);
    }
    while (!frontier_.empty() || !blocked_.empty()) {
      if (frontier_.empty()) {
        const Step step = blocked_.back();
        blocked_.pop_back();
        if (flow_direction_[step.cell] == undrained_cell) drain_blocked_cell(step.cell);
        continue;
      }
      Step& drawn = frontier_[random_.below(static_cast<std::uint32_t>(frontier_.size()))];
      const Step step = std::exchange(drawn, frontier_.back());
      frontier_.pop_back();
      if (flow_direction_[step.cell] != undrained_cell) continue;
      if (is_allowed(step.cell, step.direction)) {
        drain(step.cell, step.direction);
      } else {
        blocked_.push_back(step);
      }
    }
  }

 private:
  struct Step {
    Index cell = 0;
    Direction direction = 0;
  };

  [[nodiscard]] bool reaches_network(Index cell, Direction direction) const {
    return flow_direction_[cells_->neighbour(cell, direction)] <= outlet_cell &&
           !cells_->crosses(cell, direction);
  }

  [[nodiscard]] bool is_allowed(Index cell, Direction direction) const {
    return reaches_network(cell, direction) &&
           cells_->donor_count(cells_->neighbour(cell, direction)) < 2;
  }

  void extend_frontier(Index cell) {
    for (Direction side = 0; side < direction_count; ++side) {
      const Index other = cells_->neighbour(cell, side);
      if (flow_direction_[other] == undrained_cell)
        frontier_.push_back({other, cells_->reverse(cell, side)});
    }
  }

  void drain(Index cell, Direction direction) {
    flow_direction_[cell] = direction;
    extend_frontier(cell);
    drained_ += 1.0;
    ticker_.set_fraction(drained_ / cells_->size());
    ticker_.tick(15);
  }

  /// Returns whether `cell` drains to an outlet, and not into a stream that has been disconnected.
  [[nodiscard]] bool reaches_outlet(Index cell) const {
    while (flow_direction_[cell] < direction_count) cell = cells_->receiver(cell);
    return flow_direction_[cell] == outlet_cell;
  }

  /// Makes `cell` a donor of its neighbour in `direction`, by rerouting one of that neighbour's
  /// donors. Returns false, with nothing changed, if none of them can be rerouted.
  bool displace_donor(Index cell, Direction direction) {
    const Index receiver = cells_->neighbour(cell, direction);
    for (Direction side = 0; side < direction_count; ++side) {
      if (!cells_->is_donor(receiver, side)) continue;
      const Index donor = cells_->neighbour(receiver, side);
      flow_direction_[donor] = undrained_cell;
      flow_direction_[cell] = direction;
      for (Direction other = 0; other < direction_count; ++other) {
        if (!is_allowed(donor, other) || !reaches_outlet(cells_->neighbour(donor, other))) continue;
        flow_direction_[donor] = other;
        return true;
      }
      flow_direction_[cell] = undrained_cell;
      flow_direction_[donor] = cells_->reverse(receiver, side);
    }
    return false;
  }

  /// Drains a cell whose drained neighbours all have two donors.
  void drain_blocked_cell(Index cell) {
    for (const bool allows_third_donor : {false, true}) {
      for (Direction direction = 0; direction < direction_count; ++direction) {
        if (!reaches_network(cell, direction)) continue;
        // Where thin arms of a mask meet, a third donor can be unavoidable.
        if (!allows_third_donor && !is_allowed(cell, direction) && !displace_donor(cell, direction))
          continue;
        drain(cell, direction);
        return;
      }
    }
  }

  Lattice* cells_;
  std::span<Direction> flow_direction_;
  thalweg::detail::Random random_;
  thalweg::detail::Ticker ticker_;
  std::vector<Step> frontier_;
  std::vector<Step> blocked_;
  double drained_ = 0.0;
};

void mark_outlets(GridLattice& cells, std::size_t count, const GrowOptions& options) {
  for (const std::size_t cell : options.outlets) {
    if (cell >= count) fail("outlet " + std::to_string(cell) + " is off the grid");
    if (cells.flow_direction[cells.padded(cell)] == missing_cell) {
      fail("the outlet at " + cells.describe(cells.padded(cell)) + " is outside the mask");
    }
    cells.flow_direction[cells.padded(cell)] = outlet_cell;
  }
  for (Index cell = 0; options.outlets.empty() && cell < cells.size(); ++cell) {
    if (cells.flow_direction[cell] == undrained_cell && cells.is_on_edge(cell))
      cells.flow_direction[cell] = outlet_cell;
  }
}

/// Returns the cells of a mask, of which only the outlets are drained.
GridLattice undrained_lattice(std::span<const std::uint8_t> mask, std::size_t columns,
                              const GrowOptions& options) {
  GridLattice cells(mask.size(), columns, options.periodic);
  for (std::size_t cell = 0; cell < mask.size(); ++cell) {
    if (mask[cell] != 0) cells.flow_direction[cells.padded(cell)] = undrained_cell;
  }
  mark_outlets(cells, mask.size(), options);
  if (std::ranges::count(cells.flow_direction, outlet_cell) == 0) {
    fail(options.periodic ? "a periodic grid has no edges: choose its outlets"
                          : "the mask is empty");
  }
  return cells;
}

/// Triangulates the points that were scattered over `cells`. `aspect` is the width of a cell over
/// its height.
PointLattice triangulate(const GridLattice& cells, const ScatteredPoints& scattered, double aspect,
                         const Progress& progress) {
  const double width = std::sqrt(aspect);
  std::vector<Point> points = scattered.points;
  for (Point& point : points) point = {point.x * width, point.y / width};
  const auto is_inside_mask = [&](Point from, Point to) {
    constexpr double longest = 8.0;
    constexpr int samples = 32;
    for (int k = 1; k < samples; ++k) {
      const Point point = from + (static_cast<double>(k) / samples) * (to - from);
      const auto row = static_cast<std::size_t>(point.y * width);
      const auto column = static_cast<std::size_t>(point.x / width);
      if (cells.flow_direction[cells.padded(row * cells.columns() + column)] == missing_cell)
        return false;
    }
    return norm(to - from) < longest;
  };
  thalweg::detail::Ticker ticker(progress);
  PointLattice lattice(std::move(points), {}, is_inside_mask, ticker);
  for (std::size_t k = 0; k < scattered.cells.size(); ++k) {
    lattice.flow_direction[k] = cells.flow_direction[scattered.cells[k]];
  }
  return lattice;
}

[[noreturn]] void fail_cut_off(const GridLattice& cells, Index cell) {
  fail("the part of the mask at " + cells.describe(cell) +
       " has no outlet: give it one, or take it out");
}

}  // namespace
}  // namespace detail

Grid grow(std::span<const std::uint8_t> mask, std::size_t columns, const GrowOptions& options,
          const Progress& progress) {
  detail::GridLattice cells = detail::undrained_lattice(mask, columns, options);
  detail::Grower(cells, options.seed, progress).run();
  const auto unreached = std::ranges::find(cells.flow_direction, detail::undrained_cell);
  if (unreached != cells.flow_direction.end() && !options.drop_cut_off) {
    detail::fail_cut_off(cells, static_cast<Index>(unreached - cells.flow_direction.begin()));
  }
  return {cells.codes(), columns, options.periodic};
}

Network grow_on_points(std::span<const std::uint8_t> mask, std::size_t columns,
                       const GrowOptions& options, double aspect, const Progress& progress) {
  namespace core = thalweg::detail;
  if (options.periodic) core::fail("a random lattice can't have periodic edges");
  core::require_within("the width of a cell over its height", aspect, 1.0 / 3.0, 3.0);
  const detail::GridLattice cells = detail::undrained_lattice(mask, columns, options);
  const detail::ScatteredPoints scattered =
      detail::scatter_points(cells, options.outlets.empty(), options.seed);
  detail::PointLattice lattice = detail::triangulate(cells, scattered, aspect, progress);
  detail::Grower(lattice, options.seed, progress).run();

  Polyline points;
  std::vector<std::uint8_t> is_drained(scattered.cells.size());
  for (std::size_t k = 0; k < is_drained.size(); ++k) {
    is_drained[k] = static_cast<std::uint8_t>(lattice.flow_direction[k] != detail::undrained_cell);
    if (is_drained[k] != 0) {
      core::append(points, scattered.points[k]);
    } else if (!options.drop_cut_off) {
      detail::fail_cut_off(cells, scattered.cells[k]);
    }
  }
  return {std::move(points), subset(Forest(lattice.receivers()), is_drained).forest};
}

}  // namespace thalweg::drainage
