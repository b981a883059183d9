// Elementary functions that give the same bits everywhere.
//
// Those of the C library pick an implementation by processor, and a chaotic model turns their last
// bit into another river. These are good to a few units in the last place.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <numbers>
#include <span>

#include "core/simd.hpp"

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

// Split so that a multiple of the first part is exact.
inline constexpr double ln2_high = 0x1.62e42feep-1;  // NOLINT(modernize-use-std-numbers)
inline constexpr double ln2_low = 0x1.a39ef35793c76p-33;

inline constexpr auto inverse_factorials = [] {
  std::array<double, 20> table{1.0};
  double factorial = 1.0;
  for (std::size_t n = 1; n < table.size(); ++n) {
    factorial *= static_cast<double>(n);
    table[n] = 1.0 / factorial;
  }
  return table;
}();

/// The sum of x^n coefficients[n], unrolled.
template <std::size_t Terms>
THALWEG_KERNEL double polynomial(double x, const double* coefficients) {
  if constexpr (Terms == 1) {
    return coefficients[0];
  } else {
    return polynomial<Terms - 1>(x, coefficients + 1) * x + coefficients[0];
  }
}

/// exp without branches or calls, for x from -700 to 700.
THALWEG_KERNEL double plain_exp(double x) {
  constexpr std::uint64_t bias = std::uint64_t{1023} << 52U;
  const double shifted = x * std::numbers::log2e + 0x1.8p52;
  const double whole = shifted - 0x1.8p52;
  const double rest = (x - whole * ln2_high) - whole * ln2_low;
  return polynomial<13>(rest, inverse_factorials.data()) *
         std::bit_cast<double>((std::bit_cast<std::uint64_t>(shifted) << 52U) + bias);
}

}  // namespace thalweg::detail::math
