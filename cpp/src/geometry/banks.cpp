// Finds the line midway between two banks.
//
// The banks are cut to the reach that both cover, and their points are paired in order by dynamic
// time warping, so that no pair can reach across the neck of a loop. The warping is solved on every
// second point first, and then only near that solution, which takes time in proportion to the
// length. The midpoint of each pair is then moved until it is equally far from both banks.
#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "core/check.hpp"
#include "geometry/point.hpp"
#include "geometry/polyline.hpp"
#include "geometry/segment_index.hpp"
#include "thalweg/geometry.hpp"

namespace thalweg {
namespace detail {
namespace {

/// A bank answers where its nearest point to another is.
class Bank {
 public:
  explicit Bank(Polyline points) : line_(std::move(points)), index_(segments_of(line_)) {
    for (std::size_t i = 0; i + 1 < line_.size(); ++i)
      along_.push_back(along_.back() + norm(at(line_, i + 1) - at(line_, i)));
  }

  [[nodiscard]] double length() const { return along_.back(); }
  [[nodiscard]] Point nearest(Point p) const { return index_.nearest(p).point; }

  /// Returns the distance along the bank of the point that is nearest to `p`.
  [[nodiscard]] double station(Point p) const {
    const SegmentIndex::Nearest found = index_.nearest(p);
    return along_[found.segment] + norm(found.point - at(line_, found.segment));
  }

  [[nodiscard]] Point point(double station) const {
    const auto after = std::upper_bound(along_.begin() + 1, along_.end() - 1, station);
    const auto i = static_cast<std::size_t>(after - along_.begin()) - 1;
    const double size = along_[i + 1] - along_[i];
    return segment(line_, i).at(size > 0.0 ? std::clamp((station - along_[i]) / size, 0.0, 1.0)
                                           : 0.0);
  }

  [[nodiscard]] std::vector<Point> points(double from, double to, double spacing) const {
    require_point_count(to - from, spacing);
    const double steps = std::max(1.0, std::ceil((to - from) / spacing));
    std::vector<Point> even(static_cast<std::size_t>(steps) + 1);
    for (std::size_t k = 0; k < even.size(); ++k)
      even[k] = point(from + (to - from) * static_cast<double>(k) / steps);
    return even;
  }

