#include "linear/assembly_tree.hpp"

#include <algorithm>
#include <bit>

namespace thalweg::detail {
namespace {

/// The height of the node at which two paths part. It is 0 within a leaf.
BlockKey height_between(std::uint64_t a, std::uint64_t b) { return std::bit_width(a ^ b); }

/// A block is eliminated where the paths to its first and last elements part.
std::vector<BlockKey> keys_of_blocks(const ElementSystem& system, const Dissection& tree) {
  const auto count = static_cast<std::size_t>(system.layout.vertices) + system.layout.edges;
  std::vector<BlockKey> keys(count);
  std::vector<Index> first(count, -1);
  for (Index k = 0; k < std::ssize(tree.order); ++k) {
    for (const Index block : system.blocks_of(tree.order[k])) {
      if (block < 0) continue;
      first[block] = first[block] < 0 ? k : first[block];
      keys[block] = (height_between(tree.paths[first[block]], tree.paths[k]) << 32U) |
                    static_cast<BlockKey>(block);
    }
  }
  return keys;
}

/// The first position of a node's second child.
std::size_t middle_of(const Dissection& tree, std::size_t begin, std::size_t end) {
  const std::uint64_t bit = std::bit_floor(tree.paths[begin] ^ tree.paths[end - 1]);
  const auto is_in_first = [bit](std::uint64_t path) { return (path & bit) == 0; };
  const std::uint64_t* const paths = tree.paths.data();
  return std::partition_point(paths + begin, paths + end, is_in_first) - paths;
}

/// Adds a node whose blocks are the task's keys from `first_key` on.
void add_node(FrontTask& task, std::size_t first_key, BlockKey height, const BlockLayout& layout) {
  FrontNode node{{}, first_key, first_key, task.keys.size()};
  for (const BlockKey key : task.keys_of(node)) {
    node.shape.unknowns += layout.size_of(block_of(key));
    if ((key >> 32U) > height) continue;
    node.shape.pivots = node.shape.unknowns;
    ++node.first_kept;
  }
  task.factor_entries += node.shape.factor_entries();
  task.nodes.push_back(node);
}

class Analyser {
 public:
  Analyser(const ElementSystem& system, const Dissection& tree, const std::vector<BlockKey>& key_of)
      : system_(&system), tree_(&tree), key_of_(&key_of) {}

  // The tree is at most 64 deep.
  // NOLINTNEXTLINE(misc-no-recursion)
  void add_subtree(FrontTask& task, std::size_t begin, std::size_t end, Ticker& ticker) {
    if (tree_->paths[begin] == tree_->paths[end - 1]) {
      add_leaf(task, begin, end);
      ticker.tick(20 * (end - begin));
      return;
    }
    const std::size_t middle = middle_of(*tree_, begin, end);
    add_subtree(task, begin, middle, ticker);
    const FrontNode first = task.nodes.back();
    add_subtree(task, middle, end, ticker);
    add_parent(task, begin, end, task.kept_by(first), task.kept_by(task.nodes.back()));
  }

  void add_parent(FrontTask& task, std::size_t begin, std::size_t end,
                  std::span<const BlockKey> first, std::span<const BlockKey> second) {
    keys_.resize(first.size() + second.size());
    keys_.erase(std::ranges::set_union(first, second, keys_.begin()).out, keys_.end());
    add_keys(task, height_between(tree_->paths[begin], tree_->paths[end - 1]));
  }

 private:
  void add_leaf(FrontTask& task, std::size_t begin, std::size_t end) {
    keys_.clear();
    for (std::size_t k = begin; k < end; ++k) {
      for (const Index block : system_->blocks_of(tree_->order[k])) {
        if (block >= 0) keys_.push_back((*key_of_)[block]);
      }
    }
    std::ranges::sort(keys_);
    // NOLINTNEXTLINE(modernize-use-ranges): Clang 14 cannot compile std::ranges::unique.
    keys_.erase(std::unique(keys_.begin(), keys_.end()), keys_.end());
    add_keys(task, 0);
    task.nodes.back().elements = end - begin;
  }

  void add_keys(FrontTask& task, BlockKey height) {
    task.keys.insert(task.keys.end(), keys_.begin(), keys_.end());
    add_node(task, task.keys.size() - keys_.size(), height, system_->layout);
  }

  const ElementSystem* system_;
  const Dissection* tree_;
  const std::vector<BlockKey>* key_of_;
  std::vector<BlockKey> keys_;
};

}  // namespace

AssemblyTree::AssemblyTree(const ElementSystem& system, const Dissection& tree, Ticker& ticker)
    : key_of(keys_of_blocks(system, tree)), tasks(1), stages(1) {
  const std::size_t task_size = elements_per_task(tree.order.size());
  tasks[0].end = tree.order.size();
  for (std::size_t t = 0; t < tasks.size(); ++t) {
    const std::size_t begin = tasks[t].begin;
    const std::size_t end = tasks[t].end;
    if (end - begin <= task_size) {
      stages[0].push_back(t);
      continue;
    }
    const std::size_t child = tasks[t].first_child = tasks.size();
    tasks.resize(child + 2);
    tasks[child].begin = begin;
    tasks[child].end = tasks[child + 1].begin = middle_of(tree, begin, end);
    tasks[child + 1].end = end;
  }
  ticker.parallel_for(stages[0].size(), [&](std::size_t k, Ticker& own) {
    FrontTask& task = tasks[stages[0][k]];
    task.keys.reserve(12 * (task.end - task.begin));
    Analyser(system, tree, key_of).add_subtree(task, task.begin, task.end, own);
  });

  Analyser analyser(system, tree, key_of);
  std::vector<std::size_t> stage_of(tasks.size());
  for (std::size_t t = tasks.size(); t-- > 0;) {
    const std::size_t child = tasks[t].first_child;
    if (child == 0) continue;
    const auto kept = [&](std::size_t k) { return tasks[k].kept_by(tasks[k].nodes.back()); };
    analyser.add_parent(tasks[t], tasks[t].begin, tasks[t].end, kept(child), kept(child + 1));
    stage_of[t] = 1 + std::max(stage_of[child], stage_of[child + 1]);
    stages.resize(std::max(stages.size(), stage_of[t] + 1));
    stages[stage_of[t]].push_back(t);
  }
  // Threads end together if the largest tasks go first.
  std::ranges::stable_sort(stages[0], std::greater{},
                           [&](std::size_t t) { return tasks[t].factor_entries; });
}

}  // namespace thalweg::detail
