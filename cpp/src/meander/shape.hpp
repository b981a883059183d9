// Computes the segment lengths, curvature and normals of a tile. The curvature at a node is 2 phi /
// (l1 + l2), where phi is the turning angle between segments of lengths l1 and l2.
#pragma once

#include <cstddef>

#include "meander/tile.hpp"

namespace thalweg::detail {

/// Fills the first `count` entries of the tile's geometry, from the `count` + 2 points that begin
/// one before the first node. The curvature is that of thalweg::curvature, to nine digits.
void measure_shape(const double* x, const double* y, std::size_t count, Tile& tile);

}  // namespace thalweg::detail
