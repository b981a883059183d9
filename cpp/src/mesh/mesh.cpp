#include "mesh/mesh.hpp"

#include "geometry/locality.hpp"

namespace thalweg::detail {
namespace {

/// Lists the inside triangles tile by tile. Refinement scatters them, and a pass over them in their
/// stored order would miss the cache.
std::vector<Index> inside_in_spatial_order(const Triangulation& triangulation) {
  std::vector<Index> inside;
  Polyline corners;
  inside.reserve(triangulation.triangle_count());
  corners.x.reserve(inside.capacity());
  corners.y.reserve(inside.capacity());
  for (Index t = 0; t < triangulation.triangle_count(); ++t) {
    if (!triangulation.is_inside(t)) continue;
    inside.push_back(t);
    append(corners, triangulation.point(triangulation.origin(3 * t)));
  }
  const std::vector<Index> ranks = spatial_ranks(corners);
  std::vector<Index> sorted(inside.size());
  for (std::size_t k = 0; k < inside.size(); ++k) sorted[ranks[k]] = inside[k];
  return sorted;
}

}  // namespace

Mesh mesh_of(const Triangulation& triangulation) {
  Mesh mesh;
  mesh.vertex_of.assign(triangulation.vertex_count(), -1);
  const auto number_origin = [&](Index side) {
    Index& vertex = mesh.vertex_of[triangulation.origin(side)];
    if (vertex < 0) {
      vertex = static_cast<Index>(mesh.points.size());
      mesh.points.push_back(triangulation.point(triangulation.origin(side)));
    }
    return vertex;
  };
  std::vector<Index> edge_of(3 * static_cast<std::size_t>(triangulation.triangle_count()), -1);
  const std::vector<Index> inside = inside_in_spatial_order(triangulation);
  mesh.points.reserve(mesh.vertex_of.size());
  mesh.triangles.reserve(inside.size());
  mesh.triangle_edges.reserve(inside.size());
  mesh.edges.reserve(inside.size() + mesh.vertex_of.size());
  for (const Index t : inside) {
    const std::array<Index, 3> corners{number_origin(3 * t), number_origin(3 * t + 1),
                                       number_origin(3 * t + 2)};
    std::array<Index, 3> edges{};
    for (Index k = 0; k < 3; ++k) {
      const Index side = 3 * t + k;
      if (edge_of[side] < 0) {
        edge_of[side] = edge_of[triangulation.twin(side)] = static_cast<Index>(mesh.edges.size());
        mesh.edges.push_back({corners[k], corners[(k + 1) % 3], triangulation.tag(side)});
      }
      edges[k] = edge_of[side];
    }
    mesh.triangles.push_back(corners);
    mesh.triangle_edges.push_back(edges);
  }
  return mesh;
}

}  // namespace thalweg::detail
