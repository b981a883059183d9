// Poisson's equation on a mesh: its data, its elements and its degrees of freedom.
#pragma once

#include <array>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "linear/multifrontal.hpp"
#include "mesh/mesh.hpp"
#include "seepage/tip_element.hpp"

namespace thalweg::seepage::detail {

using thalweg::detail::Mesh;
using thalweg::detail::Ticker;

/// A hole in the mesh that a TipElement fills.
struct TipPolygon {
  Point centre;
  Point axis;  ///< The axis points straight ahead, and its length is the radius.
  ParticularSolution particular;
  Index stream_tag = 0;
  std::array<Index, max_tip_sides> corners{};
  std::array<Index, max_tip_sides> edges{};  ///< Edge k joins corners k and k + 1.
};

struct Problem {
  Mesh mesh;
  int order = 2;
  double source = 0.0;

  /// Each tag of the mesh's edges has an inflow per unit length if it is a Neumann boundary, and no
  /// value if it is a Dirichlet boundary.
  std::vector<std::optional<double>> inflow;
  std::function<double(Index tag, Point position)> dirichlet_value;

  std::size_t tip_sides = 6;
  std::vector<TipPolygon> tips;

  [[nodiscard]] const Element& element() const { return Element::of_order(order); }
  [[nodiscard]] const TipElement& tip_element() const { return TipElement::of(tip_sides, order); }

  [[nodiscard]] bool is_dirichlet(const Mesh::Edge& edge) const {
    return edge.tag >= 0 && !inflow[edge.tag];
  }
  [[nodiscard]] double length_of(const Mesh::Edge& edge) const {
    return norm(mesh.points[edge.to] - mesh.points[edge.from]);
  }
  [[nodiscard]] Triangle triangle(std::size_t t) const {
    const auto [a, b, c] = mesh.triangles[t];
    return {mesh.points[a], mesh.points[b], mesh.points[c]};
  }

  /// The elements are the triangles and then the tips.
  [[nodiscard]] std::size_t elements() const { return mesh.triangles.size() + tips.size(); }
  [[nodiscard]] std::span<const Index> corners_of(std::size_t e) const {
    if (e < mesh.triangles.size()) return mesh.triangles[e];
    return {tips[e - mesh.triangles.size()].corners.data(), tip_sides};
  }
  [[nodiscard]] std::span<const Index> edges_of(std::size_t e) const {
    if (e < mesh.triangles.size()) return mesh.triangle_edges[e];
    return {tips[e - mesh.triangles.size()].edges.data(), tip_sides};
  }

  /// The degrees of freedom are the values at the vertices, and then those within the edges.
  [[nodiscard]] thalweg::detail::BlockLayout dofs() const {
    return {static_cast<Index>(mesh.points.size()), static_cast<Index>(mesh.edges.size()),
            order - 1};
  }

  /// Returns the degree of freedom `step` nodes along an edge, from 0 at its start to `order` at
  /// its end.
  [[nodiscard]] Index dof_on_edge(Index edge, int step) const {
    if (step == 0) return mesh.image_of(mesh.edges[edge].from);
    if (step == order) return mesh.image_of(mesh.edges[edge].to);
    return static_cast<Index>(mesh.points.size()) + edge * (order - 1) + step - 1;
  }

  [[nodiscard]] bool starts_at(Index edge, Index vertex) const {
    return mesh.image_of(mesh.edges[edge].from) == mesh.image_of(vertex);
  }

  using BoundaryValues = std::array<double, max_tip_sides * max_order>;

  /// Copies the values on an element's edges to `boundary`, anticlockwise from its first corner.
  void gather_boundary(std::size_t e, std::span<const double> values,
                       BoundaryValues& boundary) const {
    const std::span<const Index> corners = corners_of(e);
    const std::span<const Index> edges = edges_of(e);
    std::size_t next = 0;
    for (std::size_t side = 0; side < corners.size(); ++side) {
      boundary[next++] = values[mesh.image_of(corners[side])];
      const bool is_forward = starts_at(edges[side], corners[side]);
      const Index first = dof_on_edge(edges[side], is_forward ? 1 : order - 1);
      for (Index k = 0; k < order - 1; ++k)
        boundary[next++] = values[first + (is_forward ? k : -k)];
    }
  }
};

}  // namespace thalweg::seepage::detail
