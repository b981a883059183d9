// The patch over one triangle, by Nielson's (1979) side-vertex method.
//
// It is the flat triangle plus a departure. Along each side the departure is the spline under
// tension that the gradients at its ends give, and its slope across the side varies linearly, so
// that both triangles there agree. A ray from each corner to the opposite side carries a rational
// Hermite curve with the tension of the sides beside it, and the three are blended.
#pragma once

#include <array>
#include <cstddef>

#include "core/elementary.hpp"
#include "core/simd.hpp"
#include "geometry/point.hpp"
#include "terrain/surface.hpp"

namespace thalweg::detail {

/// Below this tension the exponentials cancel, and a cubic is within 1e-5 of them.
inline constexpr double slack_tension = 0.05;

/// What a unit of each kind of end slope costs an edge of unit length.
struct Stiffness {
  double arch = 2.0;  ///< Slopes of opposite sign.
  double wave = 6.0;  ///< Slopes of one sign.
};

inline Stiffness stiffness_of(double tension) {
  const double square = tension * tension;
  if (tension < slack_tension) {
    return {2.0 + square * (1.0 / 6.0 - square / 360.0), 6.0 + square * (0.1 - square / 1400.0)};
  }
  const double far = math::exp(-tension);
  return {tension * (1.0 + far) / (1.0 - far),
          square * (1.0 - far) / (tension * (1.0 + far) - 2.0 * (1.0 - far))};
}

/// A patch without tension. Its curves are cubics, so most of the algebra can be done beforehand.
struct CubicPatch {
  /// With t along the side, s the weight of its two ends and r = 1 - s, the rays to one side depart
  /// by s^2 (curve(t) + r inward(t)), and by a term in r^2 that the patch adds for all three.
  struct Fan {
    std::array<double, 3> curve{};   ///< The coefficients of t, t^2 and t^3.
    std::array<double, 3> inward{};  ///< Those of 1, t and t^2. That of t^3 is minus the curve's.

    [[nodiscard]] THALWEG_KERNEL double at(double start, double end, double r) const {
      const double s = start + end;
      // The coefficient of t^3 is a multiple of s, so t = end / s needs no division.
      return r * inward[0] * (s * s) + (curve[0] + r * inward[1]) * (s * end) +
             (curve[1] + r * inward[2] + curve[2] * end) * (end * end);
    }
  };

  std::array<double, 3> plane{};  ///< The height of corner 0, and the rises to the other two.
  std::array<Fan, 3> fans{};
  std::array<double, 3> bubble{};  ///< The terms in r^2, by the corner whose weight they go with.

  /// At the weights of corners 1 and 2.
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

  [[nodiscard]] bool is_tense() const { return tense_; }

  /// The same patch in a faster form, unless it is tense.
  [[nodiscard]] CubicPatch cubic() const;

  /// At the weights of corners 1 and 2.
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
  /// The rays to one side. Pairs are values at its start and their change to its end.
  struct Fan {
    std::array<double, 4> cubic{};
    double tension = 0.0;
    double from_start = 0.0;  ///< The coefficient of exp(-tension t).
    double from_end = 0.0;    ///< That of exp(-tension (1 - t)).
    double foot = 0.0;        ///< The t of the perpendicular from the corner.
    std::array<double, 2> across{};
    std::array<double, 2> corner_slope{};
    std::array<double, 2> damping{};

    void set_curve(double start_slope, double end_slope, double side_tension);

    [[nodiscard]] THALWEG_KERNEL double at(double start, double end) const {
      const double s = start + end;
      const double t = end / (s + 1e-300);
      const double early = from_start * math::plain_exp(greater(-tension * t, -700.0));
      const double late = from_end * math::plain_exp(greater(tension * (t - 1.0), -700.0));
      const double curve = cubic[0] + t * (cubic[1] + t * (cubic[2] + t * cubic[3]));
      const double slope = cubic[1] + t * (2.0 * cubic[2] + t * (3.0 * cubic[3]));
      const double value = curve + (early + late);
      const double along = slope + tension * (late - early);
      const double slack = s * (1.0 - s);
      const double bubble = slack / (1.0 + (damping[0] + t * damping[1]) * greater(slack, 0.0));
      const double outward = (t - foot) * along + across[0] + t * across[1];
      const double leaving = corner_slope[0] + t * corner_slope[1];
      return value * s + bubble * ((leaving - value) * (1.0 - s) - (outward - value) * s);
    }
  };

  std::array<double, 3> z_{};
  std::array<Fan, 3> fans_{};
  bool tense_ = false;
};

}  // namespace thalweg::detail
