// The symbolic factorisation finds the unknowns of every front, and divides the tree into tasks.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "linear/multifrontal.hpp"

namespace thalweg::detail {

/// A key has a block in its low half, and in its high half the height of the node that eliminates
/// it. Every front lists its blocks by rising key, so a child's lower triangle falls within its
/// parent's.
using BlockKey = std::uint64_t;

inline Index block_of(BlockKey key) { return static_cast<Index>(key & 0xffffffffU); }

struct FrontNode {
  FrontShape shape;
  std::size_t first_key = 0;  ///< The node's keys start here, with the blocks of its pivots.
  std::size_t first_update_key = 0;
  std::size_t end_key = 0;
  std::size_t elements = 0;  ///< A leaf has elements, and any other node has two children.

  /// The node is an ancestor of a wanted element, so its pivots are solved for.
  bool is_wanted = false;
};

/// A subtree for one thread, or a single node above such subtrees.
struct FrontTask {
  std::size_t begin = 0;  ///< The task's elements are these positions in the dissection.
  std::size_t end = 0;

  /// This is the first of the two tasks below a single node, or else 0.
  std::size_t first_child = 0;
  std::vector<FrontNode> nodes;  ///< Children come before their parent.
  std::vector<BlockKey> keys;
  std::size_t work = 0;  ///< This counts the entries of all its fronts.
  std::size_t factor_entries = 0;

  [[nodiscard]] std::span<const BlockKey> keys_of(const FrontNode& node) const {
    return {keys.data() + node.first_key, keys.data() + node.end_key};
  }

  /// Returns the blocks of a node's update matrix, the Schur complement that goes to its parent.
  [[nodiscard]] std::span<const BlockKey> update_keys_of(const FrontNode& node) const {
    return {keys.data() + node.first_update_key, keys.data() + node.end_key};
  }
};

struct AssemblyTree {
  AssemblyTree(const ElementSystem& system, const Dissection& tree, Ticker& ticker);

  std::vector<BlockKey> key_of;  ///< Each block has one key.
  std::vector<FrontTask> tasks;

  /// The tasks of a stage can run in parallel, once the stages before it are done.
  std::vector<std::vector<std::size_t>> stages;
};

}  // namespace thalweg::detail
