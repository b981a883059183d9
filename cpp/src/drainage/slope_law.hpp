// The slope law S = A^z, and what a capture does to elevation and to stream power under it.
#pragma once

#include <algorithm>
#include <vector>

#include "drainage/cells.hpp"

namespace thalweg::drainage::detail {

/// The slope, and the power A S on a unit of length, for each whole drainage area A.
class SlopeLaw {
 public:
  SlopeLaw(double z, Index total_area)
      : exponent_(std::max(1.0 + z, least_exponent)),
        total_area_(total_area),
        slopes_(power_table(total_area, exponent_ - 1.0)) {}

  /// The exponent of area in the power, 1 + z.
  [[nodiscard]] double exponent() const { return exponent_; }

  /// An area can pass the total for a while, if its water leaves a tile and comes back.
  [[nodiscard]] double slope(Index area) const { return slopes_[std::min(area, total_area_)]; }
  [[nodiscard]] double power(Index area) const { return area * slope(area); }

 private:
  /// At z = -1 power is mere length, so ties are broken as they are just above that.
  static constexpr double least_exponent = 1e-7;

  double exponent_;
  Index total_area_;
  std::vector<double> slopes_;
};

/// Sums the effect of a capture along the old and the new flow path, down to their confluence.
class CaptureEffect {
 public:
  /// The captured cell drains `area`, and its segment becomes longer by `lengthening`.
  CaptureEffect(const SlopeLaw& law, Index area, double lengthening)
      : law_(&law),
        moved_area_(area),
        rise_(lengthening * law.slope(area)),
        power_change_(lengthening * law.power(area)),
        power_scale_(law.power(area)) {}

  /// Adds a segment that drains `area` before the capture. `sign` is -1 on the old path and 1 on
  /// the new one.
  void add_segment(Index sign, Index area, double length) {
    rise_ += sign * length * law_->slope(area);
    power_change_ += length * (law_->power(area + sign * moved_area_) - law_->power(area));
    power_scale_ += law_->power(area);
  }

  /// Adds the rest of both paths from their elevations alone. The derivative of a path's power
  /// with respect to its area is (1 + z) times its fall. Power is concave in area, so this linear
  /// term is an upper bound.
  void add_remainder(double old_elevation, double new_elevation) {
    const double rounding = 1e-12 * (old_elevation + new_elevation);
    rise_ += new_elevation - old_elevation + rounding;
    power_change_ += law_->exponent() * moved_area_ * (new_elevation - old_elevation + rounding);
  }

  /// Whether the new path is steeper and lowers the power, both by more than rounding errors.
  [[nodiscard]] bool is_favourable() const {
    return rise_ < -1e-12 && power_change_ < -1e-15 * power_scale_;
  }

 private:
  const SlopeLaw* law_;
  Index moved_area_;
  double rise_;  ///< The change in the elevation of the captured cell, at the present slopes.
  double power_change_;
  double power_scale_;
};

}  // namespace thalweg::drainage::detail
