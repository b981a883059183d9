#include "meander/banks.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <string>
#include <utility>

#include "core/check.hpp"
#include "core/random.hpp"
#include "geometry/point.hpp"
#include "geometry/polyline.hpp"
#include "geometry/segment_index.hpp"

namespace thalweg::detail {
namespace {

/// Gives three smooth random fields of unit variance (value noise), by interpolating random values
/// at the corners of a square lattice.
class RandomFields {
 public:
  RandomFields(std::uint64_t seed, double cell) : seed_(seed), scale_(1.0 / cell) {
    // The lattice is shifted by the seed, so that no location is at a corner for every seed.
    Random random(seed, 1U << 30U);
    shift_ = {random.uniform(), random.uniform()};
  }

  std::array<double, 3> at(Point p) {
    const Point q = scale_ * p + shift_;
    const bool in_cell =
        q.x >= corner_.x && q.x < corner_.x + 1.0 && q.y >= corner_.y && q.y < corner_.y + 1.0;
    if (!in_cell) load_cell(q);
    const auto smoothstep = [](double t) { return t * t * (3.0 - 2.0 * t); };
    const double u = smoothstep(q.x - corner_.x);
    const double v = smoothstep(q.y - corner_.y);
    const std::array<double, 4> weights{(1 - u) * (1 - v), u * (1 - v), (1 - u) * v, u * v};
    const double scale = 1.0 / std::sqrt((1.0 - 2.0 * u * (1.0 - u)) * (1.0 - 2.0 * v * (1.0 - v)));
    std::array<double, 3> blend{};
    for (std::size_t k = 0; k < 4; ++k) {
      for (std::size_t n = 0; n < 3; ++n) blend[n] += scale * weights[k] * values_[k][n];
    }
    return blend;
  }

 private:
  void load_cell(Point q) {
    corner_ = {std::floor(q.x), std::floor(q.y)};
    const auto wrapped = [](double index) {
      return static_cast<std::uint64_t>(static_cast<std::int64_t>(std::clamp(index, -1e18, 1e18)));
    };
    for (std::uint64_t k = 0; k < 4; ++k) {
      Random random(seed_, ((wrapped(corner_.x) + k % 2) << 32U) + wrapped(corner_.y) + k / 2);
      for (double& value : values_[k]) value = std::numbers::sqrt3 * random.uniform(-1.0, 1.0);
    }
  }

