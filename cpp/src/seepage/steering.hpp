// How far a tip must turn to keep a2 zero, to second order in the step.
//
// To first order in its bends, a stream of curvature c(s) at the distance s behind its tip has
//
//   a2 / a1 = push - 2 / (3 pi) integral(c(s) s^(-1/2) ds),
//
// where the push comes from all else and varies smoothly. The integral remembers kinks so strongly
// that setting a polygon's own a2 to zero would be accurate only to the square root of the step.
// So the push is read from the polygon that was meshed, and the new bend is chosen to cancel it on
// a smooth curve through the same nodes.
#pragma once

#include <span>

#include "geometry/point.hpp"

namespace thalweg::seepage::detail {

using thalweg::detail::Point;

/// The second term for a polygon that ends at its tip, without its minus sign.
double memory_of_kinks(std::span<const Point> path);

struct Expansion {
  double a1 = 0.0;
  double a2 = 0.0;
  double a3 = 0.0;
  double push = 0.0;
};

/// Where a path that ends at its tip goes on to in a step of `length`.
Point steer(std::span<const Point> path, double length, const Expansion& field);

/// `direction` turned anticlockwise by an angle in radians.
Point turned(Point direction, double angle);

/// In radians, anticlockwise.
double angle_between(Point from, Point to);

}  // namespace thalweg::seepage::detail
