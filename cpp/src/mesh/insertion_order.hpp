// A triangulation takes its points in a biased randomised insertion order (BRIO).
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/ticker.hpp"
#include "geometry/point.hpp"

namespace thalweg::detail {

/// A point has its round in the high bits of its key, and its position along a Hilbert curve in
/// the others.
struct Insertion {
  static constexpr unsigned hilbert_bits = 48;

  std::uint64_t key = 0;
  Index point = 0;

  [[nodiscard]] std::uint64_t round() const { return key >> hilbert_bits; }
  [[nodiscard]] std::uint64_t position() const { return key - (round() << hilbert_bits); }

  friend auto operator<=>(const Insertion&, const Insertion&) = default;
};

/// Returns the points in the order in which to insert them. Random rounds, each eight times the
/// last, bound the number of flips. A Hilbert curve through each round keeps point location short.
/// The points must lie in the square of side `extent` whose lower left is `corner`.
std::vector<Insertion> insertion_order(std::span<const Point> points, Point corner, double extent,
                                       Ticker& ticker);

}  // namespace thalweg::detail
