// The symbolic factorisation: the unknowns of every front, and the tasks that the tree falls into.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "linear/multifrontal.hpp"

namespace thalweg::detail {

/// A block in the low half, and in the high half the height of the node that eliminates it. Every
/// front lists its blocks by rising key, so a child's lower triangle falls within its parent's.
using BlockKey = std::uint64_t;

inline Index block_of(BlockKey key) { return static_cast<Index>(key & 0xffffffffU); }

struct FrontNode {
  FrontShape shape;
  std::size_t first_key = 0;  ///< Its pivots' blocks come first.
  std::size_t first_kept = 0;
  std::size_t end_key = 0;
  std::size_t elements = 0;  ///< A leaf has some, and any other node has two children.
  bool is_wanted = false;    ///< It is above a wanted element, so its pivots are solved for.
};

/// A subtree for one thread, or a single node above such subtrees.
struct FrontTask {
  std::size_t begin = 0;  ///< Its elements, as positions in the dissection.
  std::size_t end = 0;
  std::size_t first_child = 0;   ///< The first of the two tasks below a single node, or else 0.
  std::vector<FrontNode> nodes;  ///< Children come before their parent.
  std::vector<BlockKey> keys;
  std::size_t work = 0;  ///< This counts the entries of all its fronts.
  std::size_t factor_entries = 0;

  [[nodiscard]] std::span<const BlockKey> keys_of(const FrontNode& node) const {
    return {keys.data() + node.first_key, keys.data() + node.end_key};
  }

  /// The blocks that a node leaves to its parent.
  [[nodiscard]] std::span<const BlockKey> kept_by(const FrontNode& node) const {
    return {keys.data() + node.first_kept, keys.data() + node.end_key};
  }
};

struct AssemblyTree {
  AssemblyTree(const ElementSystem& system, const Dissection& tree, Ticker& ticker);

  std::vector<BlockKey> key_of;  ///< For each block.
  std::vector<FrontTask> tasks;

  /// Groups of tasks that can run side by side, once the groups before them are done.
  std::vector<std::vector<std::size_t>> stages;
};

}  // namespace thalweg::detail
