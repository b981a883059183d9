#include "linear/assembly_tree.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace thalweg::detail {
namespace {

/// Returns the height of the lowest common ancestor of two leaves, from their paths. It is 0 within
/// a leaf.
BlockKey height_between(std::uint64_t a, std::uint64_t b) { return std::bit_width(a ^ b); }

/// A block is eliminated at the lowest common ancestor of its first and last elements.
std::vector<BlockKey> keys_of_blocks(const ElementSystem& system, const Dissection& tree,
                                     Ticker& ticker) {
  const auto count = static_cast<std::size_t>(system.layout.vertices) + system.layout.edges;
  std::vector<BlockKey> keys(count);
  std::vector<Index> first(count, -1);
  for (Index k = 0; k < std::ssize(tree.order); ++k) {
    ticker.tick(3);
    for (const Index block : system.blocks_of(tree.order[k])) {
      if (block < 0) continue;
      first[block] = first[block] < 0 ? k : first[block];
      keys[block] = (height_between(tree.paths[first[block]], tree.paths[k]) << 32U) |
                    static_cast<BlockKey>(block);
    }
  }
  return keys;
}

/// Returns the first position of a node's second child.
std::size_t middle_of(const Dissection& tree, std::size_t begin, std::size_t end) {
  const std::uint64_t bit = std::bit_floor(tree.paths[begin] ^ tree.paths[end - 1]);
  const auto is_in_first = [bit](std::uint64_t path) { return (path & bit) == 0; };
  const std::uint64_t* const paths = tree.paths.data();
  return std::partition_point(paths + begin, paths + end, is_in_first) - paths;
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
    const std::size_t first = task.nodes.size() - 1;
    add_subtree(task, middle, end, ticker);
    add_parent(task, begin, end, {&task, first}, {&task, task.nodes.size() - 1});
  }

  struct Child {
    const FrontTask* task;
    std::size_t index;

    [[nodiscard]] const FrontNode& node() const { return task->nodes[index]; }
    [[nodiscard]] std::span<const BlockKey> update_keys() const {
      return task->update_keys_of(node());
    }
  };

  void add_parent(FrontTask& task, std::size_t begin, std::size_t end, Child first, Child second) {
    keys_.resize(first.update_keys().size() + second.update_keys().size());
    keys_.erase(
        std::ranges::set_union(first.update_keys(), second.update_keys(), keys_.begin()).out,
        keys_.end());
    add_node(task, height_between(tree_->paths[begin], tree_->paths[end - 1]),
             first.node().is_wanted || second.node().is_wanted);
  }

 private:
  void add_leaf(FrontTask& task, std::size_t begin, std::size_t end) {
    keys_.clear();
    bool is_wanted = false;
    for (std::size_t k = begin; k < end; ++k) {
      is_wanted = is_wanted || tree_->order[k] >= system_->first_wanted;
      for (const Index block : system_->blocks_of(tree_->order[k])) {
        if (block >= 0) keys_.push_back((*key_of_)[block]);
      }
    }
    sort_keys();
    add_node(task, 0, is_wanted);
    task.nodes.back().elements = end - begin;
  }

  /// Sorts the keys and drops repeats. A leaf has so few that a branchless rank sort is fastest.
  void sort_keys() {
    constexpr BlockKey gap = ~BlockKey{0};
    std::swap(keys_, unsorted_);
    keys_.assign(unsorted_.size(), gap);
    vectorised([&] {
      for (const BlockKey key : unsorted_) {
        std::size_t rank = 0;
        for (const BlockKey other : unsorted_) rank += static_cast<std::size_t>(other < key);
        keys_[rank] = key;
      }
    });
    std::size_t count = 0;
    for (const BlockKey key : keys_) {
      keys_[count] = key;
      count += static_cast<std::size_t>(key != gap);
    }
    keys_.resize(count);
  }

  /// Adds the node whose blocks are `keys_`.
  void add_node(FrontTask& task, BlockKey height, bool is_wanted) {
    const std::size_t first = task.keys.size();
    task.keys.insert(task.keys.end(), keys_.begin(), keys_.end());
    FrontNode node{{}, first, first, task.keys.size(), 0, is_wanted};
    for (const BlockKey key : keys_) {
      const auto size = static_cast<std::size_t>(system_->layout.size_of(block_of(key)));
      const auto is_pivot = static_cast<std::size_t>((key >> 32U) <= height);
      node.shape.unknowns += size;
      node.shape.pivots += is_pivot * size;
      node.first_update_key += is_pivot;
    }
    task.work += node.shape.entries();
    if (is_wanted) task.factor_entries += node.shape.factor_entries();
    task.nodes.push_back(node);
  }

  const ElementSystem* system_;
  const Dissection* tree_;
  const std::vector<BlockKey>* key_of_;
  std::vector<BlockKey> keys_;
  std::vector<BlockKey> unsorted_;
};

}  // namespace

AssemblyTree::AssemblyTree(const ElementSystem& system, const Dissection& tree, Ticker& ticker)
    : key_of(keys_of_blocks(system, tree, ticker)), tasks(1), stages(1) {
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
  ticker.parallel_for(stages[0].size(), [&](std::size_t k, Ticker& task_ticker) {
    FrontTask& task = tasks[stages[0][k]];
    task.keys.reserve(12 * (task.end - task.begin));
    Analyser(system, tree, key_of).add_subtree(task, task.begin, task.end, task_ticker);
  });

  Analyser analyser(system, tree, key_of);
  std::vector<std::size_t> stage_of(tasks.size());
  for (std::size_t t = tasks.size(); t-- > 0;) {
    const std::size_t child = tasks[t].first_child;
    if (child == 0) continue;
    const auto root = [&](std::size_t k) {
      return Analyser::Child{&tasks[k], tasks[k].nodes.size() - 1};
    };
    analyser.add_parent(tasks[t], tasks[t].begin, tasks[t].end, root(child), root(child + 1));
    stage_of[t] = 1 + std::max(stage_of[child], stage_of[child + 1]);
    stages.resize(std::max(stages.size(), stage_of[t] + 1));
    stages[stage_of[t]].push_back(t);
  }
  // Threads end together if the largest tasks go first.
  std::ranges::sort(stages[0], [&](std::size_t a, std::size_t b) {
    return tasks[a].work != tasks[b].work ? tasks[a].work > tasks[b].work : a < b;
  });
}

}  // namespace thalweg::detail
