#include "mesh/insertion_order.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <utility>

#include "core/batches.hpp"
#include "core/random.hpp"

namespace thalweg::detail {
namespace {

constexpr unsigned hilbert_bits = Insertion::hilbert_bits;

/// This table descends four levels of the Hilbert curve at once. An index holds the orientation of
/// a square, and four bits each of x and y. An entry holds the orientation of the subsquare there,
/// and its position along the curve.
constexpr auto hilbert_steps = [] {
  std::array<std::uint16_t, 1024> steps{};
  for (unsigned index = 0; index < steps.size(); ++index) {
    unsigned is_mirrored = index >> 9U;
    unsigned is_transposed = (index >> 8U) & 1U;
    unsigned position = 0;
    for (unsigned bit = 4; bit-- > 0;) {
      unsigned right = ((index >> (bit + 4)) & 1U) ^ is_mirrored;
      unsigned up = ((index >> bit) & 1U) ^ is_mirrored;
      if (is_transposed != 0) std::swap(right, up);
      position = 4 * position + ((3 * right) ^ up);
      is_mirrored ^= right & ~up;
      is_transposed ^= 1 - up;
    }
    steps[index] = static_cast<std::uint16_t>(512 * is_mirrored + 256 * is_transposed + position);
  }
  return steps;
}();

/// Returns the position of a point along a Hilbert curve through the unit square.
std::uint64_t hilbert_position(Point p) {
  constexpr std::uint32_t side = 1U << (hilbert_bits / 2);
  const auto x = static_cast<std::uint32_t>(p.x * (side - 1));
  const auto y = static_cast<std::uint32_t>(p.y * (side - 1));
  std::uint64_t position = 0;
  unsigned step = 0;
  for (unsigned shift = hilbert_bits / 2; shift > 0;) {
    shift -= 4;
    step = hilbert_steps[(step & 0x300U) | (((x >> shift) & 15U) << 4U) | ((y >> shift) & 15U)];
    position = (position << 8U) | (step & 0xffU);
  }
  return position;
}

}  // namespace

std::vector<Insertion> insertion_order(std::span<const Point> points, Point corner, double extent,
                                       Ticker& ticker) {
  constexpr std::uint64_t last_round = 32;
  std::vector<Insertion> order(points.size());
  Random random(0);
  for (Index k = 0; k < std::ssize(points); ++k) {
    const std::uint64_t round = last_round - std::countr_zero(random.bits()) / 3;
    order[k] = {(round << hilbert_bits) | hilbert_position((1.0 / extent) * (points[k] - corner)),
                k};
  }
  // The rounds before the last three have few points, and share the first bucket.
  constexpr std::uint64_t first_key = (last_round - 2) << hilbert_bits;
  const auto bucket_bits = static_cast<unsigned>(std::bit_width(points.size() / 8));
  bucket_sort(order, std::size_t{3} << bucket_bits, ticker, [&](const Insertion& insertion) {
    return (std::max(insertion.key, first_key) - first_key) >> (hilbert_bits - bucket_bits);
  });
  return order;
}

}  // namespace thalweg::detail
