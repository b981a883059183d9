// The points of a surface whose gradients are solved for, in blocks, and their edges.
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

  /// -1 for a point whose gradient is fixed.
  [[nodiscard]] Index number_of(Index point) const { return numbers_[point]; }

  struct Edge {
    Index from = 0;  ///< Counted within the block.
    Index to = 0;    ///< The number of a point.
  };

  struct Edges {
    std::vector<Edge> inner;   ///< Within the block, each once.
    std::vector<Edge> border;  ///< To a free point of another block.
    std::vector<Edge> fixed;   ///< To a point whose gradient is fixed.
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
