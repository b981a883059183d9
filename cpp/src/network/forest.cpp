#include <algorithm>
#include <array>
#include <memory>
#include <mutex>
#include <string>
#include <utility>

#include "core/check.hpp"
#include "core/memory.hpp"
#include "core/simd.hpp"
#include "network/checks.hpp"
#include "network/d8_hillslopes.hpp"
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

/// Sorts the nodes topologically by Kahn's algorithm. It works a block at a time to stay in the
/// cache, and without the branches that a river's shape would make unpredictable.
std::vector<Index> sort_upstream_first(std::span<const Index> receiver) {
  constexpr Index block = 16384;
  const auto count = static_cast<Index>(receiver.size());

  // A node waits for its donors and for the scan to reach it. Entry -1 counts the outlets.
  std::vector<Index> storage = detail::large_vector<Index>(receiver.size() + 1, 1);
  Index* const waiting = storage.data() + 1;
  for (Index i = 0; i < count; ++i) {
    if (receiver[i] < -1 || receiver[i] >= count) {
      detail::fail("node " + std::to_string(i) + " has the receiver " +
                   std::to_string(receiver[i]) + ", but receivers run from -1 to " +
                   std::to_string(count - 1));
    }
    ++waiting[receiver[i]];
  }

  std::vector<Index> order = detail::large_vector<Index>(receiver.size() + 1);
  std::size_t head = 0;
  std::size_t tail = 0;
  const auto release = [&](Index node) {
    order[tail] = node;
    tail += static_cast<std::size_t>(--waiting[node] == 0);
  };
  for (Index begin = 0; begin < count; begin += block) {
    for (Index i = begin; i < std::min(count, begin + block); ++i) release(i);
    while (head < tail) {
      const Index next = receiver[order[head++]];
      detail::prefetch(receiver.data() + std::max(next, 0));
      release(next);
    }
  }
  for (Index i = 0; tail < receiver.size(); ++i) {
    if (waiting[i] > 0) report_cycle(receiver, i);
  }
  order.pop_back();
  return order;
}

/// Calls pass(values[i], values[receiver[i]]) for every segment, upstream first.
template <class Value, class Pass>
void pass_downstream(const Forest& forest, std::vector<Value>& values, const Pass& pass) {
  constexpr std::size_t prefetch_distance = 48;
  const std::span<const Index> order = forest.upstream_first();
  const std::span<const Index> receiver = forest.receiver();
  const std::span<Value> at = values;
  for (std::size_t k = 0; k < order.size(); ++k) {
    const Index later = order[std::min(k + prefetch_distance, order.size() - 1)];
    detail::prefetch(&receiver[later]);
    detail::prefetch(&at[later]);
    const Index i = order[k];
    if (receiver[i] >= 0) pass(at[i], at[receiver[i]]);
  }
}

template <class Value>
void sum_downstream(const Forest& forest, std::vector<Value>& values) {
  pass_downstream(forest, values, [](Value donor, Value& next) { next += donor; });
}

/// Returns Strahler orders. A node's state is twice its donors' highest order, plus 1 if two donors
/// have that order, and is 1 before any donor is seen. Bytes keep the states in the cache.
std::vector<std::uint8_t> orders_from_states(const Forest& forest,
                                             std::vector<std::uint8_t> states) {
  pass_downstream(forest, states, [](int donor, std::uint8_t& next) {
    const int twice = (donor + 1) / 2 * 2;
    next = static_cast<std::uint8_t>(std::max<int>(next, twice + (int{next} == twice ? 1 : 0)));
  });
  for (std::uint8_t& state : states) state = static_cast<std::uint8_t>((state + 1) / 2);
  return states;
}

