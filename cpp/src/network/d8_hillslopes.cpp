// A cell is solved once all its donors are, if it drains few enough cells for its byte. A few
// sweeps down and up the grid solve most cells. Those that are left are called channels here: the
// results are whole numbers, and don't depend on where the line between the two falls.
#include "network/d8_hillslopes.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <utility>

#include "core/memory.hpp"
#include "core/simd.hpp"
#include "network/checks.hpp"

namespace thalweg::detail {
namespace {

using Byte = std::uint8_t;

/// A row is worked in runs of this many cells, which fill the widest vector.
constexpr std::size_t run_length = 64;
using ByteRun = std::array<Byte, run_length>;

/// No solved cell has this byte, since 31 cells can't reach order 7.
constexpr Byte unsolved = 0xFF;

/// More sweeps than this solve too few cells to repay their time.
constexpr int hillslope_sweeps = 2;

THALWEG_KERNEL Byte lesser_byte(Byte a, Byte b) { return a < b ? a : b; }
THALWEG_KERNEL Byte greater_byte(Byte a, Byte b) { return a > b ? a : b; }
THALWEG_KERNEL Byte mask_if(bool condition) { return condition ? 0xFF : 0; }

/// This gathers the bytes of a cell's donors.
struct DonorBytes {
  Byte count = 1;  ///< Eight counts of 31 and the cell itself fit in a byte.
  Byte highest = 0;
  Byte second = 0;

  THALWEG_KERNEL void add(Byte donor) {
    count = static_cast<Byte>(count + (donor & D8Hillslopes::count_bits));
    second = greater_byte(second, lesser_byte(highest, donor));
    highest = greater_byte(highest, donor);
  }

  /// Tells whether two donors have the highest order, or there are none.
  [[nodiscard]] THALWEG_KERNEL bool is_tied() const {
    return static_cast<Byte>(highest ^ second) < D8Hillslopes::order_unit;
  }
};

/// This numbers the unsolved cells in rising order, in a quarter of a byte a cell.
class ChannelNumbers {
 public:
  explicit ChannelNumbers(std::span<const Byte> bytes) : runs_(bytes.size() / run_length) {
    vectorised([&] {
      for (std::size_t k = 0; k < runs_.size(); ++k) {
        runs_[k] = {unsolved_bits(&bytes[k * run_length]), count_};
        count_ += std::popcount(runs_[k].bits);
      }
    });
  }

  [[nodiscard]] Index count() const { return count_; }

  /// Returns a bit for each cell of the run that starts at `first`, which is set in a channel.
  [[nodiscard]] std::uint64_t bits_from(std::size_t first) const {
    return runs_[first / run_length].bits;
  }

  /// Returns a cell's number, or -1 if it isn't in a channel.
  [[nodiscard]] THALWEG_KERNEL Index of(std::size_t cell) const {
    const Run& run = runs_[cell / run_length];
    const std::uint64_t bit = std::uint64_t{1} << (cell % run_length);
    return (run.bits & bit) == 0 ? -1 : run.before + std::popcount(run.bits & (bit - 1));
  }

 private:
  struct Run {
    std::uint64_t bits = 0;
    Index before = 0;
  };

  THALWEG_KERNEL static std::uint64_t unsolved_bits(const Byte* bytes) {
    ByteRun flags{};
    for (std::size_t k = 0; k < run_length; ++k) flags[k] = bytes[k] == unsolved ? 1 : 0;
    // The product gathers the lowest bit of each of eight bytes into the top byte.
    constexpr std::uint64_t gather =
        std::endian::native == std::endian::little ? 0x0102040810204080 : 0x8040201008040201;
    std::uint64_t bits = 0;
    for (std::size_t k = 0; k < run_length; k += 8) {
      std::uint64_t eight = 0;
      std::memcpy(&eight, &flags[k], sizeof(eight));
      bits |= (eight * gather >> 56U) << k;
    }
    return bits;
  }

  std::vector<Run> runs_;
  Index count_ = 0;
};

/// This holds the codes and the cells' bytes, within a border of cells that drain nowhere.
class PaddedGrid {
 public:
  PaddedGrid(std::span<const Byte> codes, std::size_t columns)
      : rows_(codes.size() / columns),
        columns_(columns),
        stride_((columns / run_length + 1) * run_length),
        codes_(large_vector<Byte>(start_of(rows_ + 1) + run_length)),
        bytes_(large_vector<Byte>(codes_.size())) {
    for (std::size_t row = 0; row < rows_; ++row) {
      std::copy_n(&codes[row * columns], columns, &codes_[start_of(row)]);
      std::fill_n(&bytes_[start_of(row)], columns, unsolved);
    }
  }

  /// Solves the cells whose donors are solved, from the top row down or from the bottom row up.
  void sweep(bool downward) {
    // A row is stored once it is whole, since a load that straddles a recent store is slow.
    std::vector<Byte> row(stride_);
    vectorised([&] {
      for (std::size_t k = 0; k < rows_; ++k) {
        const std::size_t start = start_of(downward ? k : rows_ - 1 - k);
        for (std::size_t column = 0; column < columns_; column += run_length) {
          solve_run(start + column, &row[column]);
        }
        std::copy_n(row.data(), columns_, &bytes_[start]);
      }
    });
  }

