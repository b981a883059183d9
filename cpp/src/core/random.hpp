// The generator and its distributions are ours, because the distributions of <random> differ
// between standard libraries, and a seed must give the same bits everywhere.
#pragma once

#include <cmath>
#include <cstdint>

#include "core/elementary.hpp"

namespace thalweg::detail {

/// This is the SplitMix64 generator of Steele, Lea and Flood (2014).
class Random {
 public:
  /// Each `stream` of a seed is a separate sequence, so parallel tasks can have one each.
  explicit Random(std::uint64_t seed, std::uint64_t stream = 0)
      : state_(mix(mix(seed) + stream * increment)) {}

  std::uint64_t bits() { return mix(state_ += increment); }

  /// Draws uniformly from [0, 1).
  double uniform() { return static_cast<double>(bits() >> 11U) * 0x1p-53; }

  double uniform(double low, double high) { return low + (high - low) * uniform(); }

  /// Draws a whole number from [0, count) without bias, by multiplication and rejection. Requires
  /// count > 0.
  std::uint32_t below(std::uint32_t count) {
    for (;;) {
      const std::uint64_t product = (bits() >> 32U) * count;
      const auto fraction = static_cast<std::uint32_t>(product);
      if (fraction >= count || fraction >= (0U - count) % count) {
        return static_cast<std::uint32_t>(product >> 32U);
      }
    }
  }

  /// Draws from the standard normal distribution, by Marsaglia's polar method.
  double normal() {
    for (;;) {
      const double u = uniform(-1.0, 1.0);
      const double v = uniform(-1.0, 1.0);
      const double square = u * u + v * v;
      if (square > 0.0 && square < 1.0) return u * std::sqrt(-2.0 * math::log(square) / square);
    }
  }

 private:
  static constexpr std::uint64_t increment = 0x9e3779b97f4a7c15U;

  static std::uint64_t mix(std::uint64_t z) {
    z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9U;
    z = (z ^ (z >> 27U)) * 0x94d049bb133111ebU;
    return z ^ (z >> 31U);
  }

  std::uint64_t state_;
};

}  // namespace thalweg::detail
