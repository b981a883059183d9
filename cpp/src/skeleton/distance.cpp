// Computes the chessboard and city-block distance transforms, without the scan along each row that
// would prevent vector code.
//
// A shortest path to the background can run along its starting row first, and then only down or
// only up. So a sweep down the rows computes
//   d(r, c) = min(h(r, c), 1 + min of d(r - 1, c')),
// where h is the distance to the background within row r. The column c' is c for the city-block
// metric, and c - 1, c or c + 1 for the chessboard. Outside the mask d = 0. A sweep back up the
// rows completes the distance.
//
// The two halves of the mask are swept in parallel, from their edges inward to the middle, where
// they exchange a row, and then outward. The inward sweep keeps every 32nd row as a checkpoint and
// is redone in blocks, so no distance image is stored.
#include <algorithm>
#include <array>
#include <cstring>
#include <memory>
#include <utility>

#include "core/memory.hpp"
#include "core/simd.hpp"
#include "skeleton/bits.hpp"

namespace thalweg::skeleton::detail {
namespace {

using Distance = std::uint16_t;
using thalweg::detail::vectorised;

THALWEG_KERNEL Distance least(Distance a, Distance b) { return a < b ? a : b; }
THALWEG_KERNEL Distance most(Distance a, Distance b) { return a > b ? a : b; }

/// Returns the least or the greatest of the pixels of an adjacent row that are one step from column
/// c.
template <Metric Kind, class Best>
THALWEG_KERNEL Distance across(const Distance* row, Index c, const Best& best) {
  return Kind == Metric::city_block ? row[c] : best(row[c], best(row[c - 1], row[c + 1]));
}

/// Holds rows of distances, each padded with a zero on both sides.
class Rows {
 public:
  Rows(Index count, Index columns)
      : stride_(columns + 2), values_(thalweg::detail::large_vector<Distance>(count * stride_)) {}
  Distance* operator[](Index r) { return &values_[r * stride_ + 1]; }

 private:
  std::size_t stride_;
  std::vector<Distance> values_;
};

/// The top or the bottom half of a mask. Its rows are counted from the edge of the mask.
template <Metric Kind>
class Half {
 public:
  static constexpr Index block = 32;

