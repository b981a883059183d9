// Random points joined by a triangulation: a lattice that favours no direction.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "core/random.hpp"
#include "core/ticker.hpp"
#include "drainage/cells.hpp"
#include "geometry/point.hpp"

namespace thalweg::drainage::detail {

using thalweg::detail::Point;

/// It has the interface of Cells, so that growth and capture work on either. A direction is an
/// index into a point's list of neighbours, and the last index stands for a missing neighbour.
class PointLattice {
 public:
  /// Joins points that are about one unit apart by their Delaunay triangulation. The streams of
  /// `receiver`, which may be empty, are among its edges. Without them every point is undrained.
  PointLattice(std::vector<Point> points, std::span<const Index> receiver,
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

  /// Returns false if either point has all the neighbours that it can.
  bool join(Index first, Index second);

  std::vector<Point> points_;
  std::vector<std::array<Index, ways>> neighbours_;
};

struct ScatteredPoints {
  std::vector<Point> points;  ///< From the grid's top left corner, with y running down.
  std::vector<Index> cells;   ///< The cell in which each one lies.
};

/// As many points as there are cells, of which no two are close: a Poisson-disc sample.
/// Each outlet and each cell on the edge of the mask has one at its centre, so that thin arms of
/// the mask stay connected. `cell_size` has the width and height of a cell of unit area.
ScatteredPoints scatter_points(const Cells& cells, Point cell_size, thalweg::detail::Random& random,
                               thalweg::detail::Ticker& ticker);

}  // namespace thalweg::drainage::detail
