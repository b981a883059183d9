// Strips are meshed in parallel and joined into one conforming mesh. A seam is the part of a cut
// that lies inside the domain. Each strip is refined alone, and then takes the points that its
// neighbours put on its seams.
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

/// This is thrown if rounding keeps two strips from agreeing on their seam, which happens only
/// where lines almost touch.
class SeamMismatch : public std::invalid_argument {
 public:
  explicit SeamMismatch(Point where);
};

struct SeamEdge {
  double low = 0.0;  ///< This and `high` are the coordinates of the ends along the cut.
  double high = 0.0;
  Index low_vertex = 0;
  Index high_vertex = 0;
  Index edge = 0;  ///< This is set once the strip is a Mesh.
};

/// These are the edges on a strip's lower cut and on its upper cut, each in increasing order.
using Seams = std::array<std::vector<SeamEdge>, 2>;

/// A strip's lower seam has the same edges as the upper seam of the strip before it.
struct StripMeshes {
  std::vector<Mesh> meshes;
  std::vector<Seams> seams;
};

/// Refines the strips that triangulate(k, ticker) makes, until their seams agree. The edges of the
/// seams have no tag in the result.
StripMeshes refine_strips(const Cuts& cuts, Index seam_tag, double resolution,
                          const std::function<UnrefinedStrip(std::size_t, Ticker&)>& triangulate,
                          Ticker& ticker, bool is_threaded);

/// Refines the strips as `refine_strips` does, and joins them into one mesh.
Mesh mesh_strips(const Cuts& cuts, Index seam_tag, double resolution,
                 const std::function<UnrefinedStrip(std::size_t, Ticker&)>& triangulate,
                 Ticker& ticker, bool is_threaded);

}  // namespace thalweg::detail
