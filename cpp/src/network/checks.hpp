// What the network code shares inside the library.
#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "geometry/point.hpp"
#include "thalweg/network.hpp"

namespace thalweg::detail {

/// What a Forest throws on a cycle, so that a caller can name the place in its own terms.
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

/// The segment that leaves each node, which for an outlet is its point.
std::vector<Segment> segments_of(const Network& network);

/// For each node, the inflow with the greatest `score`, the first of any tie, or -1.
template <class Score>
std::vector<Index> best_inflows(const Forest& forest, const Score& score) {
  const std::span<const Index> receiver = forest.receiver();
  std::vector<Index> best(receiver.size(), -1);
  for (Index i = 0; i < std::ssize(receiver); ++i) {
    if (receiver[i] < 0) continue;
    Index& held = best[receiver[i]];
    if (held < 0 || score(held) < score(i)) held = i;
  }
  return best;
}

/// The nodes of a forest, each after its receiver, for a range-based loop.
struct DownstreamFirst {
  std::span<const Index> order;

  [[nodiscard]] auto begin() const { return order.rbegin(); }
  [[nodiscard]] auto end() const { return order.rend(); }
};

inline DownstreamFirst downstream_first(const Forest& forest) { return {forest.upstream_first()}; }

/// The points of some nodes.
Polyline gather(const Polyline& points, std::span<const Index> nodes);

}  // namespace thalweg::detail
