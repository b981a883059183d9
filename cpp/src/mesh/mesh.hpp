// The plain mesh that comes out of a triangulation.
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
    Index tag = 0;  ///< Of its constraint, or -1.
  };

  std::vector<Point> points;
  std::vector<std::array<Index, 3>> triangles;       ///< Anticlockwise.
  std::vector<std::array<Index, 3>> triangle_edges;  ///< Edge k joins corners k and k + 1.
  std::vector<Edge> edges;
  std::vector<Index> vertex_of;  ///< For each vertex of the triangulation, or -1 if it is outside.

  /// In a periodic mesh, the two ends have separate vertices but share their edges. This is then
  /// the vertex that stands for each one, and otherwise it is empty.
  std::vector<Index> periodic_image;

  [[nodiscard]] Index image_of(Index vertex) const {
    return periodic_image.empty() ? vertex : periodic_image[vertex];
  }
};

/// The triangles that are inside.
Mesh mesh_of(const Triangulation& triangulation);

}  // namespace thalweg::detail
