// Stores a mask at 64 pixels a word, with a margin wide enough for one dilation by any element.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/ticker.hpp"
#include "thalweg/skeleton.hpp"

namespace thalweg::skeleton::detail {

using thalweg::detail::Ticker;
using Word = std::uint64_t;

struct Offset {
  Index row = 0;
  Index column = 0;

  friend bool operator==(Offset, Offset) = default;
};

class Bits {
 public:
  static constexpr Index margin = 32;

  /// Makes a mask in which every pixel is clear.
  Bits(std::size_t row_count, std::size_t column_count);
  Bits(const Mask& mask, Ticker& ticker);

  Index rows;
  Index columns;
  /// A row has this many words. Two more lie on each side, and `margin` more rows above and below.
  Index words;

  [[nodiscard]] Word* row(Index r) { return &storage_[offset_of(r)]; }
  [[nodiscard]] const Word* row(Index r) const { return &storage_[offset_of(r)]; }

  /// Tells whether a pixel is set. The column may be as low as -64.
  [[nodiscard]] bool at(Index r, Index c) const {
    return (row(r)[(c + 64) / 64 - 1] & bit_of(c)) != 0;
  }

  /// Returns the columns c - 1, c and c + 1 as the lowest three bits.
  [[nodiscard]] unsigned three_at(Index r, Index c) const {
    const Word* const pair = row(r) + (c + 63) / 64 - 1;
    const unsigned shift = static_cast<unsigned>(c + 63) % 64U;
    return static_cast<unsigned>((pair[0] >> shift) | ((pair[1] << 1U) << (63U - shift))) & 7U;
  }

  void set(Index r, Index c) { row(r)[c / 64] |= bit_of(c); }
  void clear(Index r, Index c) { row(r)[c / 64] &= ~bit_of(c); }
  void set_run(Index r, Index begin, Index end);

  /// Calls visit(begin, end) for each run of set pixels in a row whose margin is clear.
  template <class Visit>
  void for_runs(Index r, const Visit& visit) const {
    const Word* const line = row(r);
    Index begin = -1;
    for (Index w = 0; w <= words; ++w) {
      for (Word changes = line[w] ^ ((line[w] << 1U) | (line[w - 1] >> 63U)); changes != 0;
           changes &= changes - 1) {
        const Index column = 64 * w + std::countr_zero(changes);
        if (begin >= 0) visit(begin, column);
        begin = begin < 0 ? column : -1;
      }
    }
  }

  /// Returns the pixels as bytes of 0 and 1, without the margin.
  [[nodiscard]] std::vector<std::uint8_t> bytes() const;

 private:
  static Word bit_of(Index column) { return Word{1} << (static_cast<unsigned>(column) % 64U); }
  [[nodiscard]] std::size_t offset_of(Index r) const {
    return static_cast<std::size_t>(r + margin) * static_cast<std::size_t>(words + 4) + 2;
  }

  std::vector<Word> storage_;
};

/// Sets each region of clear pixels that doesn't reach the edge. If `limit` is given, a region is
/// left alone if any of its pixels is clear in `limit` too.
void fill_holes(Bits& bits, const Bits* limit = nullptr);

/// The unit discs of these two metrics are the 3 x 3 square and cross.
enum class Metric : std::uint8_t { chessboard, city_block };

/// Returns the local maxima of the distance to the background, which for these metrics are the
/// skeleton subsets of equation 17.
Subsets distance_maxima(const Bits& mask, Metric metric, Ticker& ticker);
/// Returns the union of the discs of radius n around the subsets' pixels, as bytes of 0 and 1.
std::vector<std::uint8_t> union_of_discs(const Subsets& subsets, std::size_t rows,
                                         std::size_t columns, Metric metric, Ticker& ticker);

}  // namespace thalweg::skeleton::detail
