// The slope law S = A^z, and what a capture does to elevation and to stream power under it.
#pragma once

#include <algorithm>
#include <vector>

#include "drainage/d8.hpp"

namespace thalweg::drainage::detail {

/// Tabulates the slope S for each whole drainage area A. The power on a unit of length is A S.
class SlopeLaw {
 public:
  SlopeLaw(double z, Index total_area)
      : exponent_(std::max(1.0 + z, min_exponent)),
        total_area_(total_area),
        slopes_(power_table(total_area, exponent_ - 1.0)) {}

  /// Returns the exponent of area in the power, 1 + z.
  [[nodiscard]] double exponent() const { return exponent_; }

  /// An area can exceed the total for a while, if its water leaves a tile and comes back.
  [[nodiscard]] double slope(Index area) const { return slopes_[std::min(area, total_area_)]; }
  [[nodiscard]] double power(Index area) const { return area * slope(area); }

 private:
  /// At z = -1 power is just length, and many flow paths tie. This exponent breaks the ties as a
  /// slightly larger z would.
  static constexpr double min_exponent = 1e-7;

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

  /// Returns whether the new path is steeper and lowers the power, both by more than rounding
  /// errors.
  [[nodiscard]] bool is_favourable() const {
    return rise_ < -1e-12 && power_change_ < -1e-15 * power_scale_;
  }

 private:
  const SlopeLaw* law_;
  Index moved_area_;
  double rise_;  ///< The captured cell would rise by this much, at the present slopes.
  double power_change_;
  double power_scale_;
};

}  // namespace thalweg::drainage::detail
