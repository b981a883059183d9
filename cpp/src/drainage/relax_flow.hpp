// Discharge along the channels, and the stream power that it spends.
//
// Discharge grows by alpha on each unit of length, and the power on a unit of length, which is
// called its cost here, is Q^(1 + z). A segment of length L with the inflow Q therefore spends
//
//   P = ((Q + alpha L)^(2 + z) - Q^(2 + z)) / (alpha (2 + z))    (Howard 1990, equation 15).
//
// The derivative of the total power by a segment's length is the segment's weight. It is the cost
// at the segment's lower end, plus the downstream cost of its receiver: what the added discharge
// spends from there to the outlet. The gradient of power at a node is the sum of its segments'
// weights, each directed toward the node.
#pragma once

#include <span>
#include <vector>

#include "core/elementary.hpp"
#include "core/simd.hpp"
#include "drainage/relax_channels.hpp"

namespace thalweg::drainage::migration {

struct PowerLaw {
  explicit PowerLaw(const Hydrology& hydrology)
      : exponent(1.0 + hydrology.z), alpha(hydrology.alpha) {}

  [[nodiscard]] double cost(double discharge) const {
    core::math::raise({&discharge, 1}, exponent, {&discharge, 1});
    return discharge;
  }

  double exponent;  ///< The exponent is 1 + z.
  double alpha;
};

/// Evaluates equation 15 from a segment's length, and the discharge and the cost at each of its
/// ends.
class SegmentPower {
 public:
  explicit SegmentPower(PowerLaw law)
      : alpha_(law.alpha),
        curvature_(law.exponent * (law.exponent - 1.0) / 12.0),
        scale_(1.0 / core::greater(law.alpha * (law.exponent + 1.0), 1e-100)) {}

  THALWEG_KERNEL double operator()(double length, double inflow, double outflow, double inflow_cost,
                                   double outflow_cost) const {
    // Where discharge hardly grows, equation 15 suffers from cancellation, and the trapezoidal rule
    // with its first correction is more accurate.
    const double growth = 2.0 * alpha_ * length / (inflow + outflow + 1e-300);
    const double trapezoid =
        0.5 * length * (inflow_cost + outflow_cost) * (1.0 - curvature_ * growth * growth);
    const double integral = scale_ * (outflow * outflow_cost - inflow * inflow_cost);
    return growth < 3e-3 ? trapezoid : integral;
  }

 private:
  double alpha_;
  double curvature_;
  double scale_;
};

/// The flow in each segment of some channels.
struct Flow {
  void update(const Channels& channels, PowerLaw law);

  /// Returns the sum of equation 15 over all segments.
  [[nodiscard]] double power(PowerLaw law) const;

  /// Returns the exact gradient of power with respect to the nodes' positions.
  [[nodiscard]] Polyline gradient(const Channels& channels) const;

  std::vector<double> length;
  std::vector<double> inflow;   ///< This is the discharge at a segment's upper end.
  std::vector<double> outflow;  ///< This is the discharge at its lower end.
  std::vector<double> inflow_cost;
  std::vector<double> outflow_cost;
  std::vector<double> downstream_cost;
};

}  // namespace thalweg::drainage::migration
