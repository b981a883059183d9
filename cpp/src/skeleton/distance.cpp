// Chessboard and city-block distances without the scan along each row that would stop vector code.
//
// A shortest way to the background can run along its own row first, and then only down or only up.
// The first part is a ramp over each run of pixels, and the rest depends on one neighbouring row.
// The downward pass keeps every 32nd row and is redone in blocks, so no distance image is stored.
#include <algorithm>
#include <cstring>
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

/// The best of the pixels of another row that are one step from column c.
template <Metric Kind, class Best>
THALWEG_KERNEL Distance across(const Distance* row, Index c, const Best& best) {
  return Kind == Metric::city_block ? row[c] : best(row[c], best(row[c - 1], row[c + 1]));
}

/// Rows with a zero on each side.
class Rows {
 public:
  Rows(Index count, Index columns)
      : stride_(columns + 2), values_(thalweg::detail::large_vector<Distance>(count * stride_)) {}
  Distance* operator[](Index r) { return &values_[r * stride_ + 1]; }

 private:
  std::size_t stride_;
  std::vector<Distance> values_;
};

template <Metric Kind>
class Maxima {
 public:
  static constexpr Index block = 32;

  explicit Maxima(const Bits& mask)
      : mask_(&mask),
        kept_(mask.rows / block + 1, mask.columns),
        down_(block + 1, mask.columns),
        final_(3, mask.columns),
        ramp_(mask.columns),
        flags_(mask.columns + 64) {
    // No distance is over half the shorter side, so the ramp may level off.
    for (Index c = 0; c < mask.columns; ++c)
      ramp_[c] = static_cast<Distance>(std::min(c + 1, 60'000));
    falling_.assign(ramp_.rbegin(), ramp_.rend());
  }

  Subsets run(Ticker& ticker) {
    const Index rows = mask_->rows;
    for (Index r = 0; r < rows / block * block; ++r) {
      descend(r, r % block == 0 ? kept_[r / block] : down_[r % 2],
              (r + 1) % block == 0 ? kept_[r / block + 1] : down_[(r + 1) % 2]);
      ticker.tick(1 + mask_->words);
    }
    for (Index first = rows / block * block; first >= 0; first -= block) {
      const Index count = std::min(block, rows - first);
      for (Index k = 0; k < count; ++k)
        descend(first + k, k == 0 ? kept_[first / block] : down_[k - 1], down_[k]);
      for (Index r = first + count - 1; r >= first; --r) {
        ascend(down_[r - first], final_row(r + 1), final_row(r));
        if (r + 1 < rows) collect(r + 1);
        ticker.tick(1 + mask_->words);
      }
    }
    std::fill_n(final_row(-1), mask_->columns, 0);
    if (rows > 0) collect(0);
    return std::move(result_);
  }

 private:
  Distance* final_row(Index r) { return final_[(r + 3) % 3]; }

  void descend(Index r, const Distance* above, Distance* own) const {
    Index done = 0;
    mask_->for_runs(r, [&](Index begin, Index end) {
      std::fill(own + done, own + begin, 0);
      done = end;
      vectorised([count = end - begin, from = above + begin, to = own + begin, up = ramp_.data(),
                  down = falling_.data() + mask_->columns - (end - begin)] {
        for (Index c = 0; c < count; ++c) {
          to[c] =
              least(least(up[c], down[c]), static_cast<Distance>(across<Kind>(from, c, least) + 1));
        }
      });
    });
    std::fill(own + done, own + mask_->columns, 0);
  }

  void ascend(const Distance* downward, const Distance* below, Distance* own) const {
    vectorised([=, count = mask_->columns] {
      for (Index c = 0; c < count; ++c)
        own[c] = least(downward[c], static_cast<Distance>(across<Kind>(below, c, least) + 1));
    });
  }

  /// Its arguments are values, since a write through `flags` could change anything else.
  THALWEG_KERNEL static void flag_maxima(const Distance* above, const Distance* own,
                                         const Distance* below, Index count, std::uint8_t* flags) {
    for (Index c = 0; c < count; ++c) {
      const Distance beside = most(most(own[c - 1], own[c + 1]), 1);
      flags[c] = static_cast<std::uint8_t>(
          own[c] >= most(beside, most(across<Kind>(above, c, most), across<Kind>(below, c, most))));
    }
  }

  void collect(Index r) {
    const Distance* const own = final_row(r);
    vectorised([&] {
      flag_maxima(final_row(r - 1), own, final_row(r + 1), mask_->columns, flags_.data());
    });
    const std::uint8_t* const end = flags_.data() + mask_->columns;
    for (const std::uint8_t* at = flags_.data(); at < end; ++at) {
      at = static_cast<const std::uint8_t*>(std::memchr(at, 1, end - at));
      if (at == nullptr) break;
      const auto column = static_cast<Index>(at - flags_.data());
      result_.cells.push_back(r * mask_->columns + column);
      result_.n.push_back(static_cast<Distance>(own[column] - 1));
    }
  }

  const Bits* mask_;
  Rows kept_;  ///< The downward pass at the row above each block.
  Rows down_;
  Rows final_;
  std::vector<Distance> ramp_;
  std::vector<Distance> falling_;
  std::vector<std::uint8_t> flags_;
  Subsets result_;
};

/// Each pixel gets how far the largest disc over it still reaches, in two sweeps.
template <Metric Kind>
std::vector<std::uint8_t> spread(const Subsets& subsets, Index rows, Index columns,
                                 Ticker& ticker) {
  Rows reach(rows + 2, columns);
  for (std::size_t k = 0; k < subsets.cells.size(); ++k) {
    Distance& own = reach[subsets.cells[k] / columns + 1][subsets.cells[k] % columns];
    own = most(own, static_cast<Distance>(least(subsets.n[k], 65'534) + 1));
  }
  const auto sweep = [&](Index r, Index step) {
    Distance* const own = reach[r];
    const Distance* const before = reach[r - step];
    const auto less_one = [](Distance d) { return static_cast<Distance>(most(d, 1) - 1); };
    for (Index c = 0; c < columns; ++c)
      own[c] = most(own[c], less_one(across<Kind>(before, c, most)));
    for (Index k = 0, c = step > 0 ? 0 : columns - 1; k < columns; ++k, c += step)
      own[c] = most(own[c], less_one(own[c - step]));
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
  if (metric == Metric::chessboard) return Maxima<Metric::chessboard>(mask).run(ticker);
  return Maxima<Metric::city_block>(mask).run(ticker);
}

std::vector<std::uint8_t> union_of_discs(const Subsets& subsets, std::size_t rows,
                                         std::size_t columns, Metric metric, Ticker& ticker) {
  const auto run =
      metric == Metric::chessboard ? spread<Metric::chessboard> : spread<Metric::city_block>;
  return run(subsets, static_cast<Index>(rows), static_cast<Index>(columns), ticker);
}

}  // namespace thalweg::skeleton::detail
