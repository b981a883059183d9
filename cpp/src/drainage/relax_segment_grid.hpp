// The bounding boxes of segments, on a square grid that is kept up to date as they move.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "drainage/relax_channels.hpp"

namespace thalweg::drainage::migration {

class SegmentGrid {
 public:
  /// Makes a grid for about `count` segments within `bounds`, with cells of side `min_cell` or
  /// more.
  SegmentGrid(const Box& bounds, double min_cell, std::size_t count);

  /// Enters a segment, or gives it a new box.
  void update(Index segment, const Box& box);
  void erase(Index segment);

  /// Returns the segments whose boxes meet that of `segment`, some of them more than once. The
  /// caller may overwrite the list, which is valid until the next call.
  std::span<Index> neighbours(Index segment);

 private:
  /// A scaled box is in units of cells. Rounding is monotonic, so boxes that meet still do in
  /// single precision. The default box covers no cell.
  struct ScaledBox {
    float left = 1.0F, bottom = 1.0F, right = 0.0F, top = 0.0F;
  };

  /// A bucket holds one cache line of a bin's segments. Any further buckets of the bin are full.
  struct alignas(64) Bucket {
    static constexpr Index capacity = 14;

    Index count = 0;
    Index next = -1;
    std::array<Index, capacity> segments{};
  };

  static std::array<int, 4> cells_of(const ScaledBox& box);
  template <class Visit>
  void for_bins(const ScaledBox& box, const Visit& visit) const;
  void add_to_bin(std::size_t bin, Index segment);
  void take_from_bin(std::size_t bin, Index segment);

  Point origin_;
  double scale_;
  std::size_t columns_;
  std::size_t bin_mask_;
  std::vector<ScaledBox> boxes_;
  std::vector<Bucket> buckets_;  ///< The first bucket of each bin comes before all others.
  std::vector<Index> found_;
};

}  // namespace thalweg::drainage::migration
