#include "core/elementary.hpp"

#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <numbers>

namespace thalweg::detail::math {
namespace {

using std::numbers::pi;

// Each constant is split so that a multiple of its first part is exact.
constexpr double ln2_high = 0x1.62e42feep-1;  // NOLINT(modernize-use-std-numbers)
constexpr double ln2_low = 0x1.a39ef35793c76p-33;
constexpr double half_pi_high = 0x1.921fb544p+0;
constexpr double half_pi_low = 0x1.0b4611a626331p-34;

constexpr auto inverse_factorials = [] {
  std::array<double, 20> table{1.0};
  double factorial = 1.0;
  for (std::size_t n = 1; n < table.size(); ++n) {
    factorial *= static_cast<double>(n);
    table[n] = 1.0 / factorial;
  }
  return table;
}();

constexpr auto inverse_odd_numbers = [] {
  std::array<double, 21> table{};
  for (std::size_t n = 0; n < table.size(); ++n) table[n] = 1.0 / static_cast<double>(2 * n + 1);
  return table;
}();

/// The sum of x^n coefficients[n stride] over the first `terms` values of n.
double series(double x, const double* coefficients, std::size_t terms, std::size_t stride = 1) {
  double total = 0.0;
  for (std::size_t n = terms; n-- > 0;) total = total * x + coefficients[n * stride];
  return total;
}

/// For 0 <= t <= 1.
double atan(double t) {
  const bool high = t > std::numbers::sqrt2 - 1.0;
  const double r = high ? (t - 1.0) / (t + 1.0) : t;
  return (high ? pi / 4.0 : 0.0) + r * series(-r * r, inverse_odd_numbers.data(), 21);
}

}  // namespace

double exp(double x) {
  if (std::isnan(x)) return x;
  if (x < -746.0) return 0.0;
  if (x > 710.0) return std::numeric_limits<double>::infinity();
  const double twos = std::round(x * std::numbers::log2e);
  const double rest = (x - twos * ln2_high) - twos * ln2_low;
  return std::ldexp(series(rest, inverse_factorials.data(), 14), static_cast<int>(twos));
}

double log(double x) {
  int twos = 0;
  double mantissa = std::frexp(x, &twos);
  if (mantissa < std::numbers::sqrt2 / 2.0) {
    mantissa *= 2.0;
    --twos;
  }
  const double t = (mantissa - 1.0) / (mantissa + 1.0);
  return twos * ln2_high +
         (2.0 * t * series(t * t, inverse_odd_numbers.data(), 11) + twos * ln2_low);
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
