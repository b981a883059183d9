// Lagrange triangles of any order, with their nodes in the order of Field::values.
#pragma once

#include <array>
#include <cstddef>
#include <utility>
#include <vector>

#include "geometry/point.hpp"

namespace thalweg::seepage::detail {

using thalweg::detail::Point;
using Barycentric = std::array<double, 3>;

inline constexpr int max_order = 8;
inline constexpr std::size_t max_element_nodes = (max_order + 1) * (max_order + 2) / 2;

/// Returns the points and weights of Gauss-Legendre quadrature on [0, 1].
std::vector<std::pair<double, double>> gauss_rule(int count);

struct Shapes {
  std::array<double, max_element_nodes> value{};

  /// Each shape function is differentiated by each barycentric coordinate.
  std::array<Barycentric, max_element_nodes> derivative{};
};

struct Sample {
  double value = 0.0;
  Point gradient;
};

/// A triangle's corners, and the gradients of its barycentric coordinates.
struct Triangle {
  Triangle(Point a, Point b, Point c);

  [[nodiscard]] Point at(const Barycentric& barycentric) const {
    return corners[0] + barycentric[1] * (corners[1] - corners[0]) +
           barycentric[2] * (corners[2] - corners[0]);
  }
  [[nodiscard]] Barycentric barycentric_of(Point p) const {
    return {dot(gradients[0], p - corners[1]), dot(gradients[1], p - corners[2]),
            dot(gradients[2], p - corners[0])};
  }

  /// Rounding can leave a triangle between touching lines no area to compute with.
  [[nodiscard]] bool is_degenerate() const {
    return !(area > 1e-14 * (squared(corners[1] - corners[0]) + squared(corners[2] - corners[0])));
  }

  /// Returns half the cotangent of the angle at each corner. A degenerate triangle gets the weights
  /// of a right triangle, which ties its nodes together.
  [[nodiscard]] Barycentric stiffness_weights() const {
    if (is_degenerate()) return {0.0, 0.5, 0.5};
    return {-area * dot(gradients[1], gradients[2]), -area * dot(gradients[2], gradients[0]),
            -area * dot(gradients[0], gradients[1])};
  }

  std::array<Point, 3> corners;
  std::array<Point, 3> gradients;
  double area;
};

class Element {
 public:
  struct QuadraturePoint {
    Barycentric barycentric;
    double weight = 0.0;  ///< The weights add up to 1.
    Shapes shapes;
  };

  /// Returns the shared element of an order from 2 to `max_order`.
  static const Element& of_order(int order);

  [[nodiscard]] std::size_t size() const { return nodes.size(); }

  /// The boundary nodes are those on the edges, in anticlockwise order from the first corner.
  [[nodiscard]] std::size_t boundary_size() const { return 3 * static_cast<std::size_t>(order); }
  [[nodiscard]] std::size_t boundary_node(std::size_t position) const;

  /// Evaluates the order + 1 shape functions that aren't zero on an edge, at the fraction `t` along
  /// it.
  [[nodiscard]] std::vector<double> shapes_on_an_edge(double t) const;

  [[nodiscard]] Shapes shapes_at(const Barycentric& barycentric) const;
  [[nodiscard]] Sample sample(const Triangle& triangle, const Shapes& shapes,
                              const double* values) const;

  int order;

  /// Each node is given by its barycentric coordinates times the order.
  std::vector<std::array<int, 3>> nodes;
  std::vector<QuadraturePoint> quadrature;  ///< The rule is exact to degree 2 order + 2.

  /// The stiffness matrix is the sum of these, each times its corner's stiffness weight.
  std::array<std::vector<double>, 3> stiffness;

  std::vector<double> mean;  ///< This is each shape function's mean over the triangle.

  /// These are the means along an edge of the shape functions of its nodes, from end to end.
  std::vector<double> mean_on_an_edge;

 private:
  explicit Element(int degree);
};

}  // namespace thalweg::seepage::detail
