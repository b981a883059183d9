// The points of a random lattice, scattered over the cells of a mask.
#pragma once

#include <cstdint>
#include <vector>

#include "drainage/grid_lattice.hpp"
#include "geometry/point.hpp"

namespace thalweg::drainage::detail {

struct ScatteredPoints {
  std::vector<thalweg::detail::Point> points;  ///< x counts columns, and y counts rows.
  /// Each point lies in the cell of this padded index.
  std::vector<Index> cells;
};

/// Returns as many points as the mask has cells. They are uniformly random in its interior. So that
/// thin arms stay connected, the points of the edge cells lie at their centres, and each cell next
/// to those has exactly one point.
///
/// A straight row of points would bring back the grid's directions, and streams would run at right
/// angles to a row of outlets. So on a straight part of the edge only the outlets have points, and
/// with `thins_outlets` only one in four of those, at random.
ScatteredPoints scatter_points(const GridLattice& cells, bool thins_outlets, std::uint64_t seed);

}  // namespace thalweg::drainage::detail
