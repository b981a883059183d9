// Interpolates over one triangle by Nielson's (1979) side-vertex method.
//
// With barycentric coordinates b0, b1 and b2, the height is the flat triangle plus a departure:
//   z = b0 z0 + b1 z1 + b2 z2 + (w0 D0 + w1 D1 + w2 D2) / (w0 + w1 + w2),   wk = (bk bk+1)^2.
// Dk is a rational Hermite curve along the ray from the opposite corner to side k, with the tension
// of the two sides beside it. Along a side, with t from 0 to 1, the departure is the spline under
// tension,
//   D'''' = tension^2 D'',   D(0) = D(1) = 0,
// whose end slopes come from the gradients at the corners. The slope across a side varies linearly,
// so both triangles agree there and the surface is C1.
#pragma once

#include <array>
#include <cstddef>

#include "core/elementary.hpp"
#include "core/simd.hpp"
#include "geometry/point.hpp"
#include "terrain/surface.hpp"

namespace thalweg::detail {

/// Below this tension the exponentials lose precision by cancellation, and a cubic is within 1e-5
/// of them.
inline constexpr double negligible_tension = 0.05;

/// The bending energy of an edge of unit length, for each of its two modes with unit end slopes.
struct Stiffness {
  double symmetric = 2.0;      ///< The end slopes have opposite signs.
  double antisymmetric = 6.0;  ///< The end slopes have the same sign.
};

inline Stiffness stiffness_of(double tension) {
  const double square = tension * tension;
  if (tension < negligible_tension) {
    return {2.0 + square * (1.0 / 6.0 - square / 360.0), 6.0 + square * (0.1 - square / 1400.0)};
  }
  const double decay = math::exp(-tension);
  return {tension * (1.0 + decay) / (1.0 - decay),
          square * (1.0 - decay) / (tension * (1.0 + decay) - 2.0 * (1.0 - decay))};
}

/// A patch without tension. Its curves are cubics, so most of the algebra can be done beforehand.
struct CubicPatch {
  /// With t along the side, s the weight of its two ends and r = 1 - s, the rays to one side depart
  /// by s^2 (curve(t) + r inward(t)), and by a term in r^2 that the patch adds for all three.
  struct Fan {
    std::array<double, 3> curve{};  ///< These are the coefficients of t, t^2 and t^3.
    /// These are the coefficients of 1, t and t^2. The coefficient of t^3 is minus the curve's.
    std::array<double, 3> inward{};

    [[nodiscard]] THALWEG_KERNEL double at(double start, double end, double r) const {
      const double s = start + end;
      // The coefficient of t^3 is a multiple of s, so t = end / s needs no division.
      return r * inward[0] * (s * s) + (curve[0] + r * inward[1]) * (s * end) +
             (curve[1] + r * inward[2] + curve[2] * end) * (end * end);
    }
  };

  /// The plane is the height of corner 0 and the rises to the other two corners.
  std::array<double, 3> plane{};
  std::array<Fan, 3> fans{};
  /// The terms in r^2 are indexed by the corner whose barycentric coordinate multiplies them.
  std::array<double, 3> bubble{};

  /// Returns the height at the barycentric coordinates of corners 1 and 2.
  [[nodiscard]] THALWEG_KERNEL double operator()(double second, double third) const {
    const double b0 = 1.0 - second - third;
    const double b1 = second;
    const double b2 = third;
    const double w0 = b0 * b1 * (b0 * b1);
    const double w1 = b1 * b2 * (b1 * b2);
    const double w2 = b2 * b0 * (b2 * b0);
    const double blend = w0 * fans[0].at(b0, b1, b2) + w1 * fans[1].at(b1, b2, b0) +
                         w2 * fans[2].at(b2, b0, b1) +
                         w0 * (b2 * b2) * (b0 * bubble[0] + b1 * bubble[1] + b2 * bubble[2]);
    return plane[0] + second * plane[1] + third * plane[2] + blend / (w0 + w1 + w2 + 1e-300);
  }
};

class Patch {
 public:
  Patch(const Surface& surface, std::size_t triangle);

  [[nodiscard]] bool has_tension() const { return has_tension_; }

  /// Returns the same patch in a faster form, which is valid only without tension.
  [[nodiscard]] CubicPatch cubic() const;

  /// Returns the height at the barycentric coordinates of corners 1 and 2.
  [[nodiscard]] THALWEG_KERNEL double operator()(double second, double third) const {
    const double b0 = greater(1.0 - second - third, 0.0);
    const double b1 = greater(second, 0.0);
    const double b2 = greater(third, 0.0);
    const double w0 = b0 * b1 * (b0 * b1);
    const double w1 = b1 * b2 * (b1 * b2);
    const double w2 = b2 * b0 * (b2 * b0);
    const double blend =
        w0 * fans_[0].at(b0, b1) + w1 * fans_[1].at(b1, b2) + w2 * fans_[2].at(b2, b0);
    return z_[0] + second * (z_[1] - z_[0]) + third * (z_[2] - z_[0]) +
           blend / (w0 + w1 + w2 + 1e-300);
  }

 private:
  /// A fan is all the rays to one side. Each pair holds a value at the side's start and its change
  /// to the side's end.
  struct Fan {
    std::array<double, 4> cubic{};
    double tension = 0.0;
    double from_start = 0.0;  ///< This multiplies exp(-tension t).
    double from_end = 0.0;    ///< This multiplies exp(-tension (1 - t)).
    double projection = 0.0;  ///< The opposite corner projects onto the side at this t.
    std::array<double, 2> across{};
    std::array<double, 2> corner_slope{};
    std::array<double, 2> damping{};

    void set_curve(double start_slope, double end_slope, double side_tension);

    [[nodiscard]] THALWEG_KERNEL double at(double start, double end) const {
      const double s = start + end;
      const double t = end / (s + 1e-300);
      const double early = from_start * math::branchless_exp(greater(-tension * t, -700.0));
      const double late = from_end * math::branchless_exp(greater(tension * (t - 1.0), -700.0));
      const double curve = cubic[0] + t * (cubic[1] + t * (cubic[2] + t * cubic[3]));
      const double slope = cubic[1] + t * (2.0 * cubic[2] + t * (3.0 * cubic[3]));
      const double value = curve + (early + late);
      const double along = slope + tension * (late - early);
      const double parabola = s * (1.0 - s);
      const double bubble =
          parabola / (1.0 + (damping[0] + t * damping[1]) * greater(parabola, 0.0));
      const double outward = (t - projection) * along + across[0] + t * across[1];
      const double corner_derivative = corner_slope[0] + t * corner_slope[1];
      return value * s + bubble * ((corner_derivative - value) * (1.0 - s) - (outward - value) * s);
    }
  };

  std::array<double, 3> z_{};
  std::array<Fan, 3> fans_{};
  bool has_tension_ = false;
};

}  // namespace thalweg::detail
