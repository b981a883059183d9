#include "seepage/steering.hpp"

#include <algorithm>
#include <cmath>

#include "core/elementary.hpp"

namespace thalweg::seepage::detail {
namespace {

/// The constant -zeta(-1/2) of equation (3) in steering.hpp.
constexpr double minus_zeta_of_minus_half = 0.207886;

/// The linear theory fails for a turn of more radians than this, so that takes several steps.
constexpr double max_turn = 0.5;

/// A kink beside a much longer segment is a true corner, so its hat function covers at most this
/// many times the shorter segment.
constexpr double max_length_ratio = 3.0;

/// Integrates s^(-1/2) times the linear function that is 1 at `peak` and 0 at `base`, between the
/// two.
double ramp_integral(double peak, double base) {
  const double a = std::sqrt(peak);
  const double b = std::sqrt(base);
  return 2.0 / 3.0 * std::abs(peak - base) * (a + 2.0 * b) / ((a + b) * (a + b));
}

/// The hat function of a node at `distance` behind the tip, between segments of the lengths `ahead`
/// and `behind`.
struct Hat {
  Hat(double distance, double ahead, double behind) {
    const double front = std::min(ahead, max_length_ratio * behind);
    const double back = std::min(behind, max_length_ratio * ahead);
    area = (front + back) / 2.0;
    integral = ramp_integral(distance, std::max(0.0, distance - front)) +
               ramp_integral(distance, distance + back);
  }

  double area;
  double integral;  ///< This is the integral of the hat function times s^(-1/2).
};

}  // namespace

Point rotated(Point direction, double angle) {
  const auto [cos, sin] = thalweg::detail::math::direction(angle);
  return cos * direction + sin * left_of(direction);
}

double angle_between(Point from, Point to) {
  return thalweg::detail::math::atan2(cross(from, to), dot(from, to));
}

double kink_term_of(std::span<const Point> path) {
  double total = 0.0;
  double distance = 0.0;
  for (std::size_t k = path.size() - 2; k > 0; --k) {
    distance += norm(path[k + 1] - path[k]);
    total += angle_between(path[k] - path[k - 1], path[k + 1] - path[k]) / std::sqrt(distance);
  }
  return curvature_response * total;
}

Point steer(std::span<const Point> path, double length, const Expansion& field) {
  const std::size_t tip = path.size() - 1;
  const double last = norm(path[tip] - path[tip - 1]);
  double known = 0.0;
  double previous_curvature = 0.0;
  double distance = length;
  for (std::size_t k = tip - 1; k > 0; --k) {
    const double ahead = norm(path[k + 1] - path[k]);
    const Hat hat(distance += ahead, ahead, norm(path[k] - path[k - 1]));
    const double curvature = angle_between(path[k] - path[k - 1], path[k + 1] - path[k]) / hat.area;
    known += curvature * hat.integral;
    if (k + 1 == tip) previous_curvature = curvature;
  }
  // The curvature at the new tip is (1 + extrapolation) curvature - extrapolation
  // previous_curvature.
  const Hat hat(length, length, last);
  const double tip_weight = ramp_integral(0.0, length);
  const double extrapolation = tip > 1 ? std::min(length / last, max_length_ratio) : 0.0;
  const double scaled_a3 =
      field.a1 > 0.0 ? std::clamp(length * field.a3 / field.a1, -max_scaled_a3, max_scaled_a3)
                     : 0.0;
  // The left side of equation (4) is `coefficient` times the unknown curvature, plus known terms.
  const double coefficient =
      hat.integral + (1.0 + extrapolation) * tip_weight +
      a3_kernel_factor * minus_zeta_of_minus_half * scaled_a3 * std::sqrt(length);
  const double curvature = (field.forcing / curvature_response - known +
                            extrapolation * previous_curvature * tip_weight) /
                           coefficient;
  const double angle = std::clamp(curvature * hat.area, -max_turn, max_turn);
  return path[tip] + length * rotated(unit(path[tip] - path[tip - 1]), angle);
}

}  // namespace thalweg::seepage::detail
