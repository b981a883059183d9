// These functions cut a forest into paths and into smaller forests.
#include <utility>

#include "network/checks.hpp"
#include "thalweg/network.hpp"

namespace thalweg {
namespace {

/// Cuts a forest into paths. `goes_on(i, next)` says whether a path that reaches `next` from i
/// continues. It may hold for only one donor of a node.
template <class GoesOn>
Paths trace(const Forest& forest, const GoesOn& goes_on) {
  const std::span<const Index> receiver = forest.receiver();
  const auto count = static_cast<Index>(receiver.size());
  const auto continues = [&](Index i) {
    return receiver[receiver[i]] >= 0 && goes_on(i, receiver[i]);
  };
  std::vector<std::uint8_t> is_interior(receiver.size());
  for (Index i = 0; i < count; ++i) {
    if (receiver[i] >= 0 && continues(i)) is_interior[receiver[i]] = 1;
  }
  Paths paths{{}, {0}, std::vector<Index>(receiver.size(), -1)};
  for (Index start = 0; start < count; ++start) {
    if (receiver[start] < 0 || is_interior[start] != 0) continue;
    Index i = start;
    for (bool more = true; more; i = receiver[i]) {
      paths.label[i] = static_cast<Index>(paths.size());
      paths.nodes.push_back(i);
      more = continues(i);
    }
    paths.nodes.push_back(i);
    paths.offsets.push_back(std::ssize(paths.nodes));
  }
  return paths;
}

/// Makes a forest of the nodes in `origin`. `position` gives each node's index in `origin`, or -1
/// for a node that is left out.
Part renumbered(const Forest& forest, std::vector<Index> origin, std::span<const Index> position) {
  std::vector<Index> receiver(origin.size());
  for (std::size_t k = 0; k < origin.size(); ++k) {
    const Index next = forest.receiver()[origin[k]];
    receiver[k] = next < 0 ? -1 : position[next];
  }
  return {std::move(origin), Forest(std::move(receiver))};
}

}  // namespace

Paths links(const Forest& forest) {
  const std::vector<Index> inflows = inflow_counts(forest);
  return trace(forest, [&](Index, Index next) { return inflows[next] == 1; });
}

Paths streams(const Forest& forest) {
  const std::vector<Index> orders = strahler(forest);
  return trace(forest, [&](Index i, Index next) { return orders[i] == orders[next]; });
}

Part subset(const Forest& forest, std::span<const std::uint8_t> keep) {
  detail::require_one_each("keep", keep.size(), forest);
  std::vector<Index> origin;
  std::vector<Index> position(keep.size(), -1);
  for (Index i = 0; i < std::ssize(keep); ++i) {
    if (keep[i] == 0) continue;
    position[i] = static_cast<Index>(origin.size());
    origin.push_back(i);
  }
  return renumbered(forest, std::move(origin), position);
}

std::vector<Part> split(const Forest& forest) {
  const std::span<const Index> receiver = forest.receiver();
  std::vector<Index> basin(receiver.size());
  Index count = 0;
  for (std::size_t i = 0; i < receiver.size(); ++i) {
    if (receiver[i] < 0) basin[i] = count++;
  }
  for (const Index i : detail::downstream_first(forest)) {
    if (receiver[i] >= 0) basin[i] = basin[receiver[i]];
  }
  std::vector<std::vector<Index>> members(count);
  std::vector<Index> position(receiver.size());
  for (Index i = 0; i < std::ssize(receiver); ++i) {
    position[i] = static_cast<Index>(members[basin[i]].size());
    members[basin[i]].push_back(i);
  }
  std::vector<Part> parts;
  parts.reserve(members.size());
  for (auto& nodes : members) parts.push_back(renumbered(forest, std::move(nodes), position));
  return parts;
}

}  // namespace thalweg
