// Binary morphology of a mask M by a structuring element S (Sagar et al. 1998):
//   dilate(M) = the union of M + s over all s in S                  (equation 15)
//   erode(M)  = the intersection of M - s over all s in S           (equation 16)
//   CH_n      = erode^n(M) without dilate(erode^(n + 1)(M)), n >= 0 (equation 17)
// The skeleton is the union of the subsets CH_n (equation 18). All that is outside the mask is
// background. The operations shift and combine 64 pixels at a time.
#include <algorithm>
#include <cstdlib>
#include <limits>
#include <numeric>
#include <utility>

#include "core/check.hpp"
#include "core/simd.hpp"
#include "network/checks.hpp"
#include "skeleton/bits.hpp"

namespace thalweg::skeleton {
namespace detail {
namespace {

namespace core = thalweg::detail;

std::vector<Offset> offsets_of(const Mask& element) {
  const std::size_t rows = core::require_grid(element.pixels.size(), element.columns);
  if (std::max(rows, element.columns) > max_element_side) {
    core::fail("an element may be at most " + std::to_string(max_element_side) + " pixels across");
  }
  std::vector<Offset> offsets;
  for (std::size_t k = 0; k < element.pixels.size(); ++k) {
    if (element.pixels[k] == 0) continue;
    offsets.push_back(
        {static_cast<Index>(k / element.columns) - static_cast<Index>(rows / 2),
         static_cast<Index>(k % element.columns) - static_cast<Index>(element.columns / 2)});
  }
  if (offsets.empty()) core::fail("the element is empty");
  return offsets;
}

std::vector<Offset> skeleton_offsets(const Mask& element) {
  std::vector<Offset> offsets = offsets_of(element);
  if (offsets.size() < 2 || std::ranges::count(offsets, Offset{}) == 0) {
    core::fail(
        "a skeleton's element must hold its centre and another pixel, or erosion wouldn't end");
  }
  return offsets;
}

std::optional<Metric> metric_of(const std::vector<Offset>& offsets) {
  const auto in_square = [](Offset o) {
    return std::max(std::abs(o.row), std::abs(o.column)) <= 1;
  };
  const auto in_cross = [](Offset o) { return std::abs(o.row) + std::abs(o.column) <= 1; };
  if (offsets.size() == 9 && std::ranges::all_of(offsets, in_square)) return Metric::chessboard;
  if (offsets.size() == 5 && std::ranges::all_of(offsets, in_cross)) return Metric::city_block;
  return std::nullopt;
}

/// Computes one row of an erosion or a dilation, with one word of margin on each side.
void combine_row(const Bits& from, const std::vector<Offset>& offsets, bool erodes, Index r,
                 Word* out) {
  const Index count = from.words + 2;
  const Word flip = erodes ? ~Word{0} : 0;
  Word* const sum = out - 1;
  std::fill_n(sum, count, 0);
  // An erosion is the complement of the complement's dilation by the reflected element.
  core::vectorised([&, count, flip, sum] {
    for (const Offset offset : offsets) {
      const Offset source = erodes ? offset : Offset{-offset.row, -offset.column};
      const Word* const words =
          from.row(std::clamp(r + source.row, -Bits::margin, from.rows + Bits::margin - 1)) -
          (source.column < 0 ? 2 : 1);
      const unsigned shift = static_cast<unsigned>(source.column) % 64U;
      for (Index w = 0; w < count; ++w)
        sum[w] |= flip ^ ((words[w] >> shift) | ((words[w + 1] << 1U) << (63U - shift)));
    }
    for (Index w = 0; w < count; ++w) sum[w] ^= flip;
  });
}

Bits combined(const Bits& from, const std::vector<Offset>& offsets, bool erodes, Ticker& ticker) {
  Bits to(from.rows, from.columns);
  for (Index r = 1 - Bits::margin; r < from.rows + Bits::margin - 1; ++r) {
    combine_row(from, offsets, erodes, r, to.row(r));
    ticker.tick(offsets.size() * (1 + from.words / 16));
  }
  return to;
}

/// Evaluates equation 17 directly, by one erosion after another, on the rows that still have set
/// pixels.
Subsets subsets_by_erosion(Bits eroded, const std::vector<Offset>& offsets, Ticker& ticker) {
  Subsets result;
  Bits next(eroded.rows, eroded.columns);
  Bits opened(1, eroded.columns);
  const auto is_clear = [&](Index r) {
    return std::all_of(eroded.row(r), eroded.row(r) + eroded.words, [](Word w) { return w == 0; });
  };
  Index top = 0;
  Index bottom = eroded.rows;
  for (std::size_t n = 0; top < bottom; ++n) {
    if (n > std::numeric_limits<std::uint16_t>::max())
      core::fail("the mask takes over 65,535 erosions by this element");
    for (Index r = top; r < bottom; ++r) combine_row(eroded, offsets, true, r, next.row(r));
    for (Index r = top; r < bottom; ++r) {
      combine_row(next, offsets, false, r, opened.row(0));
      for (Index w = 0; w < eroded.words; ++w) {
        for (Word remaining = eroded.row(r)[w] & ~opened.row(0)[w]; remaining != 0;
             remaining &= remaining - 1) {
          result.cells.push_back(r * eroded.columns + 64 * w + std::countr_zero(remaining));
        }
      }
      ticker.tick(offsets.size() * (1 + eroded.words / 8));
    }
    result.n.resize(result.cells.size(), static_cast<std::uint16_t>(n));
    // A row is dropped only once it is clear in both images.
    while (top < bottom && is_clear(top)) ++top;
    while (top < bottom && is_clear(bottom - 1)) --bottom;
    std::swap(eroded, next);
  }
  return result;
}

}  // namespace
}  // namespace detail

std::vector<std::uint8_t> transform(Operation operation, const Mask& mask, const Mask& element,
                                    const Progress& progress) {
  const std::vector<detail::Offset> offsets = detail::offsets_of(element);
  detail::Ticker ticker(progress);
  const bool erodes_first = operation == Operation::erosion || operation == Operation::opening;
  const detail::Bits first =
      detail::combined(detail::Bits(mask, ticker), offsets, erodes_first, ticker);
  if (operation == Operation::erosion || operation == Operation::dilation) return first.bytes();
  return detail::combined(first, offsets, !erodes_first, ticker).bytes();
}

Subsets subsets(const Mask& mask, const Mask& element, const Progress& progress) {
  const std::vector<detail::Offset> offsets = detail::skeleton_offsets(element);
  detail::Ticker ticker(progress);
  if (const auto metric = detail::metric_of(offsets))
    return detail::distance_maxima(detail::Bits(mask, ticker), *metric, ticker);
  return detail::subsets_by_erosion(detail::Bits(mask, ticker), offsets, ticker);
}

std::vector<std::uint8_t> reconstruct(const Subsets& subsets, std::size_t rows, std::size_t columns,
                                      const Mask& element, const Progress& progress) {
  const std::vector<detail::Offset> offsets = detail::skeleton_offsets(element);
  detail::Bits mask(rows, columns);
  const auto is_outside = [&](Index cell) { return cell < 0 || cell >= mask.rows * mask.columns; };
  if (subsets.n.size() != subsets.cells.size() || std::ranges::any_of(subsets.cells, is_outside)) {
    thalweg::detail::fail("each cell of the subsets must be on the grid, and have one n");
  }
  detail::Ticker ticker(progress);
  if (const auto metric = detail::metric_of(offsets))
    return detail::union_of_discs(subsets, rows, columns, *metric, ticker);
  std::vector<Index> order(subsets.n.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](Index k) { return subsets.n[k]; });
  for (int n = order.empty() ? -1 : subsets.n[order.back()]; n >= 0; --n) {
    mask = detail::combined(mask, offsets, false, ticker);
    for (; !order.empty() && std::cmp_equal(subsets.n[order.back()], n); order.pop_back()) {
      mask.set(subsets.cells[order.back()] / mask.columns,
               subsets.cells[order.back()] % mask.columns);
    }
  }
  return mask.bytes();
}

}  // namespace thalweg::skeleton
