// The flow directions of a square grid, which growth and capture change.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "drainage/d8.hpp"

namespace thalweg::drainage::detail {

class GridLattice : public PaddedGrid {
 public:
  /// Makes a grid whose cells are all missing.
  GridLattice(std::size_t count, std::size_t columns, bool periodic);

  /// Throws on a bad code or a cycle.
  explicit GridLattice(const Grid& grid);

  std::vector<Direction> flow_direction;

  [[nodiscard]] Index size() const { return static_cast<Index>(flow_direction.size()); }
  [[nodiscard]] Index receiver(Index cell) const { return neighbour(cell, flow_direction[cell]); }

  /// Returns the direction that leads back to a cell from one of its neighbours.
  [[nodiscard]] static Direction reverse(Index, Direction direction) { return opposite(direction); }

  /// Returns whether a cell shares a side with a missing one.
  [[nodiscard]] bool is_on_edge(Index cell) const {
    for (Direction direction = 0; direction < direction_count; direction += 2) {
      if (flow_direction[neighbour(cell, direction)] == missing_cell) return true;
    }
    return false;
  }

  /// Returns whether the neighbour in a direction drains to `cell`.
  [[nodiscard]] bool is_donor(Index cell, Direction direction) const {
    return flow_direction[neighbour(cell, direction)] == opposite(direction);
  }

  [[nodiscard]] int donor_count(Index cell) const {
    int count = 0;
    for (Direction direction = 0; direction < direction_count; ++direction)
      count += static_cast<int>(is_donor(cell, direction));
    return count;
  }

  /// Returns whether a step from `cell` would cross a stream on the other diagonal of its square.
  [[nodiscard]] bool crosses(Index cell, Direction direction) const {
    return direction % 2 == 1 &&
           (flow_direction[neighbour(cell, rotated(direction, 7))] == rotated(direction, 2) ||
            flow_direction[neighbour(cell, rotated(direction, 1))] == rotated(direction, 6));
  }

  [[nodiscard]] std::vector<std::uint8_t> codes() const;
};

}  // namespace thalweg::drainage::detail
