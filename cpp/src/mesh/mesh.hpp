// A Mesh is the finished form of a triangulation: plain arrays of points, triangles and edges.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "mesh/triangulation.hpp"

namespace thalweg::detail {

struct Mesh {
  struct Edge {
    Index from = 0;
    Index to = 0;
    Index tag = 0;  ///< This is the tag of the edge's constraint, or -1.
  };

  std::vector<Point> points;
  std::vector<std::array<Index, 3>> triangles;       ///< Corners run anticlockwise.
  std::vector<std::array<Index, 3>> triangle_edges;  ///< Edge k joins corners k and k + 1.
  std::vector<Edge> edges;
  /// This maps each vertex of the triangulation to a point, or to -1 if it is outside.
  std::vector<Index> vertex_of;

  /// The two ends of a periodic mesh have separate vertices but the same edges. This maps each
  /// vertex to the one that represents it. It is empty unless the mesh is periodic.
  std::vector<Index> periodic_image;

  [[nodiscard]] Index image_of(Index vertex) const {
    return periodic_image.empty() ? vertex : periodic_image[vertex];
  }
};

/// Extracts the triangles that are inside the boundary.
Mesh mesh_of(const Triangulation& triangulation);

}  // namespace thalweg::detail
