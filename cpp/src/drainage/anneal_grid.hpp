// The D8 network that annealing reroutes, with the drainage area and the donor count of each cell.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "drainage/d8.hpp"

namespace thalweg::drainage::detail::annealing {

/// Annealing holds D8 directions in whole words, which spares its inner loops from narrowing them.
using Direction = unsigned;

/// A rectangle of cells. On a periodic grid it may run on across the edges.
struct Window {
  std::size_t first_row = 0;
  std::size_t rows = 0;
  std::size_t first_column = 0;
  std::size_t columns = 0;
};

/// The energy that is minimised, and the constraint on the network.
struct Objective {
  std::span<const double> cost;  ///< Entry A is A^gamma, for A up to the number of cells.
  unsigned max_donors = direction_count;
};

/// The effect of giving one cell another receiver.
struct Trial {
  enum class Outcome : std::uint8_t { valid, cycle, leaves_window };
  Outcome outcome = Outcome::valid;
  double energy_change = 0.0;
  std::size_t steps = 0;  ///< This many cells were visited, which measures the work done.
};

/// The network on a whole grid, or on a copy of one window of it.
class FlowGrid : public PaddedGrid {
 public:
  /// Throws on a bad code or a cycle.
  explicit FlowGrid(const Grid& grid);

  /// Copies one window of `whole`. The drainage areas include what drains in from outside.
  FlowGrid(const FlowGrid& whole, const Window& window);

  /// Writes back a copy that was taken of `window`. Copies of disjoint windows may be taken and
  /// written back at the same time.
  void paste(const FlowGrid& copy, const Window& window);

  /// Returns the number of cells in the whole network.
  [[nodiscard]] Index cell_count() const { return cell_count_; }

  /// Calls visit(cell) for each cell of the window, row by row.
  template <class Visit>
  void for_each_cell(const Window& window, const Visit& visit) const {
    for (std::size_t row = 0; row < window.rows; ++row) {
      for (std::size_t column = 0; column < window.columns; ++column) {
        visit(cell_at(window.first_row + row, window.first_column + column));
      }
    }
  }

  [[nodiscard]] Window extent() const { return {0, rows(), 0, columns()}; }
  [[nodiscard]] std::vector<std::uint8_t> codes() const;
  [[nodiscard]] double energy(const Objective& objective) const;

  [[nodiscard]] Direction flow_direction(Index cell) const { return state_[cell].direction; }
  [[nodiscard]] unsigned donor_count(Index cell) const { return state_[cell].donor_count; }
  [[nodiscard]] Index area(Index cell) const { return links_[cell].area; }
  [[nodiscard]] Index receiver(Index cell) const { return links_[cell].receiver; }

  /// Returns whether a step from `cell` would cross a stream on the other diagonal of its square.
  [[nodiscard]] bool crosses(Index cell, Direction direction) const {
    // The operators are bitwise, since the processor can't predict branches on these tests.
    const auto flows = [&](unsigned side, unsigned turn) -> unsigned {
      return flow_direction(neighbour(cell, rotated(direction, side))) == rotated(direction, turn)
                 ? 1
                 : 0;
    };
    return (direction & (flows(7, 2) | flows(1, 6))) != 0;
  }

  /// Returns whether the neighbours of `cell` let it drain in a direction. Only `trial` can tell
  /// whether that would make a cycle.
  [[nodiscard]] bool is_allowed(Index cell, Direction direction, unsigned max_donors) const {
    const Index to = neighbour(cell, direction);
    return flow_direction(to) != missing_cell && donor_count(to) < max_donors &&
           !crosses(cell, direction);
  }

  /// Finds the effect of making the cell `to` the receiver of `cell`.
  ///
  /// Areas change only on the two flow paths, down to their confluence. Area rises downstream, so
  /// the path with the smaller area is never below the confluence, and is the one to advance.
  [[nodiscard]] Trial trial(Index cell, Index to, const Objective& objective) const {
    const Index moved = area(cell);
    Trial result;
    for (Walk walk{receiver(cell), to}; walk.losing != walk.gaining; ++result.steps) {
      if (walk.gaining == cell) return {Trial::Outcome::cycle, 0.0, result.steps};
      const Walk::Step step = walk.advance(links_.data(), moved);
      if (step.area == outside_area) return {Trial::Outcome::leaves_window, 0.0, result.steps};
      // The new area can exceed the number of cells only if the walk is going to find a cycle.
      result.energy_change +=
          objective.cost[std::min(step.new_area, cell_count_)] - objective.cost[step.area];
    }
    return result;
  }

  /// Gives `cell` another receiver, for which `trial` must be valid.
  void reroute(Index cell, Direction direction) {
    const Index moved = area(cell);
    const Index to = neighbour(cell, direction);
    for (Walk walk{receiver(cell), to}; walk.losing != walk.gaining;) {
      const Walk::Step step = walk.advance(links_.data(), moved);
      links_[step.cell].area = step.new_area;
    }
    --state_[receiver(cell)].donor_count;
    ++state_[to].donor_count;
    links_[cell].receiver = to;
    state_[cell].direction = static_cast<std::uint16_t>(direction);
  }

 private:
  struct Link {
    Index receiver = 0;
    Index area = 0;
  };

  /// The members are wider than bytes, since a store to a byte may alias anything, and would make
  /// the compiler reload every member of the grid.
  struct State {
    std::uint16_t direction = missing_cell;
    std::uint16_t donor_count = 0;
  };

  /// A walk down two flow paths: the one that loses drainage area and the one that gains it.
  struct Walk {
    struct Step {
      Index cell;
      Index area;
      Index new_area;
    };

    Index losing;
    Index gaining;

    /// Steps past the cell of smaller area. Bit masks choose it, since a branch would be
    /// unpredictable.
    Step advance(const Link* links, Index moved) {
      const Link a = links[losing];
      const Link b = links[gaining];
      const Index mask = -static_cast<Index>(a.area < b.area);
      const auto choose = [mask](Index if_losing, Index if_gaining) {
        // NOLINTNEXTLINE(bugprone-signed-bitwise): integers are two's complement in C++20.
        return if_gaining ^ ((if_losing ^ if_gaining) & mask);
      };
      const Index smaller = std::min(a.area, b.area);
      const Step step{choose(losing, gaining), smaller, smaller + choose(-moved, moved)};
      losing = choose(a.receiver, losing);
      gaining = choose(gaining, b.receiver);
      return step;
    }
  };

  /// The border has a smaller area than any cell, so that a walk stops there at once.
  static constexpr Index outside_area = 0;

  /// Makes a grid whose cells are all missing.
  FlowGrid(std::size_t count, std::size_t columns, bool periodic);

  /// Every outlet drains to one extra cell of infinite area, so that any two flow paths meet.
  [[nodiscard]] Index base_level() const { return static_cast<Index>(links_.size() - 1); }

  void set_cell(Index cell, State state, Index drainage_area);

  Index cell_count_ = 0;
  std::vector<Link> links_;
  std::vector<State> state_;
};

}  // namespace thalweg::drainage::detail::annealing
