// Headward growth: of all the steps from the network to an undrained cell, one is taken at random.
#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "core/check.hpp"
#include "core/random.hpp"
#include "core/ticker.hpp"
#include "drainage/cells.hpp"
#include "drainage/point_lattice.hpp"
#include "drainage/scatter.hpp"

namespace thalweg::drainage {
namespace detail {
namespace {

using thalweg::detail::fail;

template <class Lattice>
class Grower {
 public:
  Grower(Lattice& cells, std::uint64_t seed, const Progress& progress)
      : cells_(&cells), way_(cells.way), random_(seed), ticker_(progress) {}

  void run() {
    for (Index cell = 0; cell < cells_->size(); ++cell) {
      if (way_[cell] == outlet) offer_neighbours(cell);
    }
    while (!frontier_.empty() || !refused_.empty()) {
      if (frontier_.empty()) {
        const Step step = refused_.back();
        refused_.pop_back();
        if (way_[step.cell] == undrained) make_room(step.cell);
        continue;
      }
      Step& drawn = frontier_[random_.below(static_cast<std::uint32_t>(frontier_.size()))];
      const Step step = std::exchange(drawn, frontier_.back());
      frontier_.pop_back();
      if (way_[step.cell] != undrained) continue;
      if (is_open(step.cell, step.toward)) {
        drain(step.cell, step.toward);
      } else {
        refused_.push_back(step);
      }
    }
  }

 private:
  struct Step {
    Index cell = 0;
    Way toward = 0;
  };

  [[nodiscard]] bool reaches_network(Index cell, Way toward) const {
    return way_[cells_->neighbour(cell, toward)] <= outlet && !cells_->crosses(cell, toward);
  }

  [[nodiscard]] bool is_open(Index cell, Way toward) const {
    return reaches_network(cell, toward) && cells_->inflows(cells_->neighbour(cell, toward)) < 2;
  }

  void offer_neighbours(Index cell) {
    for (Way from = 0; from < ways; ++from) {
      const Index other = cells_->neighbour(cell, from);
      if (way_[other] == undrained) frontier_.push_back({other, cells_->reverse(cell, from)});
    }
  }

  void drain(Index cell, Way toward) {
    way_[cell] = toward;
    offer_neighbours(cell);
    drained_ += 1.0;
    ticker_.set_fraction(drained_ / cells_->size());
    ticker_.tick(15);
  }

  /// Whether `cell` drains to an outlet, and not into a stream that has been cut.
  [[nodiscard]] bool gets_out(Index cell) const {
    while (way_[cell] < ways) cell = cells_->receiver(cell);
    return way_[cell] == outlet;
  }

  /// Frees a place at the neighbour `toward` by leading one of its inflows another way.
  bool displace(Index cell, Way toward) {
    const Index full = cells_->neighbour(cell, toward);
    for (Way from = 0; from < ways; ++from) {
      if (!cells_->feeds(full, from)) continue;
      const Index inflow = cells_->neighbour(full, from);
      way_[inflow] = undrained;
      way_[cell] = toward;
      for (Way other = 0; other < ways; ++other) {
        if (!is_open(inflow, other) || !gets_out(cells_->neighbour(inflow, other))) continue;
        way_[inflow] = other;
        return true;
      }
      way_[cell] = undrained;
      way_[inflow] = cells_->reverse(full, from);
    }
    return false;
  }

  /// Drains a cell whose neighbours are all full.
  void make_room(Index cell) {
    for (const bool force : {false, true}) {
      for (Way toward = 0; toward < ways; ++toward) {
        if (!reaches_network(cell, toward)) continue;
        // Where thin arms of a mask meet, a third inflow can be the only way.
        if (!force && !is_open(cell, toward) && !displace(cell, toward)) continue;
        drain(cell, toward);
        return;
      }
    }
  }

