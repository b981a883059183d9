// The empirical laws of a link's gradient and of a junction's angles.
#pragma once

#include <array>
#include <cmath>

#include "core/elementary.hpp"
#include "geometry/point.hpp"
#include "thalweg/terrain.hpp"

namespace thalweg::detail {

inline constexpr double default_source_gradient = 0.25;

/// Returns p, the gradient of a link of magnitude 1.
inline double source_gradient(const terrain::Options& options) {
  return options.gradient.value_or(default_source_gradient);
}

/// Evaluates scale (2u - 1)^exponent for a Shreve magnitude u. Most links have a small magnitude,
/// so those values are tabulated.
class MagnitudeLaw {
 public:
  MagnitudeLaw(double scale, double exponent) : scale_(scale), exponent_(exponent) {
    for (Index u = 1; u <= std::ssize(small_); ++u) small_[u - 1] = evaluate(u);
  }

  double operator()(Index magnitude) const {
    return magnitude <= std::ssize(small_) ? small_[magnitude - 1] : evaluate(magnitude);
  }

 private:
  [[nodiscard]] double evaluate(Index u) const {
    return scale_ * math::pow(2.0 * u - 1.0, exponent_);
  }

  double scale_;
  double exponent_;
  std::array<double, 256> small_{};
};

/// A link of magnitude u has the gradient S = p (2u - 1)^q (equation 6).
inline MagnitudeLaw gradient_law(const terrain::Options& options) {
  return {source_gradient(options), options.gradient_exponent};
}

/// Returns the cosine and sine of the entrance angle E between an inflow and the outflow of a
/// junction, from cos E = S_outflow / S_inflow (equations 4 and 5).
inline Point entrance_angle(const MagnitudeLaw& gradient, Index inflow, Index outflow) {
  const double cos = lesser(gradient(outflow) / gradient(inflow), 1.0);
  return {cos, std::sqrt(1.0 - cos * cos)};
}

/// Rotates a direction by the angle whose cosine and sine are `turn`: anticlockwise if `sign` is 1,
/// and clockwise if it is -1.
inline Point turned(Point direction, Point turn, double sign) {
  return turn.x * direction + sign * turn.y * left_of(direction);
}

inline Point heading(double radians) {
  const math::Direction direction = math::direction(radians);
  return {direction.cos, direction.sin};
}

inline double slope_of(double degrees) {
  const Point direction = heading(degrees * math::degree);
  return direction.y / direction.x;
}

/// A valley side is steeper than its link by at least this factor, or no plane would hold both.
inline constexpr double min_side_slope_ratio = 1.25;

}  // namespace thalweg::detail
