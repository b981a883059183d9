#include "linear/multifrontal.hpp"

#include <algorithm>
#include <utility>

#include "core/memory.hpp"
#include "linear/assembly_tree.hpp"

namespace thalweg::detail {
namespace {

/// A front whose pivots have been eliminated, waiting for its parent.
struct Update {
  Front front;
  std::span<const BlockKey> update_keys;
  Buffer storage;
};

/// Does the numerical work of one task.
class FrontWorker {
 public:
  FrontWorker(const ElementSystem& system, const AssemblyTree& assembly_tree, const FrontTask& task,
              std::span<double> values)
      : system_(&system), assembly_tree_(&assembly_tree), task_(&task), values_(values) {}

  /// `pending` starts with the updates of the tasks below, if there are any.
  Update factorise(std::span<const Index> elements, Assembler* assembler,
                   std::vector<Update> pending, double* factor, Ticker& ticker) {
    for (const FrontNode& node : task_->nodes) {
      Buffer storage = take_storage(node.shape.entries());
      const Front front{node.shape, storage.data()};
      front.clear();
      add_loads(node, front);
      if (node.elements > 0) {
        add_elements(node, elements.first(node.elements), *assembler, front);
        elements = elements.subspan(node.elements);
      }
      for (int child = 0; child < 2 && node.elements == 0; ++child) {
        extend_add(pending.back(), task_->keys_of(node), front);
        free_buffers_.push_back(std::move(pending.back().storage));
        pending.pop_back();
      }
      eliminate(front, node.is_wanted ? factor : nullptr, ticker);
      if (node.is_wanted) factor += node.shape.factor_entries();
      pending.push_back({front, task_->update_keys_of(node), std::move(storage)});
    }
    return std::move(pending.back());
  }

  void substitute(const double* factor, Ticker& ticker) {
    const BlockLayout& layout = system_->layout;
    std::vector<double> solution;
    factor += task_->factor_entries;
    for (std::size_t n = task_->nodes.size(); n-- > 0;) {
      const FrontNode& node = task_->nodes[n];
      if (!node.is_wanted || node.shape.pivots == 0) continue;
      factor -= node.shape.factor_entries();
      solution.resize(std::max(solution.size(), node.shape.stride()));
      double* entry = &solution[node.shape.pivots];
      for_each_unknown(task_->update_keys_of(node), layout,
                       [&](Index i) { *entry++ = values_[i]; });
      back_substitute(node.shape, factor, {solution.data(), node.shape.stride()});
      entry = solution.data();
      for_each_unknown(pivots_of(node), layout, [&](Index i) { values_[i] = *entry++; });
      ticker.tick(node.shape.factor_entries() / 16);
    }
  }

 private:
  template <class Visit>
  static void for_each_unknown(std::span<const BlockKey> keys, const BlockLayout& layout,
                               const Visit& visit) {
    for (const BlockKey key : keys) {
      const Index first = layout.first_of(block_of(key));
      for (Index i = first; i < first + layout.size_of(block_of(key)); ++i) visit(i);
    }
  }

  [[nodiscard]] std::span<const BlockKey> pivots_of(const FrontNode& node) const {
    return task_->keys_of(node).first(node.first_update_key - node.first_key);
  }

  /// Prefers the buffer that was used last, since it is still in the cache.
  Buffer take_storage(std::size_t entries) {
    for (std::size_t k = free_buffers_.size(); k-- > 0;) {
      if (free_buffers_[k].size() < entries) continue;
      Buffer storage = std::move(free_buffers_[k]);
      free_buffers_.erase(free_buffers_.begin() + static_cast<std::ptrdiff_t>(k));
      return storage;
    }
    if (!free_buffers_.empty()) free_buffers_.pop_back();
    return Buffer(entries + entries / 2);
  }

  void add_loads(const FrontNode& node, const Front& front) const {
    std::size_t pivot = 0;
    for_each_unknown(pivots_of(node), system_->layout,
                     [&](Index i) { front.column(pivot++)[front.unknowns] = values_[i]; });
  }

  void add_elements(const FrontNode& node, std::span<const Index> elements, Assembler& assembler,
                    const Front& front) {
    const std::span<const BlockKey> keys = task_->keys_of(node);
    first_rows_.resize(keys.size());
    for (Index k = 0, row = 0; k < std::ssize(keys); ++k) {
      first_rows_[k] = row;
      row += system_->layout.size_of(block_of(keys[k]));
    }
    for (const Index element : elements) {
      rows_.clear();
      for (const Index block : system_->blocks_of(element))
        rows_.push_back(block < 0 ? -1
                                  : first_rows_[position_of(assembly_tree_->key_of[block], keys)]);
      assembler.add_next(rows_, front);
    }
  }