 private:
  Polyline line_;
  SegmentIndex index_;
  std::vector<double> along_{0.0};
};

/// These describe the places where each bank is the other's nearest.
struct Facing {
  double width = 0.0;      ///< This is their median distance apart.
  double agreement = 0.0;  ///< This is positive if the banks run the same way.
  double side = 0.0;  ///< This is from -1 to 1, and 1 if the other bank is always on the right.
};

Facing facing_of(const Bank& bank, const Bank& other) {
  Facing facing;
  std::vector<double> gaps;
  constexpr int samples = 2000;
  for (int k = 0; k <= samples; ++k) {
    const double s = bank.length() * k / samples;
    const Point p = bank.point(s);
    const double t = other.station(p);
    const Point q = other.point(t);
    const double gap = norm(q - p);
    if (gap == 0.0 || std::abs(bank.station(q) - s) > gap / 2) continue;
    const Point heading = unit(bank.point(s + gap) - bank.point(s - gap));
    if (std::abs(cross(heading, q - p)) < gap / 2) continue;
    gaps.push_back(gap);
    facing.agreement += dot(heading, unit(other.point(t + gap) - other.point(t - gap)));
    facing.side += cross(heading, q - p) < 0.0 ? 1.0 : -1.0;
  }
  if (gaps.empty())
    fail("the banks don't face each other anywhere: give the two sides of one reach");
  std::ranges::sort(gaps);
  facing.width = gaps[gaps.size() / 2];
  facing.side /= static_cast<double>(gaps.size());
  return facing;
}

/// Returns the stations on both banks at which the shorter one ends, given those of their ends.
std::pair<double, double> common_end(const Bank& a, double end_a, const Bank& b, double end_b) {
  // The end of a bank that overhangs is far from the other, or else isn't its nearest point.
  const auto misfit = [](const Bank& bank, double end, const Bank& other) {
    const Point opposite = other.nearest(bank.point(end));
    return norm(opposite - bank.point(end)) + std::abs(bank.station(opposite) - end);
  };
  if (misfit(a, end_a, b) <= misfit(b, end_b, a)) return {end_a, b.station(a.point(end_a))};
  return {a.station(b.point(end_b)), end_b};
}

using Pairs = std::vector<std::pair<std::size_t, std::size_t>>;

/// Pairs every `stride`th point of two lines in order, with the least sum of distances. `coarse`
/// is the answer for twice the stride, or is empty.
Pairs warp(const std::vector<Point>& a, const std::vector<Point>& b, std::size_t stride,
           const Pairs& coarse) {
  constexpr std::size_t margin = 24;
  const std::size_t rows = (a.size() + stride - 1) / stride;
  const std::size_t columns = (b.size() + stride - 1) / stride;
  std::vector<std::size_t> begin(rows, coarse.empty() ? 0 : columns);
  std::vector<std::size_t> end(rows, coarse.empty() ? columns : 0);
  for (const auto& [i, j] : coarse) {
    for (std::size_t row = 2 * i - std::min(2 * i, margin); row < std::min(rows, 2 * i + margin);
         ++row) {
      begin[row] = std::min(begin[row], 2 * j - std::min(2 * j, margin));
      end[row] = std::max(end[row], std::min(columns, 2 * j + margin));
    }
  }
  std::vector<std::size_t> offset(rows + 1);
  for (std::size_t i = 0; i < rows; ++i) offset[i + 1] = offset[i] + end[i] - begin[i];
  std::vector<bool> is_from_above(offset.back());
  std::vector<double> cost(columns, HUGE_VAL);
  cost[0] = 0.0;
  for (std::size_t i = 0; i < rows; ++i) {
    double before = HUGE_VAL;
    for (std::size_t j = begin[i]; j < end[i]; ++j) {
      is_from_above[offset[i] + j - begin[i]] = cost[j] <= before;
      before = cost[j] = std::min(cost[j], before) + norm(a[i * stride] - b[j * stride]);
    }
  }
  Pairs pairs{{rows - 1, columns - 1}};
  for (auto [i, j] = pairs.back(); i + j > 0; pairs.emplace_back(i, j))
    --(is_from_above[offset[i] + j - begin[i]] ? i : j);
  std::ranges::reverse(pairs);
  return pairs;
}

Polyline midpoints(const std::vector<Point>& a, const std::vector<Point>& b) {
  std::size_t stride = 1;
  while (std::max(a.size(), b.size()) > 1000 * stride) stride *= 2;
  Pairs pairs;
  for (; stride > 0; stride /= 2) pairs = warp(a, b, stride, pairs);
  Polyline middle;
  for (const auto& [i, j] : pairs) append(middle, 0.5 * (a[i] + b[j]));
  return middle;
}

Polyline reversed_bank(Polyline line) {
  std::ranges::reverse(line.x);
  std::ranges::reverse(line.y);
  return line;
}

}  // namespace
}  // namespace detail

Midline midline(const Polyline& left, const Polyline& right) {
  using detail::Bank;
  using detail::Point;
  detail::require_line("left", left);
  detail::require_line("right", right);
  Bank a(left);
  Bank b(right);
  if (a.length() == 0.0 || b.length() == 0.0) detail::fail("a bank needs 2 distinct points");
  const bool is_left_shorter = a.length() <= b.length();
  const detail::Facing facing = is_left_shorter ? facing_of(a, b) : facing_of(b, a);
  if (std::abs(facing.side) < 0.6)
    detail::fail("the banks cross each other again and again: give the two sides of one survey");

  Midline result;
  result.are_opposed = facing.agreement < 0.0;
  const bool is_left_on_left = (facing.side > 0.0) == (is_left_shorter || result.are_opposed);
  if (!result.are_opposed) {
    result.are_swapped = !is_left_on_left;
  } else if (is_left_on_left) {
    b = Bank(detail::reversed_bank(right));
  } else {
    a = Bank(detail::reversed_bank(left));
  }
  const auto [from_a, from_b] = common_end(a, 0.0, b, 0.0);
  const auto [to_a, to_b] = common_end(a, a.length(), b, b.length());
  if (std::min(to_a - from_a, to_b - from_b) < facing.width / 2) {
    detail::fail("the banks are " + detail::show(facing.width) +
                 " m apart, and run side by side for less than half of that");
  }
  result.left_out = a.length() - (to_a - from_a) + b.length() - (to_b - from_b);

  const double spacing = facing.width / 8;
  const Bank middle(
      detail::midpoints(a.points(from_a, to_a, spacing), b.points(from_b, to_b, spacing)));
  for (Point p : middle.points(0.0, middle.length(), spacing)) {
    for (int pass = 0; pass < 3; ++pass) {
      const Point to_left = a.nearest(p) - p;
      const Point to_right = b.nearest(p) - p;
      p = p + (norm(to_left) - norm(to_right)) / 2 * unit(unit(to_left) - unit(to_right));
    }
    append(result.line, p);
    result.width.push_back(norm(a.nearest(p) - p) + norm(b.nearest(p) - p));
  }
  return result;
}

}  // namespace thalweg
