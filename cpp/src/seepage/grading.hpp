// Meshes the lines of a layout, with a polygon cut out around each tip and the triangles graded
// toward the tips and the corners where the field is singular.
#pragma once

#include <span>

#include "mesh/strips.hpp"
#include "seepage/layout.hpp"
#include "seepage/tip_distances.hpp"

namespace thalweg::seepage::detail {

struct Drawing {
  std::vector<thalweg::detail::TaggedSegment> segments;  ///< Each is at the place of its tag.
  std::vector<Index> tip_of_tag;                         ///< The tip that a segment ends at, or -1.
  double resolution = 0.0;
  double largest_edge = 0.0;
};

/// Sets the layout's mesh, and the polygons of its tips.
void mesh_drawing(const Drawing& drawing, const thalweg::detail::Cuts& cuts,
                  const Accuracy& accuracy, const TipDistances& distances, Layout& layout,
                  Ticker& ticker);

}  // namespace thalweg::seepage::detail
