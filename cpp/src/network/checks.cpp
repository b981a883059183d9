#include "network/checks.hpp"

#include "core/check.hpp"
#include "geometry/polyline.hpp"

namespace thalweg::detail {

void require_node_count(std::string_view what, std::size_t count) {
  if (count <= max_nodes) return;
  fail(std::to_string(count) + " " + std::string(what) + " are past the limit of " +
       std::to_string(max_nodes));
}

void require_one_each(std::string_view name, std::size_t size, const Forest& forest) {
  if (size == forest.size()) return;
  fail(std::string(name) + " must have one entry for each of the " + std::to_string(forest.size()) +
       " nodes, not " + std::to_string(size));
}

void require_network(const Network& network) {
  require_points("network", network.points);
  require_one_each("points", network.points.size(), network.forest);
}

std::size_t require_grid(std::size_t count, std::size_t columns) {
  require_node_count("cells", count);
  if (count == 0) return 0;
  if (columns == 0 || count % columns != 0) {
    fail(std::to_string(count) + " cells don't make whole rows of " + std::to_string(columns));
  }
  return count / columns;
}

std::vector<Segment> segments_of(const Network& network) {
  const std::span<const Index> receiver = network.forest.receiver();
  std::vector<Segment> segments(receiver.size());
  for (Index i = 0; i < std::ssize(receiver); ++i) {
    segments[i] = {at(network.points, i), at(network.points, receiver[i] < 0 ? i : receiver[i])};
  }
  return segments;
}

Polyline gather(const Polyline& points, std::span<const Index> nodes) {
  Polyline some;
  resize(some, nodes.size());
  for (std::size_t k = 0; k < nodes.size(); ++k) put(some, k, at(points, nodes[k]));
  return some;
}

}  // namespace thalweg::detail
