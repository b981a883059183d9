// The D8 network that annealing reroutes, with the drainage area and inflows of each cell.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "thalweg/drainage.hpp"

namespace thalweg::drainage::detail::annealing {

/// A D8 direction. 0 to 7 run clockwise from east, so the odd ones are diagonal.
using Direction = unsigned;
inline constexpr Direction direction_count = 8;

/// These take the place of a direction in a cell that has no receiver.
inline constexpr Direction outlet_cell = 8;
inline constexpr Direction absent_cell = 9;

inline Direction rotated(Direction direction, unsigned eighths) {
  return (direction + eighths) % direction_count;
}

/// A rectangle of cells. On a periodic grid it may run on across the edges.
struct Window {
  std::size_t first_row = 0;
  std::size_t rows = 0;
  std::size_t first_column = 0;
  std::size_t columns = 0;
};

/// What is minimised, and under what constraint.
struct Objective {
  std::span<const double> cost;  ///< A^gamma, for each whole A up to the number of cells.
  unsigned max_inflows = direction_count;
};

/// The effect of giving one cell another receiver.
struct Trial {
  enum class Outcome : std::uint8_t { valid, cycle, leaves_window };
  Outcome outcome = Outcome::valid;
  double energy_change = 0.0;
  std::size_t steps = 0;  ///< The cells visited, as a measure of the work done.
};

/// Cells are numbered row by row, inside a border one cell wide that spares tests for the edges.
class FlowGrid {
 public:
  /// Throws on a bad code or a cycle.
  explicit FlowGrid(const Grid& grid);

  /// A copy of one window of `whole`. Its areas include what drains in from outside.
  FlowGrid(const FlowGrid& whole, const Window& window);

  /// Writes back a copy that was taken of `window`. Copies of disjoint windows may be taken and
  /// written back at the same time.
  void paste(const FlowGrid& copy, const Window& window);

  [[nodiscard]] std::size_t rows() const { return rows_; }
  [[nodiscard]] std::size_t columns() const { return columns_; }
  [[nodiscard]] bool is_periodic() const { return !wrapped_.empty(); }

  /// The cells that are part of the network.
  [[nodiscard]] Index cell_count() const { return cell_count_; }

  /// On a periodic grid, the row and the column may be up to one period past its edges.
  [[nodiscard]] Index cell_at(std::size_t row, std::size_t column) const {
    if (row >= rows_) row -= rows_;
    if (column >= columns_) column -= columns_;
    return static_cast<Index>((row + 1) * (columns_ + 2) + column + 1);
  }

  /// Calls visit(cell) for each cell of the window, row by row.
  template <class Visit>
  void for_each_cell(const Window& window, const Visit& visit) const {
    for (std::size_t row = 0; row < window.rows; ++row) {
      for (std::size_t column = 0; column < window.columns; ++column) {
        visit(cell_at(window.first_row + row, window.first_column + column));
      }
    }
  }

  [[nodiscard]] Window extent() const { return {0, rows_, 0, columns_}; }
  [[nodiscard]] std::string describe(Index cell) const;
  [[nodiscard]] std::vector<std::uint8_t> codes() const;
  [[nodiscard]] double energy(const Objective& objective) const;

  [[nodiscard]] Direction direction(Index cell) const { return state_[cell].direction; }
  [[nodiscard]] unsigned inflows(Index cell) const { return state_[cell].inflows; }
  [[nodiscard]] Index area(Index cell) const { return links_[cell].area; }
  [[nodiscard]] Index receiver(Index cell) const { return links_[cell].receiver; }

  [[nodiscard]] Index neighbour(Index cell, Direction toward) const {
    const Index next = cell + offsets_[toward];
    return wrapped_.empty() ? next : wrapped_[next];
  }

  /// Whether a step from `cell` would cross a stream on the other diagonal of its square.
  [[nodiscard]] bool crosses(Index cell, Direction toward) const {
    // Bitwise operators, since the processor can't predict branches on these.
    const auto flows = [&](unsigned side, unsigned turn) -> unsigned {
      return direction(neighbour(cell, rotated(toward, side))) == rotated(toward, turn) ? 1 : 0;
    };
    return (toward & (flows(7, 2) | flows(1, 6))) != 0;
  }

  /// Whether `cell` may drain that way, as far as its neighbours show: a cycle needs `trial`.
  [[nodiscard]] bool is_open(Index cell, Direction toward, unsigned max_inflows) const {
    const Index to = neighbour(cell, toward);
    return direction(to) != absent_cell && inflows(to) < max_inflows && !crosses(cell, toward);
  }

  /// The effect of sending the drainage area of `cell` to the cell `to` in place of its receiver.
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
      // The new area can pass the number of cells only on the way to finding a cycle.
      result.energy_change +=
          objective.cost[std::min(step.new_area, cell_count_)] - objective.cost[step.area];
    }
    return result;
  }

  /// Gives `cell` another receiver, for which `trial` must be valid.
  void reroute(Index cell, Direction toward) {
    const Index moved = area(cell);
    const Index to = neighbour(cell, toward);
    for (Walk walk{receiver(cell), to}; walk.losing != walk.gaining;) {
      const Walk::Step step = walk.advance(links_.data(), moved);
      links_[step.cell].area = step.new_area;
    }
    --state_[receiver(cell)].inflows;
    ++state_[to].inflows;
    links_[cell].receiver = to;
    state_[cell].direction = static_cast<std::uint16_t>(toward);
  }

 private:
  struct Link {
    Index receiver = 0;
    Index area = 0;
  };

  /// Not bytes, since a store to a byte makes the compiler reload every other member.
  struct State {
    std::uint16_t direction = absent_cell;
    std::uint16_t inflows = 0;
  };

  /// A place on the flow path that loses area, and one on the path that gains it.
  struct Walk {
    struct Step {
      Index cell;
      Index area;
      Index new_area;
    };

    Index losing;
    Index gaining;

    /// Passes the cell of smaller area. Masks choose it, since a branch would be unpredictable.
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

  /// The area of the border, which is less than any other, so that a walk stops there at once.
  static constexpr Index outside_area = 0;

  FlowGrid(std::size_t rows, std::size_t columns);

  /// Every outlet drains to one extra cell of infinite area, so that any two flow paths meet.
  [[nodiscard]] Index sea() const { return static_cast<Index>(links_.size() - 1); }

  void set_cell(Index cell, State state, Index drainage_area);

  std::size_t rows_;
  std::size_t columns_;
  Index cell_count_ = 0;
  std::array<Index, direction_count> offsets_{};
  std::vector<Link> links_;
  std::vector<State> state_;
  std::vector<Index> wrapped_;  ///< On a periodic grid, maps the border to the opposite edges.
};

}  // namespace thalweg::drainage::detail::annealing
