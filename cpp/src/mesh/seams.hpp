// Meshes strips side by side and joins them into one conforming mesh. Each strip is refined alone,
// then takes the points that its neighbours put on its seams.
#pragma once

#include <cstddef>
#include <functional>
#include <stdexcept>

#include "mesh/mesh.hpp"
#include "mesh/refine.hpp"
#include "mesh/strips.hpp"

namespace thalweg::detail {

struct UnrefinedStrip {
  Triangulation triangulation;
  Sizing sizing;
};

/// Rounding kept two strips from agreeing on their seam, which takes lines that all but touch.
class SeamMismatch : public std::invalid_argument {
 public:
  explicit SeamMismatch(Point where);
};

/// The edges of the seams have no tag in the result.
Mesh mesh_strips(const Cuts& cuts, Index seam_tag, double resolution,
                 const std::function<UnrefinedStrip(std::size_t, Ticker&)>& triangulate,
                 Ticker& ticker, bool is_threaded);

}  // namespace thalweg::detail
