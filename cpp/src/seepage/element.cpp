#include "seepage/element.hpp"

#include <utility>

namespace thalweg::seepage::detail {
namespace {

/// Gauss and Legendre's rule of six points, on [0, 1].
std::vector<std::pair<double, double>> gauss_rule() {
  constexpr std::array<std::pair<double, double>, 3> half{
      {{0.2386191860831969086, 0.4679139345726910474},
       {0.6612093864662645137, 0.3607615730481386076},
       {0.9324695142031520278, 0.1713244923791703450}}};
  std::vector<std::pair<double, double>> rule;
  for (const auto& [place, weight] : half) {
    rule.emplace_back(0.5 - place / 2.0, weight / 2.0);
    rule.emplace_back(0.5 + place / 2.0, weight / 2.0);
  }
  return rule;
}

std::vector<std::array<int, 3>> lattice(int order) {
  std::vector<std::array<int, 3>> nodes{{order, 0, 0}, {0, order, 0}, {0, 0, order}};
  for (std::size_t edge = 0; edge < 3; ++edge) {
    for (int k = 1; k < order; ++k) {
      std::array<int, 3>& node = nodes.emplace_back();
      node[edge] = order - k;
      node[(edge + 1) % 3] = k;
    }
  }
  for (int i = 1; i < order; ++i) {
    for (int j = 1; i + j < order; ++j) nodes.push_back({i, j, order - i - j});
  }
  return nodes;
}

}  // namespace

Triangle::Triangle(Point a, Point b, Point c) : corners{a, b, c}, area(cross(b - a, c - a) / 2.0) {
  for (std::size_t k = 0; k < 3; ++k) {
    slopes[k] = (0.5 / area) * left_of(corners[(k + 2) % 3] - corners[(k + 1) % 3]);
  }
}

Element::Element(int degree)
    : order(degree), nodes(lattice(degree)), mean(size()), mean_on_an_edge(degree + 1) {
  for (auto& part : stiffness) part.resize(size() * size());
  for (const auto& [u, across] : gauss_rule()) {
    for (const auto& [v, along] : gauss_rule()) {
      const Barycentric place{u, (1.0 - u) * v, (1.0 - u) * (1.0 - v)};
      quadrature.push_back({place, 2.0 * (1.0 - u) * across * along, shapes_at(place)});
    }
    const Shapes on_edge = shapes_at({1.0 - u, u, 0.0});
    for (std::size_t a = 0; a < size(); ++a) {
      if (nodes[a][2] == 0) mean_on_an_edge[nodes[a][1]] += across * on_edge.value[a];
    }
  }
  for (const QuadraturePoint& q : quadrature) {
    for (std::size_t a = 0; a < size(); ++a) {
      mean[a] += q.weight * q.shapes.value[a];
      for (std::size_t corner = 0; corner < 3; ++corner) {
        const auto along = [&](std::size_t n) {
          return q.shapes.slope[n][(corner + 1) % 3] - q.shapes.slope[n][(corner + 2) % 3];
        };
        for (std::size_t b = 0; b < size(); ++b)
          stiffness[corner][a * size() + b] += q.weight * along(a) * along(b);
      }
    }
  }
}

const Element& Element::of_order(int order) {
  static const std::array<Element, 4> elements{Element(2), Element(3), Element(4), Element(5)};
  return elements.at(order - 2);
}

Shapes Element::shapes_at(const Barycentric& place) const {
  // Silvester's polynomials: the nth is zero at 0, 1 / order, ... and 1 at n / order.
  std::array<std::array<double, max_order + 1>, 3> value{};
  std::array<std::array<double, max_order + 1>, 3> slope{};
  for (std::size_t k = 0; k < 3; ++k) {
    value[k][0] = 1.0;
    for (int n = 1; n <= order; ++n) {
      const double factor = (order * place[k] - (n - 1)) / n;
      value[k][n] = value[k][n - 1] * factor;
      slope[k][n] = slope[k][n - 1] * factor + value[k][n - 1] * order / n;
    }
  }
  Shapes shapes;
  for (std::size_t a = 0; a < size(); ++a) {
    const auto [i, j, k] = nodes[a];
    shapes.value[a] = value[0][i] * value[1][j] * value[2][k];
    shapes.slope[a] = {slope[0][i] * value[1][j] * value[2][k],
                       value[0][i] * slope[1][j] * value[2][k],
                       value[0][i] * value[1][j] * slope[2][k]};
  }
  return shapes;
}

Sample Element::sample(const Triangle& triangle, const Shapes& shapes, const double* values) const {
  Sample result;
  Barycentric slope{};
  for (std::size_t a = 0; a < size(); ++a) {
    result.value += values[a] * shapes.value[a];
    for (std::size_t k = 0; k < 3; ++k) slope[k] += values[a] * shapes.slope[a][k];
  }
  result.gradient =
      (slope[1] - slope[0]) * triangle.slopes[1] + (slope[2] - slope[0]) * triangle.slopes[2];
  return result;
}

}  // namespace thalweg::seepage::detail
