// Random points over the cells of a mask.
#pragma once

#include <cstdint>
#include <vector>

#include "drainage/cells.hpp"
#include "geometry/point.hpp"

namespace thalweg::drainage::detail {

struct ScatteredPoints {
  std::vector<thalweg::detail::Point> points;  ///< x counts columns, and y counts rows.
  std::vector<Index> cells;                    ///< The padded index of the cell of each point.
};

/// As many points as the mask has cells, uniformly random but near its edge. There they lie at the
/// centres of the edge cells and one to a cell behind those, so that thin arms stay connected.
///
/// A straight row of points would bring back the grid's directions, and a row of outlets would draw
/// the streams square to it. So on a straight reach of the edge only the outlets have points, and
/// with `thins_outlets` only one in four of those, at random.
ScatteredPoints scatter_points(const Cells& cells, bool thins_outlets, std::uint64_t seed);

}  // namespace thalweg::drainage::detail
