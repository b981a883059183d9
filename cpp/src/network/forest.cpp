#include <algorithm>
#include <string>
#include <utility>

#include "core/check.hpp"
#include "network/checks.hpp"
#include "thalweg/network.hpp"

namespace thalweg {
namespace {

[[noreturn]] void report_cycle(std::span<const Index> receiver, Index start) {
  constexpr int shown = 8;
  std::string path = std::to_string(start);
  Index node = receiver[start];
  for (int k = 1; k < shown && node != start; ++k, node = receiver[node]) {
    path += " -> " + std::to_string(node);
  }
  path += (node == start ? " -> " : " -> ... -> ") + std::to_string(start);
  throw detail::Cycle("the receivers make a cycle: node " + path + ". An outlet's receiver is -1",
                      start);
}

/// Kahn's algorithm, a block at a time so that it stays in the cache, and without the branches
/// that a river's shape would make unpredictable.
std::vector<Index> sort_upstream_first(std::span<const Index> receiver) {
  constexpr Index block = 8192;
  const auto count = static_cast<Index>(receiver.size());

  // A node waits for its inflows and for the scan to reach it. Entry -1 takes the outlets.
  std::vector<Index> storage(receiver.size() + 1, 1);
  Index* const waiting = storage.data() + 1;
  for (Index i = 0; i < count; ++i) {
    if (receiver[i] < -1 || receiver[i] >= count) {
      detail::fail("node " + std::to_string(i) + " has the receiver " +
                   std::to_string(receiver[i]) + ", but receivers run from -1 to " +
                   std::to_string(count - 1));
    }
    ++waiting[receiver[i]];
  }

  std::vector<Index> order(receiver.size() + 1);
  std::size_t head = 0;
  std::size_t tail = 0;
  const auto release = [&](Index node) {
    order[tail] = node;
    tail += static_cast<std::size_t>(--waiting[node] == 0);
  };
  for (Index begin = 0; begin < count; begin += block) {
    for (Index i = begin; i < std::min(count, begin + block); ++i) release(i);
    while (head < tail) release(receiver[order[head++]]);
  }
  for (Index i = 0; tail < receiver.size(); ++i) {
    if (waiting[i] > 0) report_cycle(receiver, i);
  }
  order.pop_back();
  return order;
}

template <class Value>
void sum_downstream(const Forest& forest, std::vector<Value>& values) {
  const std::span<const Index> receiver = forest.receiver();
  for (const Index i : forest.upstream_first()) {
    if (receiver[i] >= 0) values[receiver[i]] += values[i];
  }
}

}  // namespace

Forest::Forest(std::vector<Index> receiver) {
  detail::require_node_count("nodes", receiver.size());
  std::vector<Index> order = sort_upstream_first(receiver);
  arrays_ = std::make_shared<const Arrays>(Arrays{std::move(receiver), std::move(order)});
}

std::vector<Index> inflow_counts(const Forest& forest) {
  std::vector<Index> counts(forest.size());
  for (const Index next : forest.receiver()) {
    if (next >= 0) ++counts[next];
  }
  return counts;
}

std::vector<Index> strahler(const Forest& forest) {
  // Until a node is reached it holds twice its inflows' highest order, plus 1 if two share that.
  const std::span<const Index> receiver = forest.receiver();
  std::vector<Index> orders(forest.size(), 1);
  for (const Index i : forest.upstream_first()) {
    const Index order = (orders[i] + 1) / 2;
    orders[i] = order;
    if (receiver[i] < 0) continue;
    Index& next = orders[receiver[i]];
    next = std::max(next, 2 * order + static_cast<Index>(next == 2 * order));
  }
  return orders;
}

std::vector<Index> shreve(const Forest& forest) {
  std::vector<Index> magnitudes(forest.size(), 1);
  for (const Index next : forest.receiver()) {
    if (next >= 0) magnitudes[next] = 0;
  }
  sum_downstream(forest, magnitudes);
  return magnitudes;
}

std::vector<double> accumulate(const Forest& forest, std::vector<double> weights) {
  detail::require_one_each("weights", weights.size(), forest);
  sum_downstream(forest, weights);
  return weights;
}

}  // namespace thalweg
