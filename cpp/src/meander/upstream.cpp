#include "meander/upstream.hpp"

#include <array>
#include <cstddef>

#include "core/simd.hpp"

namespace thalweg::detail {
namespace {

/// A number for each node of a tile, after `lanes` entries that stand for what lies upstream.
template <class Number>
struct Column;

template <>
struct Column<double> {
  alignas(64) std::array<double, lanes + Tile::max_nodes> values;

  [[nodiscard]] double get(std::size_t i) const { return values[i]; }
  void set(std::size_t i, double value) { values[i] = value; }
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
};

/// I[i] = factor[i] I[i - stride] + term[i], for some stride.
template <class Number>
struct Recurrence {
  Column<Number> factor;
  Column<Number> term;

  /// Makes I equal to `inflow` just before the tile, whatever the stride.
  void start(Number inflow) {
    for (std::size_t i = 0; i < lanes; ++i) {
      factor.set(i, Number{});
      term.set(i, inflow);
    }
  }
};

/// Up to this size of z, the series for p2 is good to nine digits.
constexpr double short_segment = 0.35;

template <class Number>
THALWEG_KERNEL Number p2_series(Number z) {
  const Number z2 = z * z;
  const Number low = (1.0 / 2.0 - (1.0 / 6.0) * z) + z2 * (1.0 / 24.0 - (1.0 / 120.0) * z);
  const Number high =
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
  for (std::size_t i = 0; i < count; ++i) {
    const Number z = length[i] * exponent;
    set_segment(tile, i, z, p2_series(z), out);
    long_segments += length[i] > limit ? 1 : 0;
  }
  if (long_segments == 0) return;
  for (std::size_t i = 0; i < count; ++i) {
    if (length[i] <= limit) continue;
    const Number z = length[i] * exponent;
    set_segment(tile, i, z, (1.0 - (1.0 - decay(z)) * inverse(z)) * inverse(z), out);
  }
}

/// Substitutes a recurrence into itself, which doubles its stride.
template <std::size_t stride, class Number>
THALWEG_KERNEL void double_stride(const Recurrence<Number>& __restrict in, std::size_t count,
                                  Recurrence<Number>& __restrict out) {
  for (std::size_t i = lanes; i < lanes + count; ++i) {
    out.factor.set(i, in.factor.get(i) * in.factor.get(i - stride));
    out.term.set(i, in.factor.get(i) * in.term.get(i - stride) + in.term.get(i));
  }
}

template <class Number>
THALWEG_KERNEL Number adjust(Number exponent, double omega, Number gain, Number inflow,
                             Tile& __restrict tile) {
  // Entries past the tile's end hold stale numbers, which reach no earlier entry.
  const std::size_t count = (tile.count + lanes - 1) / lanes * lanes;
  Recurrence<Number> one;
  Recurrence<Number> other;
  one.start(inflow);
  other.start(inflow);
  set_segments(tile, count, exponent, one);

  // At a stride of one vector, no lane waits for another.
  double_stride<1>(one, count, other);
  double_stride<2>(other, count, one);
  double_stride<4>(one, count, other);
  Column<Number>& integral = one.term;
  for (std::size_t i = lanes; i < lanes + count; ++i) {
    const Number value = other.factor.get(i) * integral.get(i - lanes) + other.term.get(i);
    integral.set(i, value);
    tile.adjusted[i - lanes] = omega * tile.nominal[i - lanes + 1] + real(gain * value);
  }
  return integral.get(lanes + tile.count - 1);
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
