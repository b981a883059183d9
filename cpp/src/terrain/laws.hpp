// The empirical laws of a link's gradient and of a junction's angles.
#pragma once

#include <array>
#include <cmath>

#include "core/elementary.hpp"
#include "geometry/point.hpp"
#include "thalweg/terrain.hpp"

namespace thalweg::detail {

inline constexpr double usual_gradient = 0.25;

/// The gradient of a link of magnitude 1.
inline double source_gradient(const terrain::Options& options) {
  return options.gradient.value_or(usual_gradient);
}

/// scale (2u - 1)^exponent for each magnitude u. Most links are small, so their values are kept.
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

/// Equation 6.
inline MagnitudeLaw gradient_law(const terrain::Options& options) {
  return {source_gradient(options), options.gradient_exponent};
}

/// Equations 4 and 5: the cosine and sine of the turn from an inflow to the outflow.
inline Point entrance(const MagnitudeLaw& gradient, Index inflow, Index outflow) {
  const double cos = lesser(gradient(outflow) / gradient(inflow), 1.0);
  return {cos, std::sqrt(1.0 - cos * cos)};
}

/// Anticlockwise if `sign` is 1, and clockwise if it is -1.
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
inline constexpr double least_steepening = 1.25;

}  // namespace thalweg::detail
