#include "seepage/tip_element.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/elementary.hpp"
#include "core/lazy.hpp"

namespace thalweg::seepage::detail {
namespace {

namespace core = thalweg::detail;

constexpr std::array<ParticularSolution, 3> unit_solutions{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

Point complex_product(Point a, Point b) { return {a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x}; }

/// Calls visit(n - 1, psi_n) for n from 1 to `terms`, unless z is the tip, where they vanish.
template <class Visit>
void for_each_term(Point z, std::size_t terms, const Visit& visit) {
  const double radius = norm(z);
  if (radius == 0.0) return;
  const double larger = std::sqrt((radius + std::abs(z.x)) / 2.0);
  const double smaller = std::abs(z.y) / (2.0 * larger);
  const Point root{z.x > 0.0 ? larger : smaller, std::copysign(z.x > 0.0 ? smaller : larger, z.y)};
  Point previous = (1.0 / radius) * Point{root.x, -root.y};
  Point power{1.0, 0.0};
  for (std::size_t n = 1; n <= terms; ++n) {
    const Point derivative = (static_cast<double>(n) / 2.0) * previous;
    previous = power;
    power = complex_product(power, root);
    visit(n - 1, n % 2 == 1 ? Sample{power.x, {derivative.x, -derivative.y}}
                            : Sample{power.y, {derivative.y, derivative.x}});
  }
}

}  // namespace

Sample sample_series(std::span<const double> coefficients, Point z) {
  Sample sum;
  for_each_term(z, coefficients.size(), [&](std::size_t n, const Sample& term) {
    sum = {sum.value + coefficients[n] * term.value,
           sum.gradient + coefficients[n] * term.gradient};
  });
  return sum;
}

const TipElement& TipElement::of(std::size_t sides, int order) {
  static std::array<std::array<core::Lazy<TipElement>, max_order + 1>, max_tip_sides + 1> elements;
  return elements.at(sides).at(order).get(
      [&] { return TipElement(sides, Element::of_order(order)); });
}

TipElement::TipElement(std::size_t sides, const Element& element) : element_(&element) {
  for (std::size_t k = 0; k < sides; ++k) {
    const auto [cos, sin] = core::math::direction(2.0 * std::numbers::pi * static_cast<double>(k) /
                                                  static_cast<double>(sides));
    corners_.push_back({-cos, -sin});
  }
  for (std::size_t k = 0; k < sides; ++k) {
    for (int step = 0; step < element.order; ++step)
      boundary_.push_back(core::Segment{corner(k), corner(k + 1)}.at(1.0 * step / element.order));
  }
  // With fewer terms than nodes, the element would have spurious zero-energy modes.
  shape_ = {2 * boundary_size(), boundary_size()};
  std::vector<double> values(shape_.entries());
  const core::Front front{shape_, values.data()};
  integrate(front);
  factor_.resize(shape_.factor_entries());
  core::Ticker ticker;
  eliminate(front, factor_.data(), ticker);
  for (std::size_t i = 0; i < boundary_size(); ++i) {
    for (std::size_t j = 0; j <= i; ++j)
      stiffness_.push_back(-front.column(terms() + j)[terms() + i]);
  }
  add_stiffness_to_loads();
  tabulate_fan();
  for (std::size_t j = 0; j < boundary_size(); ++j) {
    std::vector<double> boundary(boundary_size());
    boundary[j] = 1.0;
    const std::vector<double> c = coefficients(boundary, {});
    leading_.push_back({c[0], c[1], c[2]});
  }
}

/// Fills the front with H and G', and starts the loads with the particular solutions' inflow.
void TipElement::integrate(const core::Front& front) {
  const auto order = static_cast<std::size_t>(element_->order);
  loads_.resize(boundary_size());
  std::vector<Sample> psi(terms());
  for (const auto& [t, weight] : gauss_rule(3 * element_->order + 8)) {
    const std::vector<double> shapes = element_->shapes_on_an_edge(t);
    for (std::size_t side = 0; side < sides(); ++side) {
      const Point z = core::Segment{corner(side), corner(side + 1)}.at(t);
      const Point outward = weight * left_of(corner(side) - corner(side + 1));
      for_each_term(z, terms(), [&](std::size_t n, const Sample& term) { psi[n] = term; });
      for (std::size_t n = 0; n < terms(); ++n) {
        for (std::size_t m = n; m < terms(); ++m)
          front.column(n)[m] += psi[m].value * dot(psi[n].gradient, outward);
      }
      for (std::size_t k = 0; k <= order; ++k) {
        const std::size_t node = (side * order + k) % boundary_size();
        // The first node is on the stream, so its u is zero.
        for (std::size_t n = 0; n < terms() && node > 0; ++n)
          front.column(n)[terms() + node] += shapes[k] * dot(psi[n].gradient, outward);
        for (std::size_t part = 0; part < 3; ++part)
          loads_[node][part] -= shapes[k] * dot(unit_solutions[part].at(z).gradient, outward);
      }
    }
  }
}

void TipElement::add_stiffness_to_loads() {
  column_sums_.resize(boundary_size());
  for (std::size_t i = 0; i < boundary_size(); ++i) {
    for (std::size_t j = 0; j < boundary_size(); ++j) {
      const double entry = stiffness_[std::max(i, j) * (std::max(i, j) + 1) / 2 + std::min(i, j)];
      column_sums_[j] += entry;
      for (std::size_t part = 0; part < 3; ++part)
        loads_[i][part] += entry * unit_solutions[part].at(boundary_[j]).value;
    }
  }
}

void TipElement::tabulate_fan() {
  for (std::size_t side = 0; side < sides(); ++side) {
    for (const auto& [at_tip, first, second] : element_->nodes)
      fan_.push_back((1.0 / element_->order) * (first * corner(side) + second * corner(side + 1)));
  }
  fan_terms_.resize(terms() * fan_.size());
  for (std::size_t k = 0; k < fan_.size(); ++k) {
    for_each_term(fan_[k], terms(), [&](std::size_t n, const Sample& term) {
      fan_terms_[n * fan_.size() + k] = term.value;
    });
  }
}

std::vector<double> TipElement::coefficients(std::span<const double> boundary,
                                             const ParticularSolution& particular) const {
  std::vector<double> solution(shape_.stride());
  for (std::size_t j = 0; j < boundary_size(); ++j)
    solution[terms() + j] = particular.at(boundary_[j]).value - boundary[j];
  back_substitute(shape_, factor_.data(), solution);
  solution.resize(terms());
  return solution;
}

std::array<double, 3> TipElement::leading_coefficients(std::span<const double> boundary,
                                                       const ParticularSolution& particular) const {
  std::array<double, 3> sums{};
  for (std::size_t j = 0; j < boundary_size(); ++j) {
    const double u = boundary[j] - particular.at(boundary_[j]).value;
    for (std::size_t n = 0; n < 3; ++n) sums[n] += leading_[j][n] * u;
  }
  return sums;
}

double TipElement::outflow(std::span<const double> boundary,
                           const ParticularSolution& particular) const {
  const double area = static_cast<double>(sides()) * cross(corner(0), corner(1)) / 2.0;
  double total = particular.source * area;
  for (std::size_t j = 1; j < boundary_size(); ++j)
    total += column_sums_[j] * boundary[j] - load(j, particular);
  return total;
}

void TipElement::fill_fan(std::span<const double> boundary, std::span<const double> coefficients,
                          const ParticularSolution& particular, double* values) const {
  const std::size_t count = fan_.size();
  core::vectorised([&] {
    for (std::size_t k = 0; k < count; ++k) values[k] = particular.at(fan_[k]).value;
    for (std::size_t n = 0; n < terms(); ++n) {
      const double coefficient = coefficients[n];
      const double* const term = &fan_terms_[n * count];
      for (std::size_t k = 0; k < count; ++k) values[k] += coefficient * term[k];
    }
  });
  // The boundary nodes keep their solved values, so that the polynomials stay continuous.
  const auto order = static_cast<std::size_t>(element_->order);
  for (std::size_t side = 0; side < sides(); ++side) {
    for (std::size_t k = 0; k <= order; ++k) {
      values[side * element_->size() + element_->boundary_node(order + k)] =
          boundary[(side * order + k) % boundary_size()];
    }
  }
}

}  // namespace thalweg::seepage::detail
