// A grid network that can be rerouted. A border of missing cells spares the tests for its edges.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "thalweg/drainage.hpp"

namespace thalweg::drainage::detail {

/// 0 to 7 run clockwise from east, so odd ways are diagonal.
using Way = std::uint8_t;
inline constexpr Way ways = 8;
inline constexpr Way outlet = 8;
inline constexpr Way undrained = 9;
inline constexpr Way missing = 10;

inline Way turned(Way way, unsigned eighths) { return static_cast<Way>((way + eighths) % ways); }
inline Way opposite(Way way) { return turned(way, 4); }

class Cells {
 public:
  /// All missing.
  Cells(std::size_t count, std::size_t columns, bool periodic);

  /// Throws on a bad code or a cycle.
  explicit Cells(const Grid& grid);

  std::vector<Way> way;

  [[nodiscard]] Index size() const { return static_cast<Index>(way.size()); }
  [[nodiscard]] std::size_t rows() const { return rows_; }
  [[nodiscard]] std::size_t columns() const { return columns_; }
  [[nodiscard]] Index padded(std::size_t cell) const {
    return static_cast<Index>((cell / columns_ + 1) * (columns_ + 2) + cell % columns_ + 1);
  }
  [[nodiscard]] std::string place(Index cell) const;

  [[nodiscard]] Index neighbour(Index cell, Way toward) const {
    return home_.empty() ? cell + offset_[toward] : home_[cell + offset_[toward]];
  }
  [[nodiscard]] Index receiver(Index cell) const { return neighbour(cell, way[cell]); }

  /// The direction that leads back to a cell from one of its neighbours.
  [[nodiscard]] static Way reverse(Index, Way direction) { return opposite(direction); }

  /// Whether a cell shares a side with a missing one.
  [[nodiscard]] bool is_on_edge(Index cell) const {
    for (Way direction = 0; direction < ways; direction += 2) {
      if (way[neighbour(cell, direction)] == missing) return true;
    }
    return false;
  }

  /// Whether the neighbour in a direction drains to `cell`.
  [[nodiscard]] bool feeds(Index cell, Way from) const {
    return way[neighbour(cell, from)] == opposite(from);
  }

  [[nodiscard]] int inflows(Index cell) const {
    int count = 0;
    for (Way from = 0; from < ways; ++from) count += static_cast<int>(feeds(cell, from));
    return count;
  }

  /// Whether a step from `cell` would cross the other diagonal of its square.
  [[nodiscard]] bool crosses(Index cell, Way toward) const {
    return toward % 2 == 1 && (way[neighbour(cell, turned(toward, 7))] == turned(toward, 2) ||
                               way[neighbour(cell, turned(toward, 1))] == turned(toward, 6));
  }

  [[nodiscard]] std::vector<std::uint8_t> codes() const;

 private:
  std::size_t rows_;
  std::size_t columns_;
  std::array<Index, ways> offset_{};
  std::vector<Index> home_;  ///< With periodic edges, the cell that each place stands for.
};

/// Receivers and areas side by side, for walking downstream.
class Drains {
 public:
  /// All outlets drain to cell 0, the sea, whose area is more than any other.
  struct Node {
    Index next = 0;
    Index area = 0;
  };

  Drains(const Cells& cells, const Grid& grid);

  std::vector<Node> nodes;
  Index count = 0;

  /// Calls leave(cell) down from `from` and enter(cell) down from `to`, until they meet. Areas rise
  /// downstream, so the smaller is never below the meeting. Returns false on reaching `cell`.
  template <class Leave, class Enter>
  // NOLINTNEXTLINE(modernize-use-nodiscard): a caller that has ruled out a cycle needs no answer.
  bool walk(Index cell, Index to, const Leave& leave, const Enter& enter) const {
    for (Index from = nodes[cell].next; from != to;) {
      if (nodes[from].area < nodes[to].area) {
        leave(from);
        from = nodes[from].next;
      } else {
        if (to == cell) return false;
        enter(to);
        to = nodes[to].next;
      }
    }
    return true;
  }

  /// Also calls changed(cell) for each cell whose area changes.
  template <class Changed>
  void reroute(Index cell, Index to, const Changed& changed) {
    const Index moved = nodes[cell].area;
    const auto add = [&](Index sign) {
      return [&, sign](Index on) {
        nodes[on].area += sign * moved;
        changed(on);
      };
    };
    walk(cell, to, add(-1), add(1));
    nodes[cell].next = to;
  }
};

/// a^exponent for each whole a up to `most`, with a harmless first entry.
std::vector<double> power_table(Index most, double exponent);

/// The length of a step in each direction, in cells.
std::array<double, ways> step_lengths(const Grid& grid);

}  // namespace thalweg::drainage::detail
