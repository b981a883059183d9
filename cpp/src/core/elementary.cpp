#include "core/elementary.hpp"

#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <limits>
#include <numbers>

#include "core/simd.hpp"

namespace thalweg::detail::math {
namespace {

using std::numbers::pi;

// Pi / 2 is split in two, so that a whole multiple of the high part is exact (Cody and Waite).
constexpr double half_pi_high = 0x1.921fb544p+0;
constexpr double half_pi_low = 0x1.0b4611a626331p-34;

constexpr auto inverse_odd_numbers = [] {
  std::array<double, 21> table{};
  for (std::size_t n = 0; n < table.size(); ++n) table[n] = 1.0 / static_cast<double>(2 * n + 1);
  return table;
}();

/// Sums x^n coefficients[n stride] over the first `terms` values of n, by Horner's rule.
double series(double x, const double* coefficients, std::size_t terms, std::size_t stride = 1) {
  double total = 0.0;
  for (std::size_t n = terms; n-- > 0;) total = total * x + coefficients[n * stride];
  return total;
}

/// Computes the arctangent for 0 <= t <= 1. Above tan(pi / 8), it uses atan t = pi / 4 + atan((t -
/// 1) / (t + 1)) to keep the series short.
double atan(double t) {
  const bool high = t > std::numbers::sqrt2 - 1.0;
  const double r = high ? (t - 1.0) / (t + 1.0) : t;
  return (high ? pi / 4.0 : 0.0) + r * series(-r * r, inverse_odd_numbers.data(), 21);
}

/// Computes a power without branches or calls, so that a loop over it vectorises. Adding 2^52 moves
/// a whole number between a double's value and its bits.
THALWEG_KERNEL double branchless_pow(double x, double exponent) {
  constexpr std::uint64_t bias = std::uint64_t{1023} << 52U;
  constexpr auto root_half = std::bit_cast<std::uint64_t>(std::numbers::sqrt2 / 2.0);
  const auto bits = std::bit_cast<std::uint64_t>(greater(x, 1e-300));
  const std::uint64_t exponent_bits = (bits + bias - root_half) >> 52U;
  const double binary_exponent =
      std::bit_cast<double>(exponent_bits | std::bit_cast<std::uint64_t>(0x1p52)) -
      (0x1p52 + 1023.0);
  const auto mantissa = std::bit_cast<double>(bits + bias - (exponent_bits << 52U));
  const double t = (mantissa - 1.0) / (mantissa + 1.0);
  return branchless_exp(exponent * (binary_exponent * std::numbers::ln2 +
                                    2.0 * t * polynomial<10>(t * t, inverse_odd_numbers.data())));
}

}  // namespace

void raise(std::span<const double> bases, double exponent, std::span<double> powers) {
  vectorised([=] {
    if (exponent == 0.5) {
      for (std::size_t i = 0; i < bases.size(); ++i) powers[i] = std::sqrt(bases[i]);
    } else if (exponent == 1.0) {
      for (std::size_t i = 0; i < bases.size(); ++i) powers[i] = bases[i];
    } else {
      for (std::size_t i = 0; i < bases.size(); ++i) powers[i] = branchless_pow(bases[i], exponent);
    }
  });
}

double exp(double x) {
  if (std::isnan(x)) return x;
  if (x < -746.0) return 0.0;
  if (x > 710.0) return std::numeric_limits<double>::infinity();
  const double binary_exponent = std::round(x * std::numbers::log2e);
  const double remainder = (x - binary_exponent * ln2_high) - binary_exponent * ln2_low;
  return std::ldexp(series(remainder, inverse_factorials.data(), 14),
                    static_cast<int>(binary_exponent));
}

double log(double x) {
  int binary_exponent = 0;
  double mantissa = std::frexp(x, &binary_exponent);
  if (mantissa < std::numbers::sqrt2 / 2.0) {
    mantissa *= 2.0;
    --binary_exponent;
  }
  const double t = (mantissa - 1.0) / (mantissa + 1.0);
  return binary_exponent * ln2_high +
         (2.0 * t * series(t * t, inverse_odd_numbers.data(), 11) + binary_exponent * ln2_low);
}

double pow(double x, double exponent) { return exp(exponent * log(x)); }

Direction direction(double angle) {
  const double quarters = std::round(angle * (2.0 / pi));
  const double r = (angle - quarters * half_pi_high) - quarters * half_pi_low;
  const double cos = series(-r * r, inverse_factorials.data(), 10, 2);
  const double sin = r * series(-r * r, &inverse_factorials[1], 10, 2);
  const double quadrant = quarters - 4.0 * std::floor(quarters / 4.0);
  if (quadrant == 1.0) return {-sin, cos};
  if (quadrant == 2.0) return {-cos, -sin};
  if (quadrant == 3.0) return {sin, -cos};
  return {cos, sin};
}

double atan2(double y, double x) {
  const double rise = std::abs(y);
  const double run = std::abs(x);
  if (rise == 0.0 && run == 0.0) return 0.0;
  const double acute = rise <= run ? atan(rise / run) : pi / 2.0 - atan(run / rise);
  return std::copysign(x < 0.0 ? pi - acute : acute, y);
}

}  // namespace thalweg::detail::math
