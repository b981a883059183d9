// Random points joined by a triangulation: a lattice that favours no direction.
#pragma once

#include <array>
#include <functional>
#include <span>
#include <vector>

#include "core/ticker.hpp"
#include "drainage/cells.hpp"
#include "geometry/point.hpp"

namespace thalweg::drainage::detail {

using thalweg::detail::Point;

/// It has the interface of Cells, so that growth and capture work on either. A direction is an
/// index into a point's list of neighbours, and the last index stands for a missing neighbour.
class PointLattice {
 public:
  /// Joins points, one to a unit of area on average, by their Delaunay triangulation. Each keeps
  /// its eight nearest neighbours at most. The streams of `receiver` are always edges; if it is
  /// empty, every point is undrained. An edge that is long enough to span a missing cell is left
  /// out unless `is_on_ground` vouches for it.
  PointLattice(std::vector<Point> points, std::span<const Index> receiver,
               const std::function<bool(Point, Point)>& is_on_ground,
               thalweg::detail::Ticker& ticker);

  std::vector<Way> way;

  [[nodiscard]] Index size() const { return static_cast<Index>(way.size()); }
  [[nodiscard]] std::span<const Point> points() const { return points_; }
  [[nodiscard]] Index neighbour(Index point, Way direction) const {
    return neighbours_[point][direction];
  }
  [[nodiscard]] Index receiver(Index point) const { return neighbour(point, way[point]); }

  /// The direction that leads back to `point` from one of its neighbours.
  [[nodiscard]] Way reverse(Index point, Way direction) const {
    return direction_to(neighbour(point, direction), point);
  }

  [[nodiscard]] bool feeds(Index point, Way from) const {
    const Index other = neighbour(point, from);
    return way[other] < ways && receiver(other) == point;
  }

  [[nodiscard]] int inflows(Index point) const {
    int count = 0;
    for (Way from = 0; from < ways; ++from) count += static_cast<int>(feeds(point, from));
    return count;
  }

  /// The edges of a triangulation never cross.
  [[nodiscard]] static bool crosses(Index, Way) { return false; }

  /// The receiver of each point, or -1.
  [[nodiscard]] std::vector<Index> receivers() const;

 private:
  /// The direction from one point to another, or `ways` if they aren't neighbours.
  [[nodiscard]] Way direction_to(Index from, Index to) const;

  void find_nearest_neighbours(std::span<const Index> receiver, thalweg::detail::Ticker& ticker);

  std::vector<Point> points_;
  std::vector<std::array<Index, ways>> neighbours_;
};

}  // namespace thalweg::drainage::detail
