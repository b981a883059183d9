#include "seepage/element.hpp"

#include <numbers>
#include <utility>

#include "core/elementary.hpp"
#include "core/lazy.hpp"

namespace thalweg::seepage::detail {
namespace {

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

std::vector<std::pair<double, double>> gauss_rule(int count) {
  std::vector<std::pair<double, double>> rule;
  for (int k = 0; k < count; ++k) {
    // Newton's method finds a root of Legendre's polynomial, from Tricomi's estimate.
    double x = thalweg::detail::math::direction(std::numbers::pi * (k + 0.75) / (count + 0.5)).cos;
    double derivative = 0.0;
    for (int step = 0; step < 6; ++step) {
      double value = 1.0;
      double previous = 0.0;
      for (int n = 1; n <= count; ++n)
        previous = std::exchange(value, ((2 * n - 1) * x * value - (n - 1) * previous) / n);
      derivative = count * (x * value - previous) / (x * x - 1.0);
      x -= value / derivative;
    }
    rule.emplace_back((1.0 - x) / 2.0, 1.0 / ((1.0 - x * x) * derivative * derivative));
  }
  return rule;
}

Triangle::Triangle(Point a, Point b, Point c) : corners{a, b, c}, area(cross(b - a, c - a) / 2.0) {
  for (std::size_t k = 0; k < 3; ++k) {
    gradients[k] = (0.5 / area) * left_of(corners[(k + 2) % 3] - corners[(k + 1) % 3]);
  }
}

Element::Element(int degree)
    : order(degree), nodes(lattice(degree)), mean(size()), mean_on_an_edge(degree + 1) {
  for (auto& part : stiffness) part.resize(size() * size());
  const auto rule = gauss_rule(order + 2);
  for (const auto& [u, across] : rule) {
    for (const auto& [v, along] : rule) {
      const Barycentric barycentric{u, (1.0 - u) * v, (1.0 - u) * (1.0 - v)};
      quadrature.push_back({barycentric, 2.0 * (1.0 - u) * across * along, shapes_at(barycentric)});
    }
    const std::vector<double> on_edge = shapes_on_an_edge(u);
    for (int k = 0; k <= order; ++k) mean_on_an_edge[k] += across * on_edge[k];
  }
  for (const QuadraturePoint& q : quadrature) {
    for (std::size_t a = 0; a < size(); ++a) {
      mean[a] += q.weight * q.shapes.value[a];
      for (std::size_t corner = 0; corner < 3; ++corner) {
        const auto along = [&](std::size_t n) {
          return q.shapes.derivative[n][(corner + 1) % 3] -
                 q.shapes.derivative[n][(corner + 2) % 3];
        };
        for (std::size_t b = 0; b < size(); ++b)
          stiffness[corner][a * size() + b] += q.weight * along(a) * along(b);
      }
    }
  }
}

const Element& Element::of_order(int order) {
  static std::array<thalweg::detail::Lazy<Element>, max_order + 1> elements;
  return elements.at(order).get([&] { return Element(order); });
}

std::size_t Element::boundary_node(std::size_t position) const {
  const std::size_t side = position / order;
  const std::size_t step = position % order;
  return step == 0 ? side : 3 + side * (order - 1) + step - 1;
}

std::vector<double> Element::shapes_on_an_edge(double t) const {
  const Shapes shapes = shapes_at({1.0 - t, t, 0.0});
  std::vector<double> values(order + 1);
  for (std::size_t k = 0; k < values.size(); ++k) values[k] = shapes.value[boundary_node(k)];
  return values;
}

Shapes Element::shapes_at(const Barycentric& barycentric) const {
  // Silvester's polynomials: the nth is zero at 0, 1 / order, ... and 1 at n / order.
  std::array<std::array<double, max_order + 1>, 3> value{};
  std::array<std::array<double, max_order + 1>, 3> derivative{};
  for (std::size_t k = 0; k < 3; ++k) {
    value[k][0] = 1.0;
    for (int n = 1; n <= order; ++n) {
      const double factor = (order * barycentric[k] - (n - 1)) / n;
      value[k][n] = value[k][n - 1] * factor;
      derivative[k][n] = derivative[k][n - 1] * factor + value[k][n - 1] * order / n;
    }
  }
  Shapes shapes;
  for (std::size_t a = 0; a < size(); ++a) {
    const auto [i, j, k] = nodes[a];
    shapes.value[a] = value[0][i] * value[1][j] * value[2][k];
    shapes.derivative[a] = {derivative[0][i] * value[1][j] * value[2][k],
                            value[0][i] * derivative[1][j] * value[2][k],
                            value[0][i] * value[1][j] * derivative[2][k]};
  }
  return shapes;
}

Sample Element::sample(const Triangle& triangle, const Shapes& shapes, const double* values) const {
  Sample result;
  Barycentric derivative{};
  for (std::size_t a = 0; a < size(); ++a) {
    result.value += values[a] * shapes.value[a];
    for (std::size_t k = 0; k < 3; ++k) derivative[k] += values[a] * shapes.derivative[a][k];
  }
  result.gradient = (derivative[1] - derivative[0]) * triangle.gradients[1] +
                    (derivative[2] - derivative[0]) * triangle.gradients[2];
  return result;
}

}  // namespace thalweg::seepage::detail