  Lattice* cells_;
  std::span<Way> way_;
  thalweg::detail::Random random_;
  thalweg::detail::Ticker ticker_;
  std::vector<Step> frontier_;
  std::vector<Step> refused_;
  double drained_ = 0.0;
};

void place_outlets(Cells& cells, std::size_t count, const GrowOptions& options) {
  for (const std::size_t cell : options.outlets) {
    if (cell >= count) fail("outlet " + std::to_string(cell) + " is off the grid");
    if (cells.way[cells.padded(cell)] == missing) {
      fail("the outlet at " + cells.place(cells.padded(cell)) + " is outside the mask");
    }
    cells.way[cells.padded(cell)] = outlet;
  }
  for (Index cell = 0; options.outlets.empty() && cell < cells.size(); ++cell) {
    if (cells.way[cell] == undrained && cells.is_on_edge(cell)) cells.way[cell] = outlet;
  }
}

/// The cells of a mask, of which only the outlets are drained.
Cells bare_ground(std::span<const std::uint8_t> mask, std::size_t columns,
                  const GrowOptions& options) {
  Cells cells(mask.size(), columns, options.periodic);
  for (std::size_t cell = 0; cell < mask.size(); ++cell) {
    if (mask[cell] != 0) cells.way[cells.padded(cell)] = undrained;
  }
  place_outlets(cells, mask.size(), options);
  if (std::ranges::count(cells.way, outlet) == 0) {
    fail(options.periodic ? "a periodic grid has no edges: choose its outlets"
                          : "the mask is empty");
  }
  return cells;
}

/// The lattice of some points on the ground of `cells`, whose width over their height is `aspect`.
PointLattice triangulate(const Cells& cells, const ScatteredPoints& scattered, double aspect,
                         const Progress& progress) {
  const double width = std::sqrt(aspect);
  std::vector<Point> points = scattered.points;
  for (Point& point : points) point = {point.x * width, point.y / width};
  const auto is_on_ground = [&](Point from, Point to) {
    constexpr double longest = 8.0;
    constexpr int samples = 32;
    for (int k = 1; k < samples; ++k) {
      const Point point = from + (static_cast<double>(k) / samples) * (to - from);
      const auto row = static_cast<std::size_t>(point.y * width);
      const auto column = static_cast<std::size_t>(point.x / width);
      if (cells.way[cells.padded(row * cells.columns() + column)] == missing) return false;
    }
    return norm(to - from) < longest;
  };
  thalweg::detail::Ticker ticker(progress);
  PointLattice lattice(std::move(points), {}, is_on_ground, ticker);
  for (std::size_t k = 0; k < scattered.cells.size(); ++k)
    lattice.way[k] = cells.way[scattered.cells[k]];
  return lattice;
}

[[noreturn]] void fail_cut_off(const Cells& cells, Index cell) {
  fail("the part of the mask at " + cells.place(cell) +
       " has no outlet: give it one, or take it out");
}

}  // namespace
}  // namespace detail

Grid grow(std::span<const std::uint8_t> mask, std::size_t columns, const GrowOptions& options,
          const Progress& progress) {
  detail::Cells cells = detail::bare_ground(mask, columns, options);
  detail::Grower(cells, options.seed, progress).run();
  const auto left = std::ranges::find(cells.way, detail::undrained);
  if (left != cells.way.end() && !options.drop_cut_off) {
    detail::fail_cut_off(cells, static_cast<Index>(left - cells.way.begin()));
  }
  return {cells.codes(), columns, options.periodic};
}

Network grow_on_points(std::span<const std::uint8_t> mask, std::size_t columns,
                       const GrowOptions& options, double aspect, const Progress& progress) {
  namespace core = thalweg::detail;
  if (options.periodic) core::fail("a random lattice can't have periodic edges");
  core::require_within("the width of a cell over its height", aspect, 1.0 / 3.0, 3.0);
  const detail::Cells cells = detail::bare_ground(mask, columns, options);
  const detail::ScatteredPoints scattered =
      detail::scatter_points(cells, options.outlets.empty(), options.seed);
  detail::PointLattice lattice = detail::triangulate(cells, scattered, aspect, progress);
  detail::Grower(lattice, options.seed, progress).run();

  Polyline points;
  std::vector<std::uint8_t> is_drained(scattered.cells.size());
  for (std::size_t k = 0; k < is_drained.size(); ++k) {
    is_drained[k] = static_cast<std::uint8_t>(lattice.way[k] != detail::undrained);
    if (is_drained[k] != 0) {
      core::append(points, scattered.points[k]);
    } else if (!options.drop_cut_off) {
      detail::fail_cut_off(cells, scattered.cells[k]);
    }
  }
  return {std::move(points), subset(Forest(lattice.receivers()), is_drained).forest};
}

}  // namespace thalweg::drainage
