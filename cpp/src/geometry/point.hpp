// This file has the arithmetic of points, segments and bounding boxes.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>

#include "core/simd.hpp"
#include "thalweg/geometry.hpp"

namespace thalweg::detail {

struct Point {
  double x = 0.0;
  double y = 0.0;

  friend bool operator==(Point, Point) = default;
};

inline Point operator+(Point a, Point b) { return {a.x + b.x, a.y + b.y}; }
inline Point operator-(Point a, Point b) { return {a.x - b.x, a.y - b.y}; }
inline Point operator*(double scale, Point a) { return {scale * a.x, scale * a.y}; }
inline double dot(Point a, Point b) { return a.x * b.x + a.y * b.y; }
inline double cross(Point a, Point b) { return a.x * b.y - a.y * b.x; }
/// Returns the squared length of a vector.
inline double squared(Point a) { return dot(a, a); }
inline double norm(Point a) { return std::sqrt(squared(a)); }
/// Rotates a vector anticlockwise by a right angle.
inline Point left_of(Point a) { return {-a.y, a.x}; }

/// Scales a vector to unit length. The zero vector stays zero.
inline Point unit(Point a) {
  const double size = norm(a);
  return size > 0.0 ? (1.0 / size) * a : a;
}

inline Point at(const Polyline& line, std::size_t i) { return {line.x[i], line.y[i]}; }
inline Point last(const Polyline& line) { return {line.x.back(), line.y.back()}; }
inline Point chord(const Polyline& line) { return last(line) - at(line, 0); }

/// Returns the unit normal that points to the left of a line at one of its points.
inline Point normal_at(const Polyline& line, std::size_t i) {
  return left_of(unit(at(line, std::min(i + 1, line.size() - 1)) - at(line, i - (i > 0 ? 1 : 0))));
}

inline void put(Polyline& line, std::size_t i, Point p) {
  line.x[i] = p.x;
  line.y[i] = p.y;
}

inline void append(Polyline& line, Point p) {
  line.x.push_back(p.x);
  line.y.push_back(p.y);
}

/// Appends points `begin` up to `end` of another line.
inline void append(Polyline& to, const Polyline& from, std::size_t begin, std::size_t end) {
  to.x.insert(to.x.end(), from.x.data() + begin, from.x.data() + end);
  to.y.insert(to.y.end(), from.y.data() + begin, from.y.data() + end);
}

inline void resize(Polyline& line, std::size_t size) {
  line.x.resize(size);
  line.y.resize(size);
}

struct Segment {
  Point from;
  Point to;

  /// Interpolates from t = 0 to t = 1, and is exact at both ends.
  [[nodiscard]] Point at(double t) const { return t == 1.0 ? to : from + t * (to - from); }

  /// Returns the t in [0, 1] of the point that is nearest to `p`.
  [[nodiscard]] double project(Point p) const {
    const double size = squared(to - from);
    return size > 0.0 ? std::clamp(dot(p - from, to - from) / size, 0.0, 1.0) : 0.0;
  }
};

inline Segment segment(const Polyline& line, std::size_t i) {
  return {at(line, i), at(line, i + 1)};
}

/// Two segments come nearest at the fraction `s` along the first and `t` along the second.
struct Approach {
  double s = 0.0;
  double t = 0.0;
  double squared_gap = std::numeric_limits<double>::infinity();
};

inline Approach closest_approach(const Segment& a, const Segment& b) {
  const double determinant = cross(a.to - a.from, b.to - b.from);
  Approach best;
  const auto consider = [&](double s, double t) {
    const double gap = squared(a.at(s) - b.at(t));
    if (gap < best.squared_gap) best = {s, t, gap};
  };
  if (determinant != 0.0) {
    const double s = cross(b.from - a.from, b.to - b.from) / determinant;
    const double t = cross(b.from - a.from, a.to - a.from) / determinant;
    // The gap is measured and not taken as zero, since collinear segments make s and t noise.
    if (s >= 0.0 && s <= 1.0 && t >= 0.0 && t <= 1.0) consider(s, t);
  }
  consider(0.0, b.project(a.from));
  consider(1.0, b.project(a.to));
  consider(a.project(b.from), 0.0);
  consider(a.project(b.to), 1.0);
  return best;
}

/// A bounding box is aligned with the axes, and is empty by default.
struct Box {
  Point low{std::numeric_limits<double>::infinity(), std::numeric_limits<double>::infinity()};
  Point high{-std::numeric_limits<double>::infinity(), -std::numeric_limits<double>::infinity()};
};

inline Box around(Point p) { return {p, p}; }

inline Box merged(const Box& a, const Box& b) {
  return {{lesser(a.low.x, b.low.x), lesser(a.low.y, b.low.y)},
          {greater(a.high.x, b.high.x), greater(a.high.y, b.high.y)}};
}

inline Box around(const Segment& s) { return merged(around(s.from), around(s.to)); }

/// Returns the squared distance between two boxes, which is zero if they overlap.
inline double squared_gap(const Box& a, const Box& b) {
  // (d + |d|) / 2 is max(d, 0) without the branch that compilers make of it.
  const double dx = greater(a.low.x - b.high.x, b.low.x - a.high.x);
  const double dy = greater(a.low.y - b.high.y, b.low.y - a.high.y);
  return 0.25 * squared({dx + std::abs(dx), dy + std::abs(dy)});
}

}  // namespace thalweg::detail