  /// Finds a key by a binary search that has no branch to mispredict.
  static std::size_t position_of(BlockKey key, std::span<const BlockKey> keys) {
    std::size_t position = 0;
    for (std::size_t count = keys.size(); count > 1; count -= count / 2)
      position += keys[position + count / 2] <= key ? count / 2 : 0;
    return position;
  }

  /// Adds a child's Schur complement to the rows and columns that its unknowns have in the parent.
  void extend_add(const Update& child, std::span<const BlockKey> keys, const Front& front) {
    const std::size_t count = child.front.unknowns - child.front.pivots;
    rows_.resize(count + 1);
    Index* rows = rows_.data();
    Index row = 0;
    for (std::size_t k = 0, found = 0; found < child.update_keys.size(); ++k) {
      const Index size = system_->layout.size_of(block_of(keys[k]));
      if (keys[k] == child.update_keys[found]) {
        for (Index i = 0; i < size; ++i) *rows++ = row + i;
        ++found;
      }
      row += size;
    }
    *rows = static_cast<Index>(front.unknowns);
    rows = rows_.data();
    for (std::size_t j = 0; j < count; ++j) {
      const double* const from = child.front.column(child.front.pivots + j) + child.front.pivots;
      double* const to = front.column(rows[j]);
#pragma GCC unroll 4
      for (std::size_t i = j; i <= count; ++i) to[rows[i]] += from[i];
    }
  }

  const ElementSystem* system_;
  const AssemblyTree* assembly_tree_;
  const FrontTask* task_;
  std::span<double> values_;
  std::vector<Buffer> free_buffers_;
  std::vector<Index> first_rows_;
  std::vector<Index> rows_;
};

}  // namespace

void solve_multifrontal(const ElementSystem& system, const Dissection& tree,
                        const MakeAssembler& make_assembler, std::span<double> values,
                        Ticker& ticker) {
  const AssemblyTree assembly_tree(system, tree, ticker);
  std::vector<std::size_t> factor_start{0};
  std::size_t waiting_entries = 0;
  for (const FrontTask& task : assembly_tree.tasks) {
    factor_start.push_back(factor_start.back() + task.factor_entries);
    waiting_entries += task.nodes.back().shape.entries();
  }
  require_memory("the factorisation",
                 8.0 * static_cast<double>(factor_start.back() + waiting_entries));
  const Buffer factor(factor_start.back());

  const auto run = [&](const std::vector<std::size_t>& stage, const auto& work) {
    std::size_t entries = 0;
    for (const std::size_t t : stage) entries += assembly_tree.tasks[t].work;
    const auto run_task = [&](std::size_t k, Ticker& task_ticker) {
      FrontWorker worker(system, assembly_tree, assembly_tree.tasks[stage[k]], values);
      work(stage[k], worker, task_ticker);
    };
    ticker.parallel_for(stage.size(), run_task, entries > 100'000);
  };
  std::vector<Update> updates(assembly_tree.tasks.size());
  for (const std::vector<std::size_t>& stage : assembly_tree.stages) {
    run(stage, [&](std::size_t t, FrontWorker& worker, Ticker& task_ticker) {
      const FrontTask& task = assembly_tree.tasks[t];
      const std::span elements = std::span(tree.order).subspan(task.begin, task.end - task.begin);
      std::vector<Update> below;
      for (std::size_t k = 0; k < 2 && task.first_child > 0; ++k)
        below.push_back(std::move(updates[task.first_child + k]));
      const std::unique_ptr<Assembler> assembler =
          below.empty() ? make_assembler(elements) : nullptr;
      updates[t] = worker.factorise(elements, assembler.get(), std::move(below),
                                    factor.data() + factor_start[t], task_ticker);
    });
  }
  for (std::size_t s = assembly_tree.stages.size(); s-- > 0;) {
    run(assembly_tree.stages[s], [&](std::size_t t, FrontWorker& worker, Ticker& task_ticker) {
      worker.substitute(factor.data() + factor_start[t], task_ticker);
    });
  }
}

}  // namespace thalweg::detail
