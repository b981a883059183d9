// Refinement of a triangulation, and the plain mesh that comes out of it.
#pragma once

#include <array>
#include <cstddef>
#include <limits>
#include <vector>

#include "mesh/triangulation.hpp"

namespace thalweg::detail {

inline constexpr std::size_t max_mesh_triangles = 20'000'000;

struct Sizing {
  /// Edges may be `size` long at the vertex, and longer by `grading` times the distance from it.
  struct Focus {
    Index vertex = 0;
    double size = 0.0;
  };

  std::vector<Focus> foci;
  double grading = 1.0;
  double largest = std::numeric_limits<double>::infinity();

  /// Angles are raised to 20.7 degrees, but not by edges under this share of the size allowed. That
  /// is what ends the refinement of a sharp wedge or a hair-thin gap.
  double finest = 1.0 / 64.0;
};

/// Ruppert's (1995) refinement of what is inside, splitting a constraint only when it is in the
/// way.
void refine(Triangulation& triangulation, const Sizing& sizing, Ticker& ticker);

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
};

/// The triangles that are inside.
Mesh mesh_of(const Triangulation& triangulation);

}  // namespace thalweg::detail
