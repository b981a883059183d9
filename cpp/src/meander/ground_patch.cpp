// Erosion and deposition in a column of height z, at a distance d from the centerline.
//
// The channel. Let u be the distance from the deepest point, scaled on each side so that it is 1
// at the bank. For u up to 2, with the banks at the height B, the depth D and the swale S,
//
//   bar = B - D + (D - S) (1 - exp(-u^2 / (2 0.66^2))),   cut = max(bar, B - D + D u^2).
//
// Ground above the cut is eroded to it, and ground below the bar is raised to it with sand. Without
// skew or swales these are the parabola and the Gaussian that meanderpy uses.
//
// The flood. Beyond 0.6 widths, mud settles in proportion to the depth below the flood level F:
//
//   dz/dt = (F - z) (overbank_rate + levee_rate exp(-d / levee_width)),
//
// which is the law that meanderpy credits to Howard (1992). The exponential is lowered so that it
// ends at five levee widths. A column that the channel left without building a bar is an oxbow,
// and also gains oxbow_rate times its depth below its old banks.
//
// Scheme: the trapezoidal rule over the time between stages, limited so that z never passes F.
// Limits: sediment is unlimited, and doesn't compact. Banks don't slump.
#include "meander/ground_patch.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/elementary.hpp"
#include "core/simd.hpp"

