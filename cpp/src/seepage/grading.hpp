// Meshes the lines of a layout, with a polygon cut out around each tip and the triangles graded
// toward the tips and the corners where the field is singular.
#pragma once

#include <span>

#include "mesh/strips.hpp"
#include "seepage/layout.hpp"
#include "seepage/tip_distances.hpp"

namespace thalweg::seepage::detail {

/// The planar straight-line graph that the mesh must follow.
struct MeshInput {
  std::vector<thalweg::detail::TaggedSegment> segments;  ///< A segment's tag is its index here.
  std::vector<Index> tip_of_tag;  ///< This is the tip at which each segment ends, or -1.
  double resolution = 0.0;
  double largest_edge = 0.0;
};

/// Sets the layout's mesh, and the polygons of its tips.
void build_mesh(const MeshInput& input, const thalweg::detail::Cuts& cuts, const Accuracy& accuracy,
                const TipDistances& distances, Layout& layout, Ticker& ticker);

}  // namespace thalweg::seepage::detail
