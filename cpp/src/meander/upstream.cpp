#include "meander/upstream.hpp"

#include <array>
#include <cstddef>

#include "core/simd.hpp"
#include "linear/quad.hpp"

namespace thalweg::detail {
namespace {

/// Holds one complex number for each of four nodes.
struct ComplexQuad {
  Quad re;
  Quad im;
};

THALWEG_KERNEL ComplexQuad operator+(const ComplexQuad& a, const ComplexQuad& b) {
  return {a.re + b.re, a.im + b.im};
}
THALWEG_KERNEL ComplexQuad operator*(const ComplexQuad& a, const ComplexQuad& b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

THALWEG_KERNEL Quad real_product(const Quad& a, const Quad& b) { return a * b; }
THALWEG_KERNEL Quad real_product(const ComplexQuad& a, const ComplexQuad& b) {
  return a.re * b.re - a.im * b.im;
}

/// Holds a number for each node of a tile, after `lanes` entries for the channel upstream.
template <class Number>
struct Column;

template <>
struct Column<double> {
  alignas(64) std::array<double, lanes + Tile::max_nodes> values;

  [[nodiscard]] double get(std::size_t i) const { return values[i]; }
  void set(std::size_t i, double value) { values[i] = value; }
  [[nodiscard]] THALWEG_KERNEL Quad four(std::size_t i) const { return Quad::load(&values[i]); }
  THALWEG_KERNEL void set_four(std::size_t i, const Quad& four) { four.store(&values[i]); }
};

template <>
struct Column<Complex> {
  Column<double> re;
  Column<double> im;

  [[nodiscard]] Complex get(std::size_t i) const { return {re.get(i), im.get(i)}; }
  void set(std::size_t i, Complex value) {
    re.set(i, value.re);
    im.set(i, value.im);
  }
  [[nodiscard]] THALWEG_KERNEL ComplexQuad four(std::size_t i) const {
    return {re.four(i), im.four(i)};
  }
  THALWEG_KERNEL void set_four(std::size_t i, const ComplexQuad& four) {
    re.set_four(i, four.re);
    im.set_four(i, four.im);
  }
};

/// Holds the coefficients of I[i] = factor[i] I[i - 1] + term[i].
template <class Number>
struct Recurrence {
  Column<Number> factor;
  Column<Number> term;

  /// Makes I equal to `inflow` at all the entries before the tile.
  void start(Number inflow) {
    for (std::size_t i = 0; i < lanes; ++i) {
      factor.set(i, Number{});
      term.set(i, inflow);
    }
  }
};

/// Up to this magnitude of z, the series for p2 is accurate to nine digits.
constexpr double short_segment = 0.35;

/// On the real axis, interpolation at Chebyshev points saves two terms over Taylor's series.
THALWEG_KERNEL double p2_series(double z) {
  constexpr std::array c{0.5,
                         -0.1666666664356,
                         0.04166663363609,
                         -0.008332575235995,
                         0.001382768747771,
                         -0.0001780205175071};
  const double z2 = z * z;
  return (c[0] + c[1] * z) + z2 * ((c[2] + c[3] * z) + z2 * (c[4] + c[5] * z));
}

THALWEG_KERNEL Complex p2_series(Complex z) {
  const Complex z2 = z * z;
  const Complex low = (1.0 / 2.0 - (1.0 / 6.0) * z) + z2 * (1.0 / 24.0 - (1.0 / 120.0) * z);
  const Complex high =
      (1.0 / 720.0 - (1.0 / 5040.0) * z) + z2 * (1.0 / 40320.0 - (1.0 / 362880.0) * z);
  return low + (z2 * z2) * high;
}

template <class Number>
THALWEG_KERNEL void set_segment(const Tile& __restrict tile, std::size_t i, Number z, Number p2,
                                Recurrence<Number>& __restrict out) {
  const Number p1 = 1.0 - z * p2;
  out.factor.set(lanes + i, 1.0 - z * p1);
  out.term.set(lanes + i, tile.length[tile.halo + i] *
                              (tile.nominal[i] * (p1 - p2) + tile.nominal[i + 1] * p2));
}

template <class Number>
THALWEG_KERNEL void set_segments(const Tile& __restrict tile, std::size_t count, Number exponent,
                                 Recurrence<Number>& __restrict out) {
  const double* const length = &tile.length[tile.halo];
  const double limit = short_segment / magnitude(exponent);
  std::size_t long_segments = 0;
  // There are two loops, because one long dependency chain would stall the processor.
  Column<Number>& p2 = out.term;
  for (std::size_t i = 0; i < count; ++i) p2.set(lanes + i, p2_series(length[i] * exponent));
  for (std::size_t i = 0; i < count; ++i) {
    set_segment(tile, i, length[i] * exponent, p2.get(lanes + i), out);
    long_segments += length[i] > limit ? 1 : 0;
  }
  if (long_segments == 0) return;
  for (std::size_t i = 0; i < count; ++i) {
    if (length[i] <= limit) continue;
    const Number z = length[i] * exponent;
    set_segment(tile, i, z, (1.0 - (1.0 - decay(z)) * inverse(z)) * inverse(z), out);
  }
}

template <class Number>
THALWEG_KERNEL Number adjust(Number exponent, double omega, Number gain, Number inflow,
                             Tile& __restrict tile) {
  // Entries past the tile's end hold stale numbers, which reach no earlier entry.
  const std::size_t count = (tile.count + lanes - 1) / lanes * lanes;
  Recurrence<Number> recurrence;
  recurrence.start(inflow);
  set_segments(tile, count, exponent, recurrence);

  // Unrolled four times, the recurrence gives I[i] from I[i - 4], so four nodes advance at once.
  const auto& [factor, term] = recurrence;
  auto integral = term.four(0);
  // Loading these constants from memory stops GCC from rebuilding their vectors in the loop.
  Column<Number> gains;
  Column<double> omegas;
  for (std::size_t k = 0; k < Quad::size; ++k) {
    gains.set(k, gain);
    omegas.set(k, omega);
  }
  for (std::size_t i = lanes, end = lanes + tile.count; i < end; i += Quad::size) {
    const auto near_factor = factor.four(i) * factor.four(i - 1);
    const auto near_term = factor.four(i) * term.four(i - 1) + term.four(i);
    const auto far_factor = factor.four(i - 2) * factor.four(i - 3);
    const auto far_term = factor.four(i - 2) * term.four(i - 3) + term.four(i - 2);
    integral = (near_factor * far_factor) * integral + (near_factor * far_term + near_term);
    const Quad local = omegas.four(0) * Quad::load(&tile.nominal[i - lanes + 1]);
    (local + real_product(gains.four(0), integral)).store(&tile.adjusted[i - lanes]);
  }
  recurrence.term.set_four(0, integral);
  return term.get((tile.count - 1) % Quad::size);
}

}  // namespace

Complex adjust_rates(const Weighting& weighting, double omega, double gamma, Complex inflow,
                     Tile& tile) {
  const Complex exponent = weighting.exponent;
  const Complex gain = (gamma / weighting.integral) * weighting.rotation;
  if (exponent.im == 0.0) {
    return {vectorised([&] { return adjust(exponent.re, omega, gain.re, inflow.re, tile); }), 0.0};
  }
  return vectorised([&] { return adjust(exponent, omega, gain, inflow, tile); });
}

}  // namespace thalweg::detail
