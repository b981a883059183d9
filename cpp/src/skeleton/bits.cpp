#include "skeleton/bits.hpp"

#include <algorithm>
#include <array>
#include <cstring>

#include "core/batches.hpp"
#include "core/check.hpp"
#include "core/disjoint_sets.hpp"
#include "core/memory.hpp"
#include "network/checks.hpp"

namespace thalweg::skeleton::detail {
namespace {

static_assert(std::endian::native == std::endian::little);

constexpr std::size_t pixels_per_batch = std::size_t{1} << 20U;
constexpr Word lowest_bits = 0x0101010101010101U;

Word pack(const std::uint8_t* pixels) {
  std::array<Word, 8> eights{};
  std::memcpy(eights.data(), pixels, 64);
  Word any = 0;
  Word all = lowest_bits;
  for (const Word eight : eights) {
    any |= eight;
    all &= eight;
  }
  if (any == 0 || all == lowest_bits) return any == 0 ? 0 : ~Word{0};
  Word word = 0;
  for (unsigned k = 0; k < 8; ++k) {
    // The sum carries any bit of a byte into its top one, and the product gathers those.
    constexpr Word low = 0x7fU * lowest_bits;
    const Word flags = ((eights[k] | ((eights[k] & low) + low)) >> 7U) & lowest_bits;
    word |= ((flags * 0x0102040810204080U) >> 56U) << (8 * k);
  }
  return word;
}

void pack_row(std::span<const std::uint8_t> pixels, Word* words) {
  const std::size_t whole = pixels.size() / 64;
  for (std::size_t w = 0; w < whole; ++w) words[w] = pack(pixels.data() + 64 * w);
  std::array<std::uint8_t, 64> rest{};
  std::ranges::copy(pixels.subspan(64 * whole), rest.begin());
  words[whole] = pack(rest.data());
}

Index checked_side(std::size_t count, std::size_t other) {
  thalweg::detail::require_within("the number of pixels",
                                  static_cast<double>(count) * static_cast<double>(other), 0.0,
                                  max_nodes);
  thalweg::detail::require_within("the side of a mask", static_cast<double>(count), 0.0, 1e7);
  return static_cast<Index>(count);
}

struct Gap {
  Index row = 0;
  Index begin = 0;
  Index end = 0;
};

bool has_clear_pixel(const Bits& bits, const Gap& gap) {
  for (Index c = gap.begin; c < gap.end; ++c) {
    if (!bits.at(gap.row, c)) return true;
    if (bits.row(gap.row)[c / 64] == ~Word{0}) c += 63 - c % 64;
  }
  return false;
}

}  // namespace

Bits::Bits(std::size_t row_count, std::size_t column_count)
    : rows(checked_side(row_count, column_count)),
      columns(checked_side(column_count, row_count)),
      words((columns + 63) / 64),
      storage_(thalweg::detail::large_vector<Word>(offset_of(rows + margin))) {}

Bits::Bits(const Mask& mask, Ticker& ticker)
    : Bits(thalweg::detail::require_grid(mask.pixels.size(), mask.columns), mask.columns) {
  const std::size_t band_rows = 1 + pixels_per_batch / (mask.columns + 64);
  thalweg::detail::for_batches(rows, band_rows, ticker, [&](std::size_t begin, std::size_t end) {
    for (std::size_t r = begin; r < end; ++r)
      pack_row(mask.pixels.subspan(r * mask.columns, mask.columns), row(static_cast<Index>(r)));
  });
}

void Bits::set_run(Index r, Index begin, Index end) {
  for (Index c = begin; c < end; ++c) set(r, c);
}

std::vector<std::uint8_t> Bits::bytes() const {
  const auto width = static_cast<std::size_t>(columns);
  std::vector<std::uint8_t> pixels = thalweg::detail::large_vector<std::uint8_t>(rows * width + 8);
  for (Index r = 0; r < rows; ++r) {
    for (std::size_t c = 0; c < width; c += 8) {
      const Word spread =
          (((row(r)[c / 64] >> (c % 64)) & 0xffU) * lowest_bits) & 0x8040201008040201U;
      const Word eight = ((spread + 0x7fU * lowest_bits) >> 7U) & lowest_bits;
      std::memcpy(&pixels[r * width + c], &eight, 8);
    }
  }
  pixels.resize(rows * width);
  return pixels;
}

void fill_holes(Bits& bits, const Bits* limit) {
  // Gap 0 is the outside, and each row's first and last gap reach it.
  std::vector<Gap> gaps{{-1, -1, bits.columns + 1}};
  std::vector<std::size_t> first{0, 1};
  for (Index r = 0; r <= bits.rows; ++r) {
    Index from = -1;
    bits.for_runs(r, [&](Index begin, Index end) {
      gaps.push_back({r, from, begin});
      from = end;
    });
    gaps.push_back({r, from, bits.columns + 1});
    first.push_back(gaps.size());
  }
  thalweg::detail::DisjointSets regions(gaps.size());
  for (std::size_t r = 1; r + 1 < first.size(); ++r) {
    for (std::size_t a = first[r - 1], b = first[r]; a < first[r] && b < first[r + 1];) {
      if (gaps[a].begin < gaps[b].end && gaps[b].begin < gaps[a].end)
        regions.join(static_cast<Index>(b), static_cast<Index>(a));
      ++(gaps[a].end < gaps[b].end ? a : b);
    }
  }
  for (Index g = 1; limit != nullptr && g < std::ssize(gaps); ++g) {
    if (regions.find(g) != regions.find(0) && has_clear_pixel(*limit, gaps[g])) regions.join(g, 0);
  }
  for (Index g = 1; g < std::ssize(gaps); ++g) {
    if (regions.find(g) != regions.find(0)) bits.set_run(gaps[g].row, gaps[g].begin, gaps[g].end);
  }
}

}  // namespace thalweg::skeleton::detail

namespace thalweg::skeleton {

void draw_cells(std::span<const Index> cells, std::span<std::uint8_t> image) {
  const auto is_outside = [&](Index cell) {
    return static_cast<std::size_t>(cell) >= image.size();
  };
  if (std::ranges::any_of(cells, is_outside))
    thalweg::detail::fail("each cell must be in the image");
  // Each thread has one part, so that no two wait for the operating system to clear the same huge
  // page.
  const std::size_t parts = std::clamp<std::size_t>(image.size() >> 21U, 1, thread_count());
  thalweg::detail::parallel_for(parts, [&](std::size_t k) {
    const std::size_t begin = k * image.size() / parts;
    const std::size_t end = (k + 1) * image.size() / parts;
    std::ranges::fill(image.subspan(begin, end - begin), 0);
    for (const Index cell : cells) {
      if (cell - begin < end - begin) image[cell] = 1;
    }
  });
}

}  // namespace thalweg::skeleton
