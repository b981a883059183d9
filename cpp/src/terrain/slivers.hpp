// Mends the thin triangles that the divides leave, which would dent the surface.
#pragma once

#include <span>

#include "terrain/divides.hpp"

namespace thalweg::detail {

/// The label of a side that must stay, such as a divide. Any other is shared by at most two sides.
inline constexpr Index fixed_side = 0;

/// Makes two passes of Delaunay flips, each of which changes a triangle at most once. Side 3t + k
/// runs from corner k of triangle t to the next, and the two sides of an edge have the same label.
void flip_slivers(DividedMesh& mesh, std::span<const VertexState> states, std::span<Index> labels,
                  std::size_t label_count, Ticker& ticker);

}  // namespace thalweg::detail
