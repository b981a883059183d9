// Meshes strips side by side and joins them into one conforming mesh. Each strip is refined alone,
// then takes the points that its neighbours put on its seams.
#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <stdexcept>
#include <vector>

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

struct SeamEdge {
  double low = 0.0;  ///< The coordinates of its ends along the cut.
  double high = 0.0;
  Index low_vertex = 0;
  Index high_vertex = 0;
  Index edge = 0;  ///< Set once the strip is a Mesh.
};

/// The edges on a strip's lower cut and those on its upper cut, each in rising order.
using Seams = std::array<std::vector<SeamEdge>, 2>;

/// A strip's lower seam has the same edges as the upper seam of the strip before it.
struct StripMeshes {
  std::vector<Mesh> meshes;
  std::vector<Seams> seams;
};

/// The edges of the seams have no tag in the result.
StripMeshes refine_strips(const Cuts& cuts, Index seam_tag, double resolution,
                          const std::function<UnrefinedStrip(std::size_t, Ticker&)>& triangulate,
                          Ticker& ticker, bool is_threaded);

/// The same, joined into one mesh.
Mesh mesh_strips(const Cuts& cuts, Index seam_tag, double resolution,
                 const std::function<UnrefinedStrip(std::size_t, Ticker&)>& triangulate,
                 Ticker& ticker, bool is_threaded);

}  // namespace thalweg::detail