/// Returns a value for every node: a channel's own, or else `decode` of a hillslope's byte. Blocks
/// are put together in the cache, so that the result's memory is written only once.
template <class Value, class ChannelValue, class Decode>
std::vector<Value> with_hillslopes(const detail::D8Hillslopes& hillslopes,
                                   const std::vector<ChannelValue>& in_channels,
                                   const Decode& decode) {
  const std::span<const std::uint8_t> bytes = hillslopes.bytes;
  const std::span<const Index> nodes = hillslopes.channel_nodes;
  std::vector<Value> values = detail::large_reserved_vector<Value>(bytes.size());
  std::array<Value, 2048> block{};
  std::size_t next = 0;
  for (std::size_t begin = 0; begin < bytes.size(); begin += block.size()) {
    const std::size_t count = std::min(block.size(), bytes.size() - begin);
    detail::vectorised([count, from = &bytes[begin], to = block.data(), &decode] {
      for (std::size_t k = 0; k < count; ++k) to[k] = decode(from[k]);
    });
    for (; next < nodes.size() && nodes[next] - begin < count; ++next) {
      block[nodes[next] - begin] = in_channels[next];
    }
    values.insert(values.end(), block.data(), block.data() + count);
  }
  return values;
}

}  // namespace

Forest::Forest(std::vector<Index> receiver) {
  detail::require_node_count("nodes", receiver.size());
  arrays_->order = sort_upstream_first(receiver);
  arrays_->receiver = std::move(receiver);
}

std::span<const Index> Forest::upstream_first() const {
  if (arrays_->hillslopes) {
    const std::scoped_lock lock(arrays_->sorting);
    if (arrays_->order.size() < size()) arrays_->order = sort_upstream_first(arrays_->receiver);
  }
  return arrays_->order;
}

Forest detail::D8Hillslopes::forest_with(std::vector<Index> receiver, D8Hillslopes hillslopes) {
  Forest forest;
  forest.arrays_->receiver = std::move(receiver);
  forest.arrays_->hillslopes = std::make_shared<const D8Hillslopes>(std::move(hillslopes));
  return forest;
}

const detail::D8Hillslopes* detail::D8Hillslopes::of(const Forest& forest) {
  return forest.arrays_->hillslopes.get();
}

std::vector<Index> inflow_counts(const Forest& forest) {
  std::vector<Index> counts(forest.size());
  for (const Index next : forest.receiver()) {
    if (next >= 0) ++counts[next];
  }
  return counts;
}

std::vector<Index> strahler(const Forest& forest) {
  if (const auto* hillslopes = detail::D8Hillslopes::of(forest)) {
    return with_hillslopes<Index>(
        *hillslopes, orders_from_states(hillslopes->channels, hillslopes->inflow_states),
        [](int byte) { return byte / detail::D8Hillslopes::order_unit; });
  }
  const std::vector<std::uint8_t> bytes =
      orders_from_states(forest, detail::large_vector<std::uint8_t>(forest.size(), 1));
  std::vector<Index> orders = detail::large_reserved_vector<Index>(bytes.size());
  orders.assign(bytes.begin(), bytes.end());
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

std::vector<double> sum_to_outlet(const Forest& forest, std::vector<double> values) {
  detail::require_one_each("values", values.size(), forest);
  const std::span<const Index> receiver = forest.receiver();
  for (const Index i : detail::downstream_first(forest)) {
    if (receiver[i] >= 0) values[i] += values[receiver[i]];
  }
  return values;
}

std::vector<double> accumulate(const Forest& forest) {
  if (const auto* hillslopes = detail::D8Hillslopes::of(forest)) {
    std::vector<Index> counts = detail::large_reserved_vector<Index>(hillslopes->channels.size());
    counts.assign(hillslopes->inflow_counts.begin(), hillslopes->inflow_counts.end());
    sum_downstream(hillslopes->channels, counts);
    return with_hillslopes<double>(*hillslopes, counts, [](std::uint8_t byte) {
      return byte & detail::D8Hillslopes::count_bits;
    });
  }
  return accumulate(forest, detail::large_vector(forest.size(), 1.0));
}

std::vector<double> accumulate(const Forest& forest, std::vector<double> weights) {
  detail::require_one_each("weights", weights.size(), forest);
  sum_downstream(forest, weights);
  return weights;
}

}  // namespace thalweg
