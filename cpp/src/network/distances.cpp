// These functions of a network depend on the lengths of its segments.
#include <algorithm>
#include <string>
#include <utility>

#include "core/check.hpp"
#include "network/checks.hpp"
#include "thalweg/network.hpp"

namespace thalweg {
namespace {

/// Returns the length of the longest flow path to the downstream end of each node's segment.
std::vector<double> longest_flow_lengths(const Network& network) {
  const std::span<const Index> receiver = network.forest.receiver();
  const std::vector<double> lengths = segment_lengths(network);
  std::vector<double> flow_lengths(lengths.size());
  for (const Index i : network.forest.upstream_first()) {
    flow_lengths[i] += lengths[i];
    if (receiver[i] >= 0)
      flow_lengths[receiver[i]] = std::max(flow_lengths[receiver[i]], flow_lengths[i]);
  }
  return flow_lengths;
}

}  // namespace

std::vector<double> segment_lengths(const Network& network) {
  detail::require_network(network);
  const std::span<const Index> receiver = network.forest.receiver();
  std::vector<double> lengths(receiver.size());
  for (std::size_t i = 0; i < lengths.size(); ++i) {
    if (receiver[i] < 0) continue;
    lengths[i] = norm(detail::at(network.points, receiver[i]) - detail::at(network.points, i));
  }
  return lengths;
}

std::vector<double> distance_to_outlet(const Network& network) {
  return sum_to_outlet(network.forest, segment_lengths(network));
}

std::vector<double> distance_from_source(const Network& network) {
  const std::span<const Index> receiver = network.forest.receiver();
  const std::vector<double> flow_lengths = longest_flow_lengths(network);
  std::vector<double> distances(flow_lengths.size());
  for (std::size_t i = 0; i < flow_lengths.size(); ++i) {
    if (receiver[i] >= 0)
      distances[receiver[i]] = std::max(distances[receiver[i]], flow_lengths[i]);
  }
  return distances;
}

std::vector<Index> horton(const Network& network) {
  const std::span<const Index> receiver = network.forest.receiver();
  const std::vector<double> flow_lengths = longest_flow_lengths(network);
  std::vector<Index> orders = strahler(network.forest);
  const std::vector<Index> main_donor = detail::best_donors(
      network.forest, [&](Index i) { return std::pair(orders[i], flow_lengths[i]); });
  for (const Index i : detail::downstream_first(network.forest)) {
    if (receiver[i] >= 0 && main_donor[receiver[i]] == i) orders[i] = orders[receiver[i]];
  }
  return orders;
}

std::vector<Index> main_stem(const Network& network, Index end) {
  const std::span<const Index> receiver = network.forest.receiver();
  if (end < -1 || end >= std::ssize(receiver)) {
    detail::fail("end is " + std::to_string(end) + ", but there are " +
                 std::to_string(receiver.size()) + " nodes");
  }
  const std::vector<double> flow_lengths = longest_flow_lengths(network);
  if (end < 0) {
    for (Index i = 0; i < std::ssize(receiver); ++i) {
      if (receiver[i] < 0 && (end < 0 || flow_lengths[i] > flow_lengths[end])) end = i;
    }
  }
  const std::vector<Index> longest =
      detail::best_donors(network.forest, [&](Index i) { return flow_lengths[i]; });
  std::vector<Index> stem;
  for (Index i = end; i >= 0; i = longest[i]) stem.push_back(i);
  std::ranges::reverse(stem);
  return stem;
}

Part prune(const Network& network, Index min_order, double min_length) {
  detail::require_within("min_length", min_length, 0.0, max_coordinate);
  const std::span<const Index> receiver = network.forest.receiver();
  const std::vector<double> flow_lengths = longest_flow_lengths(network);
  const std::vector<Index> orders = strahler(network.forest);
  const std::vector<Index> longest =
      detail::best_donors(network.forest, [&](Index i) { return flow_lengths[i]; });
  std::vector<std::uint8_t> keep(receiver.size());
  for (const Index i : detail::downstream_first(network.forest)) {
    const Index next = receiver[i];
    const bool long_enough = flow_lengths[i] >= min_length || (next >= 0 && longest[next] == i);
    const bool kept = long_enough && orders[i] >= min_order && (next < 0 || keep[next] != 0);
    keep[i] = static_cast<std::uint8_t>(kept);
  }
  return subset(network.forest, keep);
}

}  // namespace thalweg
