// Random points joined by a triangulation: a lattice that favours no direction.
#pragma once

#include <array>
#include <functional>
#include <span>
#include <vector>

#include "core/ticker.hpp"
#include "drainage/d8.hpp"
#include "geometry/point.hpp"

namespace thalweg::drainage::detail {

using thalweg::detail::Point;

/// This class has the interface of GridLattice, so that growth and capture work on either. A
/// direction is an index into a point's list of neighbours, and one extra point stands for every
/// missing neighbour.
class PointLattice {
 public:
  /// Joins points, one to a unit of area on average, by their Delaunay triangulation. Each keeps
  /// its eight nearest neighbours at most. The streams of `receiver` are always edges; if it is
  /// empty, every point is undrained. An edge that is long enough to span a missing cell is kept
  /// only if `is_inside_mask` is true of its ends.
  PointLattice(std::vector<Point> points, std::span<const Index> receiver,
               const std::function<bool(Point, Point)>& is_inside_mask,
               thalweg::detail::Ticker& ticker);

  std::vector<Direction> flow_direction;

  [[nodiscard]] Index size() const { return static_cast<Index>(flow_direction.size()); }
  [[nodiscard]] std::span<const Point> points() const { return points_; }
  [[nodiscard]] Index neighbour(Index point, Direction direction) const {
    return neighbours_[point][direction];
  }
  [[nodiscard]] Index receiver(Index point) const {
    return neighbour(point, flow_direction[point]);
  }

  /// Returns the direction that leads back to `point` from one of its neighbours.
  [[nodiscard]] Direction reverse(Index point, Direction direction) const {
    return direction_to(neighbour(point, direction), point);
  }

  [[nodiscard]] bool is_donor(Index point, Direction direction) const {
    const Index other = neighbour(point, direction);
    return flow_direction[other] < direction_count && receiver(other) == point;
  }

  [[nodiscard]] int donor_count(Index point) const {
    int count = 0;
    for (Direction direction = 0; direction < direction_count; ++direction)
      count += static_cast<int>(is_donor(point, direction));
    return count;
  }

  /// The edges of a triangulation never cross.
  [[nodiscard]] static bool crosses(Index, Direction) { return false; }

  /// Returns the receiver of each point, or -1 where it has none.
  [[nodiscard]] std::vector<Index> receivers() const;

 private:
  /// Returns the direction from one point to another, or `direction_count` if they aren't
  /// neighbours.
  [[nodiscard]] Direction direction_to(Index from, Index to) const;

  void find_nearest_neighbours(std::span<const Index> receiver, thalweg::detail::Ticker& ticker);

  std::vector<Point> points_;
  std::vector<std::array<Index, direction_count>> neighbours_;
};

}  // namespace thalweg::drainage::detail
