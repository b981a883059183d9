// Cuts one strip of the basin's mesh along its divides.
#pragma once

#include <array>
#include <vector>

#include "terrain/hillslopes.hpp"

namespace thalweg::detail {

/// Where the divides cross a mesh, which is known before their heights are.
struct Crossings {
  std::vector<Index> of_edge;  ///< The number of the point on each edge, or -1.
  std::size_t points = 0;      ///< The mesh's vertices, then these points, then the summits.
  std::size_t triangles = 0;   ///< After the cuts.
};

Crossings find_divides(const Mesh& mesh, const std::vector<VertexState>& states);

struct GroundPoint {
  Point position;
  double z = 0.0;
  double distance = 0.0;  ///< To its stream.
};

struct DividedMesh {
  std::vector<GroundPoint> points;  ///< Numbered as in Crossings.
  std::vector<terrain::Triangle> triangles;
  std::vector<Index> drain;  ///< The link to which each triangle drains.
};

DividedMesh cut_divides(const Mesh& mesh, const std::vector<VertexState>& states,
                        const Crossings& crossings, const std::vector<Trough>& troughs,
                        Ticker& ticker);

}  // namespace thalweg::detail