  /// Lists the unsolved cells with their inflows, and returns their receivers among themselves.
  std::vector<Index> list_channels(D8Hillslopes& result) const {
    const ChannelNumbers numbers(bytes_);
    std::vector<Index> receivers = large_vector<Index>(numbers.count());
    result.channel_nodes = large_vector<Index>(receivers.size());
    result.inflow_counts.resize(receivers.size());
    result.inflow_states.resize(receivers.size());
    std::array<std::ptrdiff_t, 256> step_of_code{};
    for (std::size_t k = 0; k < 8; ++k) step_of_code[1U << k] = step(k);

    vectorised([&, receiver = receivers.data(), nodes = result.channel_nodes.data(),
                counts = result.inflow_counts.data(), states = result.inflow_states.data()] {
      std::size_t listed = 0;
      for (std::size_t row = 0; row < rows_; ++row) {
        for (std::size_t column = 0; column < columns_; column += run_length) {
          const std::size_t first = start_of(row) + column;
          const std::size_t first_node = row * columns_ + column;
          const Inflows inflows = solved_inflows(first);
          for (std::uint64_t bits = numbers.bits_from(first); bits != 0; bits &= bits - 1) {
            const int k = std::countr_zero(bits);
            const std::ptrdiff_t to = step_of_code[codes_[first + k]];
            receiver[listed] = to == 0 ? -1 : numbers.of(first + k + to);
            nodes[listed] = static_cast<Index>(first_node + k);
            counts[listed] = inflows.counts[k];
            states[listed++] = inflows.states[k];
          }
        }
      }
    });
    return receivers;
  }

  /// Gives up the bytes, without their border.
  std::vector<Byte> take_bytes() && {
    for (std::size_t row = 0; row < rows_; ++row) {
      std::memmove(&bytes_[row * columns_], &bytes_[start_of(row)], columns_);
    }
    bytes_.resize(rows_ * columns_);
    return std::move(bytes_);
  }

 private:
  struct Inflows {
    ByteRun counts;
    ByteRun states;
  };

  [[nodiscard]] std::size_t start_of(std::size_t row) const {
    return run_length + (row + 1) * stride_;
  }

  /// Returns the step from a cell to its receiver, if its code is 2 to the power of `direction`.
  [[nodiscard]] THALWEG_KERNEL std::ptrdiff_t step(std::size_t direction) const {
    constexpr std::array<std::ptrdiff_t, 8> down{0, 1, 1, 1, 0, -1, -1, -1};
    return down[direction] * static_cast<std::ptrdiff_t>(stride_) + down[(direction + 2) % 8];
  }

  /// Calls `visit` with the byte of each neighbour, or with 0 if that doesn't drain to the cell.
  template <class Visit>
  THALWEG_KERNEL void visit_donors(std::size_t cell, const Visit& visit) const {
#pragma GCC unroll 8
    for (std::size_t k = 0; k < 8; ++k) {
      const std::size_t from = cell - step(k);
      visit(static_cast<Byte>(bytes_[from] & mask_if(codes_[from] == 1U << k)));
    }
  }

  THALWEG_KERNEL void solve_run(std::size_t first, Byte* bytes) const {
    ByteRun solved{};
    for (std::size_t k = 0; k < run_length; ++k) {
      DonorBytes donors;
      visit_donors(first + k, [&](Byte donor) { donors.add(donor); });
      const auto order = static_cast<Byte>((donors.highest & D8Hillslopes::order_bits) +
                                           (mask_if(donors.is_tied()) & D8Hillslopes::order_unit));
      // An unsolved donor has a count of 31, so its receiver's is too large as well.
      const Byte packed = order | donors.count;
      const Byte byte = packed | mask_if(donors.count > D8Hillslopes::count_bits);
      solved[k] = byte & mask_if(codes_[first + k] != no_cell);
    }
    std::memcpy(bytes, solved.data(), run_length);
  }

  [[nodiscard]] THALWEG_KERNEL Inflows solved_inflows(std::size_t first) const {
    Inflows inflows{};
    for (std::size_t k = 0; k < run_length; ++k) {
      DonorBytes donors;
      visit_donors(first + k, [&](Byte donor) { donors.add(donor & mask_if(donor != unsolved)); });
      inflows.counts[k] = donors.count;
      inflows.states[k] = static_cast<Byte>(donors.highest / D8Hillslopes::order_unit * 2 +
                                            (mask_if(donors.is_tied()) & 1U));
    }
    return inflows;
  }

  std::size_t rows_;
  std::size_t columns_;
  std::size_t stride_;
  std::vector<Byte> codes_;
  std::vector<Byte> bytes_;
};

}  // namespace

std::optional<D8Hillslopes> solve_d8_hillslopes(std::span<const std::uint8_t> codes,
                                                std::size_t columns) {
  if (columns < run_length) return std::nullopt;
  PaddedGrid grid(codes, columns);
  for (int k = 0; k < hillslope_sweeps; ++k) grid.sweep(k % 2 == 0);
  D8Hillslopes result;
  try {
    // No cell on a cycle is ever solved, so the channels have them all.
    result.channels = Forest(grid.list_channels(result));
  } catch (const Cycle&) {
    return std::nullopt;
  }
  result.bytes = std::move(grid).take_bytes();
  return result;
}

}  // namespace thalweg::detail
