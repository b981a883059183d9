// Groups the points whose gradients are unknown into blocks, and lists each block's edges.
#pragma once

#include <span>
#include <vector>

#include "core/batches.hpp"
#include "thalweg/surface.hpp"

namespace thalweg::detail {

/// Numbers the points whose gradients are free, so that neighbours tend to share a block.
class Unknowns {
 public:
  static constexpr Index block_size = 8192;

  Unknowns(const terrain::Samples& samples, Ticker& ticker);

  [[nodiscard]] std::size_t block_count() const { return batch_count(points_.size(), block_size); }
  [[nodiscard]] std::span<const Index> points_of(std::size_t block) const;

  /// Returns the index of a point's unknown, or -1 if its gradient is fixed.
  [[nodiscard]] Index number_of(Index point) const { return numbers_[point]; }

  struct Edge {
    Index from = 0;  ///< This index is local to the block.
    Index to = 0;    ///< This index is that of a point of the surface.
  };

  struct Edges {
    std::vector<Edge> inner;   ///< These join two points of the block, and each is listed once.
    std::vector<Edge> border;  ///< These lead to a free point of another block.
    std::vector<Edge> fixed;   ///< These lead to a point whose gradient is fixed.
  };

  [[nodiscard]] Edges edges_of(std::size_t block) const;

 private:
  [[nodiscard]] std::vector<Edge> neighbours_of(std::size_t block) const;

  std::span<const terrain::Triangle> triangles_;
  std::vector<Index> points_;
  std::vector<Index> numbers_;
  Bins triangles_of_block_;
};

}  // namespace thalweg::detail
