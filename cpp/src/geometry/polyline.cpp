#include "geometry/polyline.hpp"

#include <cmath>
#include <limits>
#include <string>

#include "core/check.hpp"
#include "core/elementary.hpp"
#include "core/simd.hpp"
#include "geometry/point.hpp"
#include "thalweg/core.hpp"

namespace thalweg {
namespace detail {

void require_line(std::string_view name, const Polyline& line, std::size_t fewest) {
  if (line.size() < fewest || line.size() > max_line_points) {
    fail(std::string(name) + " must have between " + std::to_string(fewest) + " and " +
         std::to_string(max_line_points) + " points, not " + std::to_string(line.size()));
  }
  require_points(name, line);
}

void require_points(std::string_view name, const Polyline& line) {
  const std::string label(name);
  if (line.x.size() != line.y.size()) {
    fail(label + " has " + std::to_string(line.x.size()) + " x values but " +
         std::to_string(line.y.size()) + " y values");
  }
  for (std::size_t i = 0; i < line.size(); ++i) {
    if (std::abs(line.x[i]) <= max_coordinate && std::abs(line.y[i]) <= max_coordinate) continue;
    fail(label + ": point " + std::to_string(i) + " is (" + show(line.x[i]) + ", " +
         show(line.y[i]) + "), but coordinates must be finite and within " + show(max_coordinate));
  }
}

void require_point_count(double length, double spacing) {
  if (length / spacing < static_cast<double>(max_line_points - 1)) return;
  fail("a line " + show(length) + " m long needs " + show(length / spacing) +
       " points at a spacing of " + show(spacing) + " m, and the limit is " +
       std::to_string(max_line_points));
}

Polyline without_repeats(const Polyline& line) {
  Polyline kept;
  kept.x.reserve(line.size());
  kept.y.reserve(line.size());
  for (std::size_t i = 0; i < line.size(); ++i) {
    if (i == 0 || squared(at(line, i) - last(kept)) > 0.0) append(kept, at(line, i));
  }
  return kept;
}

double total_length(const Polyline& line) {
  return vectorised([&] {
    return sum(line.size() - 1, [&](std::size_t i) { return norm(at(line, i + 1) - at(line, i)); });
  });
}

double longest_segment(const Polyline& line) {
  return std::sqrt(vectorised([&] {
    return largest(line.size() - 1,
                   [&](std::size_t i) { return squared(at(line, i + 1) - at(line, i)); });
  }));
}

}  // namespace detail

double length(const Polyline& line) {
  detail::require_line("line", line);
  return detail::total_length(line);
}

double sinuosity(const Polyline& line) {
  const double along = length(line);
  const double across = norm(detail::chord(line));
  return across > 0.0 ? along / across : std::numeric_limits<double>::infinity();
}

std::vector<double> curvature(const Polyline& line) {
  using detail::at;
  detail::require_line("line", line);
  std::vector<double> result(line.size());
  for (std::size_t i = 1; i + 1 < line.size(); ++i) {
    const detail::Point in = at(line, i) - at(line, i - 1);
    const detail::Point out = at(line, i + 1) - at(line, i);
    const double turn = detail::math::atan2(cross(out, in), dot(in, out));
    result[i] = turn == 0.0 ? 0.0 : 2.0 * turn / (norm(in) + norm(out));
  }
  return result;
}

}  // namespace thalweg
