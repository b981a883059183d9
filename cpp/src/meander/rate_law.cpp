#include "meander/rate_law.hpp"

#include <algorithm>
#include <cmath>

#include "core/simd.hpp"

namespace thalweg::detail {
namespace {

/// Sets mean[i] to `scale` times the triangular average of values[i] to values[i + 2 radius].
THALWEG_KERNEL void average(const double* __restrict values, std::size_t count, std::size_t radius,
                            double scale, double* __restrict mean) {
  const auto peak = static_cast<double>(radius + 1);
  std::fill_n(mean, count, 0.0);
  for (std::size_t k = 0; k <= 2 * radius; ++k) {
    const double weight =
        scale * (peak - std::abs(static_cast<double>(k + 1) - peak)) / (peak * peak);
    for (std::size_t i = 0; i < count; ++i) mean[i] += weight * values[i + k];
  }
}

}  // namespace

RateLaw::RateLaw(const meander::Options& options, double spacing)
    : width_(options.width), linear_(options.rate_law.empty()), steepest_(linear_ ? 1.0 : 0.0) {
  meander::RatePoint previous;
  bool falls = false;
  for (const meander::RatePoint& corner : options.rate_law) {
    if (corner.curvature == 0.0) continue;
    const double slope = (corner.rate - previous.rate) / (corner.curvature - previous.curvature);
    ramps_.push_back({previous.curvature, corner.curvature, slope});
    steepest_ = std::max(steepest_, std::abs(slope));
    falls = falls || slope < 0.0;
    previous = corner;
  }
  if (falls && options.omega < 0.0) {
    const double nodes = std::round(width_ / spacing) - 1.0;
    radius_ = static_cast<std::size_t>(std::clamp(nodes, 1.0, Tile::max_halo - 1.0));
  }
}

void RateLaw::apply(double migration_rate, Tile& tile) const {
  if (!linear_) {
    apply_table(migration_rate, tile);
    return;
  }
  vectorised([&tile, count = tile.count + 1, scale = migration_rate * width_] {
    for (std::size_t i = 0; i < count; ++i) tile.nominal[i] = scale * tile.curvature[i];
  });
}

void RateLaw::apply_table(double migration_rate, Tile& tile) const {
  vectorised([this, &tile, migration_rate, count = tile.count + 1] {
    Tile::Values bend;  // This is the dimensionless curvature W / R.
    Tile::Values rate;
    average(tile.curvature.data(), count, radius_, width_, bend.data());
    for (std::size_t i = 0; i < count; ++i) {
      rate[i] = steepest_ * (width_ * tile.curvature[i + radius_] - bend[i]);
    }
    for (const Ramp ramp : ramps_) {
      for (std::size_t i = 0; i < count; ++i) {
        const double run = greater(lesser(std::abs(bend[i]), ramp.end), ramp.start) - ramp.start;
        rate[i] += ramp.slope * std::copysign(run, bend[i]);
      }
    }
    for (std::size_t i = 0; i < count; ++i) tile.nominal[i] = migration_rate * rate[i];
  });
}

}  // namespace thalweg::detail
