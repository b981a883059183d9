// Lagrange triangles of any order, with their nodes in the order of Field::values.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "geometry/point.hpp"

namespace thalweg::seepage::detail {

using thalweg::detail::Point;
using Barycentric = std::array<double, 3>;

inline constexpr int max_order = 5;
inline constexpr std::size_t max_element_nodes = (max_order + 1) * (max_order + 2) / 2;

struct Shapes {
  std::array<double, max_element_nodes> value{};
  std::array<Barycentric, max_element_nodes> slope{};  ///< By each barycentric coordinate.
};

struct Sample {
  double value = 0.0;
  Point gradient;
};

/// A triangle's corners, and the gradients of its barycentric coordinates.
struct Triangle {
  Triangle(Point a, Point b, Point c);

  [[nodiscard]] Point at(const Barycentric& place) const {
    return corners[0] + place[1] * (corners[1] - corners[0]) + place[2] * (corners[2] - corners[0]);
  }
  [[nodiscard]] Barycentric place_of(Point p) const {
    return {dot(slopes[0], p - corners[1]), dot(slopes[1], p - corners[2]),
            dot(slopes[2], p - corners[0])};
  }

  std::array<Point, 3> corners;
  std::array<Point, 3> slopes;
  double area;
};

class Element {
 public:
  struct QuadraturePoint {
    Barycentric place;
    double weight = 0.0;  ///< They add up to 1.
    Shapes shapes;
  };

  /// For an order from 2 to `max_order`.
  static const Element& of_order(int order);

  [[nodiscard]] std::size_t size() const { return nodes.size(); }
  [[nodiscard]] Shapes shapes_at(const Barycentric& place) const;
  [[nodiscard]] Sample sample(const Triangle& triangle, const Shapes& shapes,
                              const double* values) const;

  int order;
  std::vector<std::array<int, 3>> nodes;    ///< Barycentric coordinates, times the order.
  std::vector<QuadraturePoint> quadrature;  ///< Exact to degree 10.

  /// The stiffness matrix is the sum of these, each times half the cotangent of its corner's angle.
  std::array<std::vector<double>, 3> stiffness;

  std::vector<double> mean;  ///< Of each shape function over the triangle.
  std::vector<double>
      mean_on_an_edge;  ///< Of the order + 1 that aren't zero there, from end to end.

 private:
  explicit Element(int degree);
};

}  // namespace thalweg::seepage::detail
