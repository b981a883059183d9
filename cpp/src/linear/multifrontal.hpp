// The multifrontal method (Duff and Reid 1983) for a symmetric positive definite system that is a
// sum of element matrices, with one right-hand side.
//
// It solves sum(K_e) x = f + sum(f_e) by Cholesky factorisation without pivoting, and forms no
// sparse matrix. Each node of a dissection tree sums its elements, or its two children's update
// matrices, into a dense front (see front.hpp), and eliminates the unknowns that no element outside
// it has. Subtrees run on separate threads. The tree alone fixes the order of all sums.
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

  /// Element e has the sides from first_side[e] up to first_side[e + 1].
  std::vector<Index> first_side;

  /// Each side has the block of its first corner and that of its edge. A Dirichlet block is -1.
  std::vector<Index> blocks;

  /// The solution is wanted on this element and those after it. The factor is kept only at their
  /// ancestors in the tree.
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

  /// `rows` has the first row of each of the next element's blocks, or -1 for a Dirichlet block.
  virtual void add_next(std::span<const Index> rows, const Front& front) = 0;
};

using MakeAssembler = std::function<std::unique_ptr<Assembler>(std::span<const Index> elements)>;

/// On entry `values` has the load f of each unknown, and on return its solution if that is wanted.
/// Dirichlet blocks are left unchanged. Throws before the factorisation if it can't fit in memory.
void solve_multifrontal(const ElementSystem& system, const Dissection& tree,
                        const MakeAssembler& make_assembler, std::span<double> values,
                        Ticker& ticker);

}  // namespace thalweg::detail