  Half(const Bits& mask, bool is_bottom)
      : mask_(&mask),
        is_bottom_(is_bottom),
        rows_((mask.rows + (is_bottom ? 0 : 1)) / 2),
        checkpoints_(rows_ / block + 1, mask.columns),
        inward_(block, mask.columns),
        middle_(1, mask.columns),
        exact_(3, mask.columns),
        rising_(mask.columns),
        flags_(mask.columns + 64) {
    // No distance is over half the shorter side, so the ramp may level off.
    for (Index c = 0; c < mask.columns; ++c)
      rising_[c] = static_cast<Distance>(std::min(c + 1, 60'000));
    falling_.assign(rising_.rbegin(), rising_.rend());
  }

  void sweep_inward(Ticker& ticker) {
    const Distance* before = checkpoints_[0];
    for (Index r = 0; r < rows_; ++r) {
      Distance* const row = (r + 1) % block == 0 ? checkpoints_[r / block + 1] : inward_[r % 2];
      step_inward(r, before, row);
      before = row;
      ticker.tick(1 + mask_->words);
    }
    std::copy_n(before, mask_->columns, middle_[0]);
  }

  /// Returns the maxima from the bottom row up, and from left to right in each row.
  Subsets sweep_outward(Half& other, Ticker& ticker) {
    step_outward(other.middle_[0], middle_[0], exact_row(rows_));
    for (Index first = rows_ / block * block; first >= 0; first -= block) {
      const Index count = std::min(block, rows_ - first);
      for (Index k = 0; k < count; ++k)
        step_inward(first + k, k == 0 ? checkpoints_[first / block] : inward_[k - 1], inward_[k]);
      for (Index r = first + count - 1; r >= first; --r) {
        step_outward(inward_[r - first], exact_row(r + 1), exact_row(r));
        if (r + 1 < rows_) collect_maxima(r + 1);
        ticker.tick(1 + mask_->words);
      }
    }
    std::fill_n(exact_row(-1), mask_->columns, 0);
    if (rows_ > 0) collect_maxima(0);
    if (is_bottom_) reverse_from(0);
    return std::move(maxima_);
  }

 private:
  [[nodiscard]] Index mask_row(Index r) const { return is_bottom_ ? mask_->rows - 1 - r : r; }
  Distance* exact_row(Index r) { return exact_[(r + 3) % 3]; }

  /// Computes the distances to the background in this row and in the rows between it and the edge.
  void step_inward(Index r, const Distance* before, Distance* row) const {
    Index done = 0;
    mask_->for_runs(mask_row(r), [&](Index begin, Index end) {
      std::fill(row + done, row + begin, 0);
      done = end;
      vectorised([count = end - begin, from = before + begin, to = row + begin, up = rising_.data(),
                  down = falling_.data() + mask_->columns - (end - begin)] {
        for (Index c = 0; c < count; ++c) {
          to[c] =
              least(least(up[c], down[c]), static_cast<Distance>(across<Kind>(from, c, least) + 1));
        }
      });
    });
    std::fill(row + done, row + mask_->columns, 0);
  }

  void step_outward(const Distance* inward, const Distance* before, Distance* row) const {
    vectorised([=, count = mask_->columns] {
      for (Index c = 0; c < count; ++c)
        row[c] = least(inward[c], static_cast<Distance>(across<Kind>(before, c, least) + 1));
    });
  }

  /// This takes values and not members, since a write through `flags` could alias any member.
  THALWEG_KERNEL static void flag_maxima(const Distance* above, const Distance* row,
                                         const Distance* below, Index count, std::uint8_t* flags) {
    for (Index c = 0; c < count; ++c) {
      const Distance beside = most(most(row[c - 1], row[c + 1]), 1);
      flags[c] = static_cast<std::uint8_t>(
          row[c] >= most(beside, most(across<Kind>(above, c, most), across<Kind>(below, c, most))));
    }
  }

  void collect_maxima(Index r) {
    const Distance* const row = exact_row(r);
    vectorised([&] {
      flag_maxima(exact_row(r - 1), row, exact_row(r + 1), mask_->columns, flags_.data());
    });
    const std::ptrdiff_t first = std::ssize(maxima_.n);
    const std::uint8_t* const end = flags_.data() + mask_->columns;
    for (const std::uint8_t* at = flags_.data(); at < end; ++at) {
      at = static_cast<const std::uint8_t*>(std::memchr(at, 1, end - at));
      if (at == nullptr) break;
      const auto column = static_cast<Index>(at - flags_.data());
      maxima_.cells.push_back(mask_row(r) * mask_->columns + column);
      maxima_.n.push_back(static_cast<Distance>(row[column] - 1));
    }
    if (is_bottom_) reverse_from(first);
  }

  void reverse_from(std::ptrdiff_t first) {
    std::reverse(maxima_.cells.begin() + first, maxima_.cells.end());
    std::reverse(maxima_.n.begin() + first, maxima_.n.end());
  }

  const Bits* mask_;
  bool is_bottom_;
  Index rows_;
  Rows checkpoints_;  ///< These hold the inward sweep at the row before each block.
  Rows inward_;
  Rows middle_;  ///< This holds the last row of the inward sweep.
  Rows exact_;
  std::vector<Distance> rising_;
  std::vector<Distance> falling_;
  std::vector<std::uint8_t> flags_;
  Subsets maxima_;
};

template <Metric Kind>
Subsets local_maxima(const Bits& mask, Ticker& ticker) {
  const bool is_threaded = mask.rows * mask.words > 16'384;
  std::array<std::unique_ptr<Half<Kind>>, 2> halves;
  const auto inward = [&](std::size_t k, Ticker& task_ticker) {
    halves[k] = std::make_unique<Half<Kind>>(mask, k == 0);
    halves[k]->sweep_inward(task_ticker);
  };
  ticker.parallel_for(2, inward, is_threaded);
  std::array<Subsets, 2> found;
  const auto outward = [&](std::size_t k, Ticker& task_ticker) {
    found[k] = halves[k]->sweep_outward(*halves[1 - k], task_ticker);
  };
  ticker.parallel_for(2, outward, is_threaded);
  auto& [cells, n] = found[0];
  cells.insert(cells.end(), found[1].cells.begin(), found[1].cells.end());
  n.insert(n.end(), found[1].n.begin(), found[1].n.end());
  return std::move(found[0]);
}

/// Draws the union of discs in two sweeps, which give each pixel the distance by which the discs
/// over it reach beyond it.
template <Metric Kind>
std::vector<std::uint8_t> draw_discs(const Subsets& subsets, Index rows, Index columns,
                                     Ticker& ticker) {
  Rows reach(rows + 2, columns);
  for (std::size_t k = 0; k < subsets.cells.size(); ++k) {
    Distance& current = reach[subsets.cells[k] / columns + 1][subsets.cells[k] % columns];
    current = most(current, static_cast<Distance>(least(subsets.n[k], 65'534) + 1));
  }
  const auto sweep = [&](Index r, Index step) {
    Distance* const current = reach[r];
    const Distance* const before = reach[r - step];
    const auto less_one = [](Distance d) { return static_cast<Distance>(most(d, 1) - 1); };
    for (Index c = 0; c < columns; ++c)
      current[c] = most(current[c], less_one(across<Kind>(before, c, most)));
    for (Index k = 0, c = step > 0 ? 0 : columns - 1; k < columns; ++k, c += step)
      current[c] = most(current[c], less_one(current[c - step]));
    ticker.tick(1 + columns / 4);
  };
  for (Index r = 1; r <= rows; ++r) sweep(r, 1);
  for (Index r = rows; r >= 1; --r) sweep(r, -1);
  std::vector<std::uint8_t> mask =
      thalweg::detail::large_vector<std::uint8_t>(static_cast<std::size_t>(rows) * columns);
  for (Index r = 0; r < rows; ++r) {
    std::transform(reach[r + 1], reach[r + 1] + columns,
                   mask.data() + static_cast<std::size_t>(r) * columns,
                   [](Distance d) { return d > 0; });
  }
  return mask;
}

}  // namespace

Subsets distance_maxima(const Bits& mask, Metric metric, Ticker& ticker) {
  if (metric == Metric::chessboard) return local_maxima<Metric::chessboard>(mask, ticker);
  return local_maxima<Metric::city_block>(mask, ticker);
}

std::vector<std::uint8_t> union_of_discs(const Subsets& subsets, std::size_t rows,
                                         std::size_t columns, Metric metric, Ticker& ticker) {
  const auto run = metric == Metric::chessboard ? draw_discs<Metric::chessboard>
                                                : draw_discs<Metric::city_block>;
  return run(subsets, static_cast<Index>(rows), static_cast<Index>(columns), ticker);
}

}  // namespace thalweg::skeleton::detail