  std::uint64_t seed_;
  double scale_;
  Point shift_;
  Point corner_{std::nan(""), 0.0};
  std::array<std::array<double, 3>, 4> values_{};
};

double erodibility_at(const meander::Options& options, Point p) {
  const double value = options.erodibility(p.x, p.y);
  if (value >= 0.0 && value <= meander::max_erodibility) return value;
  fail("erodibility must be from 0 to " + show(meander::max_erodibility) + ", not " + show(value) +
       " at " + show_point(p.x, p.y));
}

}  // namespace

void Banks::sample_random_fields(const Polyline& line) {
  // The fields vary over many nodes, so they are sampled at every third and interpolated.
  constexpr std::size_t stride = 3;
  RandomFields fields(options_->seed, 4.0 * options_->width);
  for (std::size_t i = 0, previous = 0;; previous = i, i = std::min(i + stride, line.size() - 1)) {
    const auto [log_erodibility, east, north] = fields.at(at(line, i));
    // The logarithm is clipped because the most erodible bank limits the time step.
    left_[i] = math::branchless_exp(options_->bank_variation *
                                    lesser(greater(log_erodibility, -2.0), 2.0));
    drift_[i] = options_->bank_drift * dot(normal_at(line, i), {east, north}) / left_[i];
    for (std::size_t k = previous + 1; k < i; ++k) {
      const double fraction = static_cast<double>(k - previous) / static_cast<double>(i - previous);
      left_[k] = left_[previous] + fraction * (left_[i] - left_[previous]);
      drift_[k] = drift_[previous] + fraction * (drift_[i] - drift_[previous]);
    }
    if (i + 1 == line.size()) return;
  }
}

double Banks::sample(const Polyline& line, std::span<const double> widths) {
  const meander::Options& options = *options_;
  const bool is_random = options.bank_variation > 0.0 || options.bank_drift > 0.0;
  if (!options.erodibility && !is_random && !local_ && widths.empty()) return 1.0;

  left_.assign(line.size(), 1.0);
  drift_.assign(line.size(), 0.0);
  if (is_random) sample_random_fields(line);
  const double inverse = 1.0 / options.width;
  const auto ratio = [&](std::size_t i) { return widths.empty() ? 1.0 : widths[i] * inverse; };
  for (std::size_t i = 0; options.rate_scales_with_width && i < widths.size(); ++i) {
    left_[i] *= ratio(i);
    drift_[i] *= ratio(i);
  }
  if (local_) {
    // The random drift is kept as a speed, since each step divides it by the new factor.
    random_speed_ = drift_;
    for (std::size_t i = 0; i < line.size(); ++i) random_speed_[i] *= left_[i];
    local_->sample(line, left_);
    factor_ = left_;
    for (std::size_t i = 0; i < line.size(); ++i) drift_[i] = random_speed_[i] / factor_[i];
  }
  right_ = left_;
  for (std::size_t i = 0; options.erodibility && i < line.size(); ++i) {
    const Point p = at(line, i);
    const Point across = 0.5 * options.width * ratio(i) * normal_at(line, i);
    const double centre = erodibility_at(options, p);
    left_[i] *= lesser(centre, erodibility_at(options, p + across));
    right_[i] *= lesser(centre, erodibility_at(options, p - across));
  }
  return greater(1e-3, largest(line.size(), [&](std::size_t i) {
                   return greater(left_[i], right_[i]) * ratio(i);
                 }));
}

void Banks::begin_step(double time, double years) {
  if (!local_) return;
  const double error_speed = options_->local_rates.survey_error * local_->shift_rate(time, years);
  const double gain = options_->bank_drift > 0.0 ? 1.0 + error_speed / options_->bank_drift : 1.0;
  for (std::size_t i = 0; i < drift_.size(); ++i) drift_[i] = gain * random_speed_[i] / factor_[i];
  local_->add_speeds(time, years, factor_, drift_);
}

void require_widths(std::span<const double> widths, std::size_t points) {
  if (!widths.empty() && widths.size() != points) fail("widths must have one value for each point");
  for (const double width : widths) require_within("a width", width, 0.0, max_coordinate);
}

std::vector<double> starting_widths(const Polyline& given, const meander::Options& options,
                                    const Polyline& line) {
  require_widths(options.widths, given.size());
  if (options.widths.empty()) return {};
  const SegmentIndex index(segments_of(given));
  std::vector<double> widths(line.size());
  for (std::size_t i = 0; i < line.size(); ++i) {
    const std::size_t k = index.nearest(at(line, i)).segment;
    const double t = segment(given, k).project(at(line, i));
    widths[i] =
        greater((1.0 - t) * options.widths[k] + t * options.widths[k + 1], 0.05 * options.width);
  }
  // Surveyed widths are noisy, and would make the rate noisy. An exponential filter is run
  // downstream and then upstream, and normalised by its response to a constant.
  const double decay_factor = math::exp(-options.spacing.value_or(0.0) /
                                        options.width_smoothing.value_or(2.0 * options.width));
  std::vector<double> weights(widths.size(), 1.0);
  for (std::vector<double>* values : {&widths, &weights, &widths, &weights}) {
    for (std::size_t i = 1; i < values->size(); ++i)
      (*values)[i] += decay_factor * (*values)[i - 1];
    std::ranges::reverse(*values);
  }
  for (std::size_t i = 0; i < widths.size(); ++i) widths[i] /= weights[i];
  return widths;
}

std::vector<double> transfer_values(const Polyline& from, std::span<const double> values,
                                    const Polyline& to, double radius) {
  if (values.empty()) return {};
  std::vector<double> moved(to.size());
  std::size_t k = 0;
  for (std::size_t i = 0; i < to.size(); ++i) {
    const auto squared_distance = [&](std::size_t node) {
      return squared(at(from, node) - at(to, i));
    };
    const auto descend = [&] {
      while (k + 1 < from.size() && squared_distance(k + 1) <= squared_distance(k)) ++k;
    };
    descend();
    // After a cutoff, or if a periodic seam has moved, the matching node lies further downstream.
    for (std::size_t n = 1; squared_distance(k) > radius * radius && n < from.size(); ++n) {
      if (squared_distance((k + n) % from.size()) > radius * radius) continue;
      k = (k + n) % from.size();
      descend();
    }
    // The nearest node's value is copied, because interpolating at every step would diffuse them.
    moved[i] = values[k];
  }
  return moved;
}

}  // namespace thalweg::detail

namespace thalweg::meander {

Erodibility erodibility_of(const Window& window, std::vector<double> values) {
  detail::require_positive("cell_size", window.cell_size);
  if (values.size() != window.rows * window.columns)
    detail::fail("erodibility must have one value for each cell");
  for (double& value : values) {
    if (std::isnan(value)) value = 1.0;
    detail::require_within("erodibility", value, 0.0, max_erodibility);
  }
  return [window, cells = std::make_shared<const std::vector<double>>(std::move(values))](
             double x, double y) {
    const double column = (x - window.left) / window.cell_size;
    const double row = (window.top - y) / window.cell_size;
    const bool is_inside = column >= 0.0 && column < static_cast<double>(window.columns) &&
                           row >= 0.0 && row < static_cast<double>(window.rows);
    return is_inside ? (*cells)[static_cast<std::size_t>(row) * window.columns +
                                static_cast<std::size_t>(column)]
                     : 1.0;
  };
}

Erodibility erodibility_of(const std::vector<Polygon>& polygons, std::vector<double> values) {
  if (values.size() != polygons.size())
    detail::fail("erodibility must have one value for each polygon");
  const auto zones = std::make_shared<std::vector<detail::SegmentIndex>>();
  for (std::size_t k = 0; k < values.size(); ++k) {
    detail::require_within("erodibility", values[k], 0.0, max_erodibility);
    zones->emplace_back(detail::edges_of(polygons[k]));
  }
  return [zones, values = std::move(values)](double x, double y) {
    double minimum = std::numeric_limits<double>::infinity();
    for (std::size_t k = 0; k < values.size(); ++k) {
      const detail::SegmentIndex& zone = (*zones)[k];
      if (values[k] < minimum &&
          squared_gap(zone.bounds(), detail::around(detail::Point{x, y})) == 0.0 &&
          zone.encloses({x, y}))
        minimum = values[k];
    }
    return std::isinf(minimum) ? 1.0 : minimum;
  };
}

}  // namespace thalweg::meander
