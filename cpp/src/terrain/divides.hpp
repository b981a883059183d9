// Cuts one strip of the basin's mesh along its divides.
#pragma once

#include <array>
#include <vector>

#include "terrain/hillslopes.hpp"

namespace thalweg::detail {

/// The crossings of the divides with a mesh's edges, which are known before their heights are.
struct Crossings {
  std::vector<Index> of_edge;  ///< Each edge has the index of its divide point, or -1.
  /// The count of points includes the mesh's vertices, then the divide points, then the summits.
  std::size_t points = 0;
  std::size_t triangles = 0;  ///< The triangles are counted after the cuts.
};

/// Finds the edges whose two ends drain to different links, or that join two stream vertices.
Crossings find_divides(const Mesh& mesh, const std::vector<VertexState>& states);

struct GroundPoint {
  Point position;
  double z = 0.0;
  double distance = 0.0;  ///< This is the distance to the point's stream.
};

struct DividedMesh {
  std::vector<GroundPoint> points;  ///< They are numbered as Crossings describes.
  std::vector<terrain::Triangle> triangles;
  std::vector<Index> drain;  ///< Each triangle drains to this link.
};

/// Places a point on each such edge, and splits the triangles so that the divides are edges.
DividedMesh cut_divides(const Mesh& mesh, const std::vector<VertexState>& states,
                        const Crossings& crossings, const std::vector<ValleySegment>& valleys,
                        Ticker& ticker);

}  // namespace thalweg::detail
