// The multifrontal method (Duff and Reid 1983) for a symmetric positive definite system that is a
// sum of element matrices, with one right-hand side.
//
// No sparse matrix is formed. Each node of a dissection tree sums its elements, or what its two
// children left, into a dense front, and eliminates the unknowns that no element outside it has.
// Subtrees run on separate threads. The tree alone fixes the order of all sums.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "linear/dissection.hpp"
#include "linear/front.hpp"

namespace thalweg::detail {

/// Unknowns come in blocks that share their elements: one at each vertex, then several at each
/// edge.
struct BlockLayout {
  Index vertices = 0;
  Index edges = 0;
  Index edge_size = 0;

  [[nodiscard]] Index size_of(Index block) const { return block < vertices ? 1 : edge_size; }
  [[nodiscard]] Index first_of(Index block) const {
    return block < vertices ? block : vertices + (block - vertices) * edge_size;
  }
};

struct ElementSystem {
  BlockLayout layout;
  std::vector<Index> first_side;  ///< Where each element's sides start, and the last one's end.

  /// For each side, the block of its first corner and that of its edge. A known block is -1.
  std::vector<Index> blocks;

  /// The solution is wanted on this element and those after it. The factor is then kept only on the
  /// way from them to the root.
  Index first_wanted = 0;

  [[nodiscard]] std::span<const Index> blocks_of(Index element) const {
    return {blocks.data() + 2 * std::ptrdiff_t{first_side[element]},
            blocks.data() + 2 * std::ptrdiff_t{first_side[element + 1]}};
  }
};

/// Adds a run of elements to their fronts, one after the other. It belongs to one thread.
class Assembler {
 public:
  virtual ~Assembler() = default;

  /// `rows` has the first row of each of the next element's blocks, or -1 for a known one.
  virtual void add_next(std::span<const Index> rows, const Front& front) = 0;
};

using MakeAssembler = std::function<std::unique_ptr<Assembler>(std::span<const Index> elements)>;

/// On entry `values` has a load for each unknown, beside those that the elements add, and on return
/// its solution if that is wanted. Known blocks are left alone. Throws before the factorisation if it can't fit in
/// memory.
void solve_multifrontal(const ElementSystem& system, const Dissection& tree,
                        const MakeAssembler& make_assembler, std::span<double> values,
                        Ticker& ticker);

}  // namespace thalweg::detail
