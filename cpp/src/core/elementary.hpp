// These elementary functions give the same bits on every processor.
//
// They are ours because the C library picks an implementation by processor, and a chaotic model
// turns a difference in the last bit into another river. Each reduces its argument and sums a
// Taylor series, and is good to a few units in the last place.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <numbers>
#include <span>

#include "core/simd.hpp"

namespace thalweg::detail::math {

/// This is one degree, in radians.
inline constexpr double degree = std::numbers::pi / 180.0;

double exp(double x);

/// Requires x > 0.
double log(double x);

/// Requires x > 0.
double pow(double x, double exponent);

/// Raises all `bases`, which must not be negative, to one exponent, in vector code. The results
/// must be well within the range of a double, and may overwrite the bases.
void raise(std::span<const double> bases, double exponent, std::span<double> powers);

struct Direction {
  double cos;
  double sin;
};

/// Returns the cosine and sine of an angle of up to about a million radians.
Direction direction(double angle);

double atan2(double y, double x);

// The logarithm of 2 is split in two, so that a whole multiple of the high part is exact.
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

/// Sums x^n coefficients[n] by Horner's rule, unrolled.
template <std::size_t Terms>
THALWEG_KERNEL double polynomial(double x, const double* coefficients) {
  if constexpr (Terms == 1) {
    return coefficients[0];
  } else {
    return polynomial<Terms - 1>(x, coefficients + 1) * x + coefficients[0];
  }
}

/// Computes exp(x) for x from -700 to 700 without branches or calls, so that a loop vectorises.
THALWEG_KERNEL double branchless_exp(double x) {
  constexpr std::uint64_t bias = std::uint64_t{1023} << 52U;
  const double shifted = x * std::numbers::log2e + 0x1.8p52;
  const double whole = shifted - 0x1.8p52;
  const double remainder = (x - whole * ln2_high) - whole * ln2_low;
  return polynomial<13>(remainder, inverse_factorials.data()) *
         std::bit_cast<double>((std::bit_cast<std::uint64_t>(shifted) << 52U) + bias);
}

}  // namespace thalweg::detail::math
