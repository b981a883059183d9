// Four doubles that are worked on together. Each lane is rounded as a double alone would be, so a
// kernel written with them gives the same bits on every instruction set.
#pragma once

#include <array>
#include <cstddef>
#include <cstring>

#include "core/simd.hpp"

namespace thalweg::detail {

struct Quad {
  static constexpr std::size_t size = 4;

#ifdef __GNUC__
  using Lanes [[gnu::vector_size(32), gnu::aligned(8)]] = double;
#else
  using Lanes = std::array<double, size>;
#endif

  Lanes lane;

  THALWEG_KERNEL static Quad filled(double value) { return {Lanes{value, value, value, value}}; }

  THALWEG_KERNEL static Quad load(const double* from) {
    Lanes values;
    std::memcpy(&values, from, sizeof(values));
    return {values};
  }

  THALWEG_KERNEL void store(double* to) const {
    const Lanes values = lane;
    std::memcpy(to, &values, sizeof(values));
  }

  [[nodiscard]] THALWEG_KERNEL double sum() const {
    return (lane[0] + lane[2]) + (lane[1] + lane[3]);
  }
};

#ifdef __GNUC__
THALWEG_KERNEL Quad operator+(const Quad& a, const Quad& b) { return {a.lane + b.lane}; }
THALWEG_KERNEL Quad operator-(const Quad& a, const Quad& b) { return {a.lane - b.lane}; }
THALWEG_KERNEL Quad operator*(const Quad& a, const Quad& b) { return {a.lane * b.lane}; }
#else
inline Quad operator+(Quad a, const Quad& b) {
  for (std::size_t k = 0; k < Quad::size; ++k) a.lane[k] += b.lane[k];
  return a;
}
inline Quad operator-(Quad a, const Quad& b) {
  for (std::size_t k = 0; k < Quad::size; ++k) a.lane[k] -= b.lane[k];
  return a;
}
inline Quad operator*(Quad a, const Quad& b) {
  for (std::size_t k = 0; k < Quad::size; ++k) a.lane[k] *= b.lane[k];
  return a;
}
#endif

THALWEG_KERNEL Quad operator*(double a, const Quad& b) { return Quad::filled(a) * b; }

}  // namespace thalweg::detail
