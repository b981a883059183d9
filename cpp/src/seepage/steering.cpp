#include "seepage/steering.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/elementary.hpp"

namespace thalweg::seepage::detail {
namespace {

constexpr double response = 2.0 / (3.0 * std::numbers::pi);

/// In radians. The linear theory means nothing for a sharper turn, which takes several steps.
constexpr double sharpest_turn = 0.5;

/// A kink beside a much longer segment is a true corner, and isn't spread along all of that.
constexpr double widest_spread = 3.0;

/// The integral of s^(-1/2) times the ramp that is 1 at `peak` and 0 at `foot`.
double ramp_integral(double peak, double foot) {
  const double a = std::sqrt(peak);
  const double b = std::sqrt(foot);
  return 2.0 / 3.0 * std::abs(peak - foot) * (a + 2.0 * b) / ((a + b) * (a + b));
}

/// A node's share of the smooth curve: curvature that falls linearly to the nodes on both sides.
struct Hat {
  Hat(double distance, double ahead, double behind) {
    const double front = std::min(ahead, widest_spread * behind);
    const double back = std::min(behind, widest_spread * ahead);
    width = (front + back) / 2.0;
    integral = ramp_integral(distance, std::max(0.0, distance - front)) +
               ramp_integral(distance, distance + back);
  }

  double width;
  double integral;
};

}  // namespace

Point turned(Point direction, double angle) {
  const auto [cos, sin] = thalweg::detail::math::direction(angle);
  return cos * direction + sin * left_of(direction);
}

double angle_between(Point from, Point to) {
  return thalweg::detail::math::atan2(cross(from, to), dot(from, to));
}

double memory_of_kinks(std::span<const Point> path) {
  double total = 0.0;
  double distance = 0.0;
  for (std::size_t k = path.size() - 2; k > 0; --k) {
    distance += norm(path[k + 1] - path[k]);
    total += angle_between(path[k] - path[k - 1], path[k + 1] - path[k]) / std::sqrt(distance);
  }
  return response * total;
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
    const double curvature =
        angle_between(path[k] - path[k - 1], path[k + 1] - path[k]) / hat.width;
    known += curvature * hat.integral;
    if (k + 1 == tip) previous_curvature = curvature;
  }
  // The curvature at the new tip is extrapolated from the two nodes behind it.
  const Hat hat(length, length, last);
  const double at_tip = ramp_integral(0.0, length);
  const double reach = tip > 1 ? std::min(length / last, widest_spread) : 0.0;
  // The kernel's next term is 9 (a3 / a1) s^(1/2). Its integral passes its sum by -zeta(-1/2).
  const double ratio = field.a1 > 0.0 ? std::clamp(length * field.a3 / field.a1, -0.3, 0.3) : 0.0;
  const double resistance =
      hat.integral + (1.0 + reach) * at_tip + 9.0 * 0.207886 * ratio * std::sqrt(length);
  const double curvature =
      (field.push / response - known + reach * previous_curvature * at_tip) / resistance;
  const double angle = std::clamp(curvature * hat.width, -sharpest_turn, sharpest_turn);
  return path[tip] + length * turned(unit(path[tip] - path[tip - 1]), angle);
}

}  // namespace thalweg::seepage::detail
