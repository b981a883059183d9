#pragma once

#include <vector>

#include "mesh/mesh.hpp"
#include "mesh/refine.hpp"

namespace thalweg::detail {

/// Meshes an L with a square hole, refined to a size. Edge k of the outline has the tag k.
inline Mesh mesh_of_an_l(double size) {
  const std::vector<Point> points{{0, 0}, {2, 0},     {2, 1},     {1, 1},     {1, 2},
                                  {0, 2}, {0.3, 0.3}, {0.6, 0.3}, {0.6, 0.6}, {0.3, 0.6}};
  std::vector<Constraint> constraints;
  constraints.reserve(points.size());
  for (Index k = 0; k < 10; ++k)
    constraints.push_back({k, k < 6 ? (k + 1) % 6 : 6 + (k - 5) % 4, k, true});
  Ticker ticker;
  Triangulation triangulation(points, constraints, ticker);
  refine(triangulation, {{}, 1.0, size}, ticker);
  return mesh_of(triangulation);
}

}  // namespace thalweg::detail