namespace thalweg::detail {
namespace {

constexpr double no_rim = -std::numeric_limits<double>::infinity();
constexpr double bar_spread = 0.66;
constexpr double mud_free_widths = 0.6;
constexpr double levee_extent = 5.0;

/// Returns the fraction of a depth that fills, given the rate times the duration.
THALWEG_KERNEL double filled_fraction(double exposure) {
  return lesser(exposure / (1.0 + 0.5 * exposure), 1.0);
}

/// Computes exp(-x) for x from 0 to 5, as the 16th power of a Taylor polynomial. Estrin's scheme
/// has shorter chains of dependent steps than a general exp, and its error is under 1e-13.
THALWEG_KERNEL double decay_over(double x) {
  const auto& c = math::inverse_factorials;
  const double r = (0.5 * levee_extent - x) / 16.0;
  const double r2 = r * r;
  const double r4 = r2 * r2;
  const double low = (c[0] + c[1] * r) + (c[2] + c[3] * r) * r2;
  const double high = (c[4] + c[5] * r) + (c[6] + c[7] * r) * r2;
  double power = low + (high + (c[8] + c[9] * r) * r4) * r4;
  for (int i = 0; i < 4; ++i) power *= power;
  return power * math::branchless_exp(-0.5 * levee_extent);
}

/// Returns the distance from the centerline at which u is 2 on the inner side of a tight bend.
double section_range(const ChannelStage& stage, const DepositionModel& model) {
  return stage.widest * (1.0 + 0.5 * model.asymmetry);
}

}  // namespace

GroundPatch::GroundPatch(const ChannelHistory& history, std::span<const double> x,
                         std::span<const double> y)
    : model_(&history.model), count_(x.size()) {
  std::ranges::copy(x, x_.begin());
  std::ranges::copy(y, y_.begin());
  history.ground.evaluate(x, y, std::span(ground_).first(count_));
  rim_.fill(no_rim);
  Box box;
  for (std::size_t i = 0; i < count_; ++i) box = merged(box, around(Point{x[i], y[i]}));
  centre_ = 0.5 * (box.low + box.high);
  // The margin covers rounding, which could otherwise lose the nearest segment of a lone point.
  radius_ = 0.5 * norm(box.high - box.low) + 1e-3 * model_->width;
}

void GroundPatch::copy_heights(double* out) const {
  if (is_uniform_) {
    std::fill_n(out, count_, height_[0]);
  } else {
    std::copy_n(height_.begin(), count_, out);
  }
}

template <bool WithPositions>
void GroundPatch::find_nearest(const Polyline& line) {
  vectorised([&] {
    const std::size_t count = count_;
    std::fill_n(squared_distance_.begin(), count, std::numeric_limits<double>::infinity());
    std::fill_n(exposure_.begin(), count, 1.0);
    for (const ReachIndex::Candidate& candidate : candidates_) {
      const Point from = at(line, candidate.segment);
      const Point along = at(line, candidate.segment + 1) - from;
      const Point scaled = squared(along) > 0.0 ? (1.0 / squared(along)) * along : along;
      [[maybe_unused]] const auto start = static_cast<double>(candidate.segment);
      for (std::size_t i = 0; i < count; ++i) {
        const double dx = x_[i] - from.x;
        const double dy = y_[i] - from.y;
        const double t = lesser(greater(dx * scaled.x + dy * scaled.y, 0.0), 1.0);
        const double gap = squared({dx - t * along.x, dy - t * along.y});
        const double least = squared_distance_[i];
        if constexpr (WithPositions) {
          const double old_position = position_[i];
          const double new_position = start + t;
          position_[i] = gap < least ? new_position : old_position;
        }
        squared_distance_[i] = lesser(gap, least);
      }
    }
  });
}

void GroundPatch::measure_sections(const ChannelStage& stage) {
  const auto& [time, line, widths] = stage.channel;
  const double range = section_range(stage, *model_);
  std::size_t count = 0;
  for (std::size_t i = 0; i < count_; ++i) {
    if (squared_distance_[i] > range * range) continue;
    const std::size_t k = std::min(
        static_cast<std::size_t>(static_cast<std::int64_t>(position_[i])), line.size() - 2);
    const double t = position_[i] - static_cast<double>(static_cast<std::int64_t>(k));
    const auto interpolated = [&](const auto& values) {
      return (1.0 - t) * values[k] + t * values[k + 1];
    };
    const double width = widths.empty() ? model_->width : interpolated(widths);
    const double distance = std::sqrt(squared_distance_[i]);
    exposure_[i] = distance < mud_free_widths * width ? 0.0 : 1.0;
    const double side = cross(at(line, k + 1) - at(line, k), Point{x_[i], y_[i]} - at(line, k));
    const double thalweg = 0.5 * width * interpolated(stage.skew);
    const double offset = std::copysign(distance, side) - thalweg;
    const double u = offset / (std::copysign(0.5 * width, offset) - thalweg);
    section_column_[count] = i;
    section_offset_[count] = u * u;
    section_bank_[count] = interpolated(stage.banks) - ground_[i] + stage.rise;
    count += u <= 2.0 ? 1 : 0;
  }
  section_count_ = count;
}

std::span<const GroundPatch::Change> GroundPatch::cut_channel(const ChannelStage& stage) {
  const double range = greater(section_range(stage, *model_), levee_extent * model_->levee_width);
  stage.index.find(stage.channel.line, centre_, radius_, range, candidates_);
  is_in_range_ = !candidates_.empty();
  if (!is_in_range_) return {};
  if (is_uniform_) {
    height_.fill(height(0));
    mud_.fill(mud(0));
    is_uniform_ = false;
  }
  const double near = section_range(stage, *model_) + radius_;
  if (std::ranges::none_of(candidates_, [&](const ReachIndex::Candidate& candidate) {
        return candidate.squared_distance <= near * near;
      })) {
    find_nearest<false>(stage.channel.line);
    return {};
  }
  find_nearest<true>(stage.channel.line);
  measure_sections(stage);
  const double depth = model_->depth;
  vectorised([&, bar_height = depth - stage.swale, count = section_count_] {
    for (std::size_t n = 0; n < count; ++n) {
      const double exponent = section_offset_[n] * (-0.5 / (bar_spread * bar_spread));
      section_bar_[n] = bar_height * (1.0 - math::branchless_exp(exponent));
    }
  });
  std::size_t changed = 0;
  for (std::size_t n = 0; n < section_count_; ++n) {
    const std::size_t i = section_column_[n];
    const double bed = section_bank_[n] - depth;
    const double before = height_[i];
    height_[i] = greater(lesser(before, bed + depth * section_offset_[n]), bed + section_bar_[n]);
    rim_[i] = no_rim;
    if (section_offset_[n] <= 1.0) rim_[i] = section_bank_[n];
    changes_[changed] = {i, before};
    changed += height_[i] != before ? 1 : 0;
  }
  return std::span(changes_).first(changed);
}

void GroundPatch::flood(const ChannelStage& stage, meander::Facies* facies) {
  using meander::Facies;
  const DepositionModel model = *model_;
  const std::size_t count = is_uniform_ ? 1 : count_;
  const double years = stage.years;
  const double level = stage.rise + model.flood_height;
  const double oxbow_fraction = filled_fraction(model.oxbow_rate * years);
  vectorised([&, count, years, level, oxbow_fraction, model] {
    const auto settle = [&](std::size_t i, double fraction, double exposure) {
      const double fill = oxbow_fraction * greater(lesser(rim_[i], level) - height_[i], 0.0);
      const double gain = exposure * (fill + fraction * greater(level - height_[i] - fill, 0.0));
      height_[i] += gain;
      mud_[i] += gain;
    };
    if (!is_in_range_) {
      const double fraction = filled_fraction(model.overbank_rate * years);
      for (std::size_t i = 0; i < count; ++i) settle(i, fraction, 1.0);
      return;
    }
    const double tail = decay_over(levee_extent);
    const double decay = 1.0 / model.levee_width;
    // Short loops let the processor overlap more columns.
    for (std::size_t i = 0; i < count; ++i)
      levee_rate_[i] = lesser(decay * std::sqrt(squared_distance_[i]), levee_extent);
    for (std::size_t i = 0; i < count; ++i)
      levee_rate_[i] = model.levee_rate * greater(decay_over(levee_rate_[i]) - tail, 0.0);
    for (std::size_t i = 0; i < count; ++i)
      settle(i, filled_fraction((model.overbank_rate + levee_rate_[i]) * years), exposure_[i]);
  });
  if (facies == nullptr) return;
  for (std::size_t i = 0; i < count_; ++i) {
    const bool is_levee = is_in_range_ && levee_rate_[i] > model.overbank_rate;
    const Facies mud = is_levee ? Facies::levee : Facies::overbank;
    facies[i] = height_[i] <= rim_[i] ? Facies::oxbow : mud;
  }
}

}  // namespace thalweg::detail
