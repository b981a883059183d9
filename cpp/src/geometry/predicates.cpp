#include "geometry/predicates.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "geometry/segment_index.hpp"

namespace thalweg::detail {
namespace {

/// Returns the rounding error of a * b exactly, by Dekker's splitting of each factor in two.
/// std::fma would do the same, but MinGW's is inexact.
double product_error(double a, double b) {
  const auto upper_half = [](double value) {
    const double scaled = (0x1p27 + 1.0) * value;
    return scaled - (scaled - value);
  };
  const double a_high = upper_half(a);
  const double b_high = upper_half(b);
  const double a_low = a - a_high;
  const double b_low = b - b_high;
  return a_low * b_low - (((a * b - a_high * b_high) - a_low * b_high) - a_high * b_low);
}

/// A floating-point expansion holds a number exactly, as a sum of doubles that increase in
/// magnitude and have no bits in common.
class Expansion {
 public:
  static Expansion difference(double a, double b) {
    Expansion result;
    result.add(a);
    result.add(-b);
    return result;
  }

  [[nodiscard]] int sign() const {
    if (parts_.empty()) return 0;
    return parts_.back() > 0.0 ? 1 : -1;
  }

  /// Adds `sign` times a times b.
  void add_product(const Expansion& a, const Expansion& b, double sign = 1.0) {
    for (const double x : a.parts_) {
      for (const double y : b.parts_) {
        add(sign * product_error(x, y));
        add(sign * (x * y));
      }
    }
  }

 private:
  /// Adds one double. Each step is Knuth's two-sum, which yields the rounding error exactly.
  void add(double value) {
    if (value == 0.0) return;
    std::size_t kept = 0;
    for (const double part : parts_) {
      const double sum = value + part;
      const double rounded_part = sum - value;
      const double error = (value - (sum - rounded_part)) + (part - rounded_part);
      if (error != 0.0) parts_[kept++] = error;
      value = sum;
    }
    parts_.resize(kept);
    if (value != 0.0) parts_.push_back(value);
  }

  std::vector<double> parts_;
};

struct Offset {
  Offset(Point p, Point origin)
      : x(Expansion::difference(p.x, origin.x)), y(Expansion::difference(p.y, origin.y)) {}
  Expansion x;
  Expansion y;
};

Expansion exact_cross(const Offset& a, const Offset& b) {
  Expansion result;
  result.add_product(a.x, b.y);
  result.add_product(a.y, b.x, -1.0);
  return result;
}

}  // namespace

int exact_orientation(Point a, Point b, Point c) {
  const bool first_is_zero = a.x == c.x || b.y == c.y;
  if (first_is_zero && (a.y == c.y || b.x == c.x)) return 0;
  return exact_cross({a, c}, {b, c}).sign();
}

int exact_in_circle(Point a, Point b, Point c, Point d) {
  Expansion total;
  const auto add = [&](const Offset& p, const Offset& q, const Offset& r) {
    Expansion lifted;
    lifted.add_product(p.x, p.x);
    lifted.add_product(p.y, p.y);
    total.add_product(lifted, exact_cross(q, r));
  };
  const Offset p(a, d);
  const Offset q(b, d);
  const Offset r(c, d);
  add(p, q, r);
  add(q, r, p);
  add(r, p, q);
  return total.sign();
}

int filtered_in_circle(Point a, Point b, Point c, Point d) {
  double value = 0.0;
  double size = 0.0;
  const auto add = [&](Point p, Point q, Point r) {
    value += squared(p) * cross(q, r);
    size += squared(p) * (std::abs(q.x * r.y) + std::abs(q.y * r.x));
  };
  add(a - d, b - d, c - d);
  add(b - d, c - d, a - d);
  add(c - d, a - d, b - d);
  if (std::abs(value) > 1.2e-15 * size) return value > 0.0 ? 1 : -1;
  return exact_in_circle(a, b, c, d);
}

std::optional<Point> find_crossing(const std::vector<Segment>& segments) {
  if (segments.empty()) return std::nullopt;
  const SegmentIndex index(segments);
  std::optional<Point> crossing;
  for (std::size_t k = 0; k < segments.size() && !crossing; ++k) {
    const Segment& segment = segments[k];
    index.search_near(around(segment), 0.0, [&](std::size_t, const Segment& other) {
      if (crosses(segment, other)) crossing = segment.at(closest_approach(segment, other).s);
    });
  }
  return crossing;
}

std::vector<std::size_t> convex_hull(const std::vector<Point>& points) {
  if (points.empty()) return {};
  // This is Andrew's monotone chain. Points within the four diagonal extremes are dropped first.
  std::array<Point, 4> extremes;
  Point diagonal{1.0, 1.0};
  for (Point& extreme : extremes) {
    extreme = std::ranges::max(points, {}, [&](Point p) { return dot(p, diagonal); });
    diagonal = left_of(diagonal);
  }
  std::vector<std::size_t> order;
  for (std::size_t i = 0; i < points.size(); ++i) {
    std::size_t k = 0;
    while (k < 4 && orientation(extremes[k], extremes[(k + 1) % 4], points[i]) > 0) ++k;
    if (k < 4) order.push_back(i);
  }
  std::ranges::sort(order, {},
                    [&](std::size_t i) { return std::tuple(points[i].x, points[i].y, i); });
  std::vector<std::size_t> hull;
  for (int half = 0; half < 2; ++half) {
    const std::size_t kept = hull.size();
    for (const std::size_t i : order) {
      while (hull.size() >= kept + 2 &&
             orientation(points[hull[hull.size() - 2]], points[hull.back()], points[i]) <= 0)
        hull.pop_back();
      hull.push_back(i);
    }
    hull.pop_back();
    std::ranges::reverse(order);
  }
  return hull;
}

}  // namespace thalweg::detail
