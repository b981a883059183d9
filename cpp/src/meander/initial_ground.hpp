// The ground before the river has cut or built any of it.
#pragma once

#include <span>
#include <vector>

#include "geometry/point.hpp"

namespace thalweg::detail {

/// The ground is a plane that dips from the inlet to the outlet. Where the valley bends, the banks
/// of the first channel depart from that plane, and Shepard's interpolation of that departure is
/// added. It is smooth over ten widths, and so follows the valley but not the meanders.
class InitialGround {
 public:
  /// The banks of `line` start at the elevation `inlet`, and fall at `slope`.
  InitialGround(const Polyline& line, double width, double inlet, double slope);

  /// Gives the elevations at points. It is fastest if consecutive points are close together.
  void evaluate(std::span<const double> x, std::span<const double> y,
                std::span<double> elevations) const;

 private:
  struct Departure {
    Point point;  ///< This is measured from the inlet, in lattice spacings.
    double height = 0.0;
  };

  [[nodiscard]] double departure_at(Point node) const;

  Point origin_;
  double inlet_;
  double spacing_;  ///< Departures are evaluated on a lattice, and interpolated bilinearly.
  Point gradient_;
  std::vector<Departure> departures_;
};

}  // namespace thalweg::detail
