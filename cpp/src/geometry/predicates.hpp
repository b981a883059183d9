// These geometric predicates give signs that rounding can't change. Plain arithmetic decides where
// its error bound allows, after Shewchuk (1997), and exact sums of doubles decide the rest.
#pragma once

#include <cmath>
#include <optional>
#include <vector>

#include "geometry/point.hpp"

namespace thalweg::detail {

/// These two evaluate `orientation` and `in_circle` in exact arithmetic.
int exact_orientation(Point a, Point b, Point c);
int exact_in_circle(Point a, Point b, Point c, Point d);

/// Evaluates `in_circle` with the tightest error bound, for points that are nearly on one circle.
int filtered_in_circle(Point a, Point b, Point c, Point d);

/// Returns 1 if c is left of the line from a to b, -1 if it is right of it, and 0 if it is on it.
inline int orientation(Point a, Point b, Point c) {
  const double left = (a.x - c.x) * (b.y - c.y);
  const double right = (a.y - c.y) * (b.x - c.x);
  if (std::abs(left - right) > 4e-16 * (std::abs(left) + std::abs(right)))
    return left > right ? 1 : -1;
  return exact_orientation(a, b, c);
}

/// Returns 1 if d is inside the circle through the anticlockwise a, b and c, -1 if it is outside,
/// and 0 if it is on the circle.
inline int in_circle(Point a, Point b, Point c, Point d) {
  const Point p = a - d;
  const Point q = b - d;
  const Point r = c - d;
  const double value =
      squared(p) * cross(q, r) + squared(q) * cross(r, p) + squared(r) * cross(p, q);
  // This bound on the sum of the terms' sizes is cheaper than the sum, and nearly always decides.
  const double bound = squared(p) * squared(q) + squared(r) * (squared(p) + squared(q));
  if (std::abs(value) > 1.3e-15 * bound) return value > 0.0 ? 1 : -1;
  return filtered_in_circle(a, b, c, d);
}

/// Tells whether two segments cross at a point inside both. Segments that only touch don't cross.
inline bool crosses(const Segment& a, const Segment& b) {
  if (a.from == b.from || a.from == b.to || a.to == b.from || a.to == b.to) return false;
  return squared_gap(around(a), around(b)) == 0.0 &&
         orientation(a.from, a.to, b.from) * orientation(a.from, a.to, b.to) < 0 &&
         orientation(b.from, b.to, a.from) * orientation(b.from, b.to, a.to) < 0;
}

/// Returns a point where two of the segments cross, if there is one.
std::optional<Point> find_crossing(const std::vector<Segment>& segments);

/// Returns the indices of the corners of the convex hull, anticlockwise.
std::vector<std::size_t> convex_hull(const std::vector<Point>& points);

}  // namespace thalweg::detail
