// Segment lengths, curvature and normals of a tile.
#pragma once

#include <cstddef>

#include "meander/tile.hpp"

namespace thalweg::detail {

/// Fills the first `count` entries of the tile's geometry, from the `count` + 2 points that begin
/// one before the first node. The curvature is that of thalweg::curvature, to nine digits.
void measure_shape(const double* x, const double* y, std::size_t count, Tile& tile);

}  // namespace thalweg::detail
