#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "core/check.hpp"
#include "core/parallel.hpp"
#include "geometry/polyline.hpp"
#include "geometry/segment_index.hpp"
#include "seepage/tip_element.hpp"
#include "thalweg/seepage.hpp"

namespace thalweg::seepage {
namespace core = thalweg::detail;

struct Sampler::Parts {
  explicit Parts(Field given)
      : field(std::move(given)), index(diagonals()), series_row(field.points.size(), -1) {
    for (Index k = 0; k < std::ssize(field.series_points); ++k)
      series_row[field.series_points[k]] = k;
  }

  [[nodiscard]] detail::Triangle triangle(std::size_t t) const {
    const auto corner = [&](std::size_t k) {
      return core::at(field.points, field.triangles[3 * t + k]);
    };
    return {corner(0), corner(1), corner(2)};
  }

  /// Returns the diagonal of each triangle's bounding box, so that an index of segments finds the
  /// triangles.
  [[nodiscard]] std::vector<core::Segment> diagonals() const {
    std::vector<core::Segment> result;
    for (std::size_t t = 0; 3 * t < field.triangles.size(); ++t) {
      const auto [a, b, c] = triangle(t).corners;
      const core::Box box = merged(around(core::Segment{a, b}), around(c));
      result.push_back({box.low, box.high});
    }
    return result;
  }

  [[nodiscard]] detail::Sample sample_near_tip(Index tip, core::Point p) const {
    const std::size_t width = field.series.size() / field.series_points.size();
    const std::span<const double> row(&field.series[series_row[tip] * width], width);
    const core::Point axis{row[0], row[1]};
    const core::Point x_slope = (1.0 / squared(axis)) * axis;
    const core::Point offset = p - core::at(field.points, tip);
    const core::Point z{dot(x_slope, offset), cross(x_slope, offset)};
    const detail::Sample smooth = detail::ParticularSolution{row[2], row[3], row[4]}.at(z);
    const detail::Sample singular = detail::sample_series(row.subspan(series_head), z);
    const core::Point gradient = smooth.gradient + singular.gradient;
    return {smooth.value + singular.value, gradient.x * x_slope + gradient.y * left_of(x_slope)};
  }

  [[nodiscard]] detail::Sample sample(core::Point p) const {
    if (field.period > 0.0)
      p.x -= field.period * std::floor((p.x - index.bounds().low.x) / field.period);
    constexpr double nan = std::numeric_limits<double>::quiet_NaN();
    const double margin = 1e-10 * norm(index.bounds().high - index.bounds().low);
    std::pair<double, std::size_t> best{margin, field.triangles.size()};
    index.search_near(around(p), margin, [&](std::size_t t, const core::Segment& diagonal) {
      if (best.first < 0.0 || squared_gap(around(diagonal), around(p)) > margin * margin) return;
      const detail::Triangle candidate = triangle(t);
      const detail::Barycentric barycentric = candidate.barycentric_of(p);
      double outside = -HUGE_VAL;
      for (std::size_t k = 0; k < 3; ++k)
        outside = std::max(outside, -barycentric[k] / norm(candidate.gradients[k]));
      if (candidate.area > 0.0) best = std::min(best, {outside, t});
    });
    if (best.second == field.triangles.size()) return {nan, {nan, nan}};
    if (const Index first = field.triangles[3 * best.second]; series_row[first] >= 0)
      return sample_near_tip(first, p);
    const detail::Element& element = detail::Element::of_order(field.order);
    const detail::Triangle found = triangle(best.second);
    return element.sample(found, element.shapes_at(found.barycentric_of(p)),
                          &field.values[best.second * element.size()]);
  }

  Field field;
  core::SegmentIndex index;
  std::vector<Index> series_row;  ///< This is each point's row in Field::series, or -1.
};

Sampler::Sampler(Field field) {
  core::require_points("the field", field.points);
  core::require_within("order", field.order, 2, detail::max_order);
  const auto is_corner = [&](Index v) { return v >= 0 && v < std::ssize(field.points); };
  const std::size_t count = field.triangles.size() / 3;
  if (count == 0 || field.triangles.size() % 3 != 0 ||
      !std::ranges::all_of(field.triangles, is_corner) ||
      field.values.size() != count * detail::Element::of_order(field.order).size()) {
    core::fail("the field's points, triangles and values don't match");
  }
  const std::size_t tips = field.series_points.size();
  if (!std::ranges::all_of(field.series_points, is_corner) ||
      (tips > 0 && (field.series.size() % tips != 0 || field.series.size() <= tips * series_head)))
    core::fail("the field's series don't match its points");
  core::require_within("period", field.period, 0.0, 2.0 * max_coordinate);
  parts_ = std::make_shared<const Parts>(std::move(field));
}

Sampler::Samples Sampler::operator()(const Polyline& points) const {
  constexpr std::size_t batch = 4096;
  core::require_points("points", points);
  Samples samples{points.x, points};
  core::parallel_for((points.size() + batch - 1) / batch, [&](std::size_t task) {
    for (std::size_t i = task * batch; i < std::min(points.size(), (task + 1) * batch); ++i) {
      const auto [value, gradient] = parts_->sample(core::at(points, i));
      samples.potential[i] = value;
      put(samples.flux, i, -1.0 * gradient);
    }
  });
  return samples;
}

}  // namespace thalweg::seepage
