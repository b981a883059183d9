// Elementary functions that give the same bits everywhere.
//
// Those of the C library pick an implementation by processor, and a chaotic model turns their last
// bit into another river. These are good to a few units in the last place.
#pragma once

#include <numbers>
#include <span>

namespace thalweg::detail::math {

/// In radians.
inline constexpr double degree = std::numbers::pi / 180.0;

double exp(double x);

/// For x > 0.
double log(double x);

/// For x > 0.
double pow(double x, double exponent);

/// Each of `bases`, which aren't negative, to one power, in vector code. The results must be well
/// within the range of a double, and may overwrite the bases.
void raise(std::span<const double> bases, double exponent, std::span<double> powers);

struct Direction {
  double cos;
  double sin;
};

/// For an angle in radians, of up to about a million.
Direction direction(double angle);

double atan2(double y, double x);

}  // namespace thalweg::detail::math
