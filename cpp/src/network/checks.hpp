// The code for networks and their measures has these checks and helpers in common.
#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "geometry/point.hpp"
#include "thalweg/network.hpp"

namespace thalweg::detail {

/// A Forest throws this on a cycle, with a node on it, so that a caller can say where the cycle is.
class Cycle : public std::invalid_argument {
 public:
  Cycle(const std::string& message, Index on_cycle)
      : std::invalid_argument(message), node(on_cycle) {}
  Index node;
};

void require_node_count(std::string_view what, std::size_t count);
void require_one_each(std::string_view name, std::size_t size, const Forest& forest);
void require_network(const Network& network);

/// Requires `count` cells in whole rows, within the limit, and returns the number of rows.
std::size_t require_grid(std::size_t count, std::size_t columns);

/// Returns the segment from each node to its receiver. An outlet's segment has no length.
std::vector<Segment> segments_of(const Network& network);

/// Returns the donor of each node that has the greatest `score`, or -1 at a source. The first of
/// any tie wins.
template <class Score>
std::vector<Index> best_donors(const Forest& forest, const Score& score) {
  const std::span<const Index> receiver = forest.receiver();
  std::vector<Index> best(receiver.size(), -1);
  for (Index i = 0; i < std::ssize(receiver); ++i) {
    if (receiver[i] < 0) continue;
    Index& donor = best[receiver[i]];
    if (donor < 0 || score(donor) < score(i)) donor = i;
  }
  return best;
}

/// This range visits the nodes of a forest, each after its receiver.
struct DownstreamFirst {
  std::span<const Index> order;

  [[nodiscard]] auto begin() const { return order.rbegin(); }
  [[nodiscard]] auto end() const { return order.rend(); }
};

inline DownstreamFirst downstream_first(const Forest& forest) { return {forest.upstream_first()}; }

/// Returns the points of some nodes.
Polyline gather(const Polyline& points, std::span<const Index> nodes);

}  // namespace thalweg::detail
