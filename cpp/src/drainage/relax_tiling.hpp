// A division of the plane into rectangles that hold about equally many nodes.
#pragma once

#include <cstddef>
#include <vector>

#include "drainage/relax_channels.hpp"

namespace thalweg::drainage::migration {

class Tiling {
 public:
  /// Cuts each axis with `cuts` lines. They shift with `step`, so that a node that is beside a line
  /// in one step is far from any in the next.
  Tiling(const Channels& channels, std::size_t cuts, std::size_t step);

  [[nodiscard]] std::size_t size() const { return (x_cuts_.size() + 1) * (y_cuts_.size() + 1); }

  /// Returns a closed rectangle. No two tiles have a point in common.
  [[nodiscard]] Box bounds(std::size_t tile) const;

  /// Returns the segments whose bounding boxes meet a tile, in rising order.
  [[nodiscard]] std::vector<Index> segments(std::size_t tile) const;

  /// Returns the tiles in the order of falling number of segments.
  [[nodiscard]] std::vector<std::size_t> largest_first() const;

 private:
  using Lists = std::vector<std::vector<Index>>;

  [[nodiscard]] Lists list_segments(const Channels& channels, Index first, Index end) const;

  std::vector<double> x_cuts_;
  std::vector<double> y_cuts_;
  std::vector<Lists> blocks_;  ///< Each block of nodes lists its segments in each tile.
};

inline bool contains(const Box& box, Point p) {
  return p.x >= box.low.x && p.x <= box.high.x && p.y >= box.low.y && p.y <= box.high.y;
}

}  // namespace thalweg::drainage::migration
