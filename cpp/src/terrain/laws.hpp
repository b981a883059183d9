// The empirical laws of a link's gradient and of a junction's angles.
#pragma once

#include <cmath>

#include "core/elementary.hpp"
#include "geometry/point.hpp"
#include "thalweg/terrain.hpp"

namespace thalweg::detail {

inline constexpr double usual_gradient = 0.25;

/// Equation 6.
inline double link_gradient(const terrain::Options& options, Index magnitude) {
  return options.gradient.value_or(usual_gradient) *
         math::pow(2.0 * magnitude - 1.0, options.gradient_exponent);
}

/// Equations 4 and 5: the cosine and sine of the turn from an inflow to the outflow.
inline Point entrance(const terrain::Options& options, Index inflow, Index outflow) {
  const double cos = lesser(link_gradient(options, outflow) / link_gradient(options, inflow), 1.0);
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
