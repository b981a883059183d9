// Removes the thin triangles that the divides leave, which would dent the surface.
#pragma once

#include <span>

#include "terrain/divides.hpp"

namespace thalweg::detail {

/// A side with this label, such as a divide, is never flipped. At most two sides have any other
/// label.
inline constexpr Index fixed_side = 0;

/// Makes two passes of Delaunay flips, each of which changes a triangle at most once. Side 3t + k
/// runs from corner k of triangle t to the next, and the two sides of an edge have the same label.
void flip_slivers(DividedMesh& mesh, std::span<const VertexState> states, std::span<Index> labels,
                  std::size_t label_count, Ticker& ticker);

}  // namespace thalweg::detail
