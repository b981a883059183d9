// Turns the medial axis into a channel network, which drains by the shortest paths to its outlets.
#include <algorithm>
#include <cmath>
#include <functional>
#include <queue>
#include <utility>

#include "core/check.hpp"
#include "core/disjoint_sets.hpp"
#include "geometry/polyline.hpp"
#include "skeleton/axis.hpp"

namespace thalweg::skeleton {
namespace detail {
namespace {

namespace core = thalweg::detail;

/// Where many branches meet at one point, the pixels split them into junctions that are up to this
/// fraction of the radius apart. Those are merged, or they would raise the Strahler order by
/// chance.
constexpr double junction_tolerance = 0.08;

/// Adds a node at the outlet, linked to the nearest one whose disc holds it.
Index add_outlet(Axis& axis, Point outlet, double extent) {
  const auto outside = [&](const Axis::Node& node) {
    return std::max(0.0, norm(node.position - outlet) - node.radius);
  };
  const auto nearest = std::ranges::min_element(axis.nodes, {}, [&](const Axis::Node& node) {
    return 10.0 * outside(node) + norm(node.position - outlet);
  });
  if (outside(*nearest) > 2.0 + 0.02 * extent)
    core::fail("the outlet is " + core::show(std::round(outside(*nearest))) +
               " pixels outside the mask");
  const auto node = static_cast<Index>(nearest - axis.nodes.begin());
  const double radius = std::max(0.5, nearest->radius - norm(nearest->position - outlet));
  axis.keep(node);
  axis.nodes.push_back({outlet, radius, 0.0, {node, -1, -1}, -1, true});
  return static_cast<Index>(axis.nodes.size() - 1);
}

/// Returns the outlet of each connected component, which is the given one or else the node with the
/// largest disc.
std::vector<Index> choose_outlets(Axis& axis, Index given) {
  core::DisjointSets components(axis.nodes.size());
  for (Index n = 0; n < std::ssize(axis.nodes); ++n) {
    for (const Index other : axis.nodes[n].links) {
      if (other >= 0) components.join(n, other);
    }
  }
  std::vector<Index> best(axis.nodes.size(), -1);
  for (Index n = 0; n < std::ssize(axis.nodes); ++n) {
    Index& largest = best[components.find(n)];
    if (largest < 0 || n == given || axis.nodes[n].radius > axis.nodes[largest].radius) largest = n;
  }
  std::erase(best, -1);
  for (const Index outlet : best) axis.keep(outlet);
  return best;
}

/// Routes each kept node to an outlet along its shortest flow path, by Dijkstra's algorithm.
struct Drainage {
  Drainage(const Axis& axis, const std::vector<Index>& outlets)
      : receiver(axis.nodes.size(), -1), distance(axis.nodes.size(), HUGE_VAL) {
    std::priority_queue<std::pair<double, Index>, std::vector<std::pair<double, Index>>,
                        std::greater<>>
        queue;
    for (const Index outlet : outlets) queue.emplace(distance[outlet] = 0.0, outlet);
    while (!queue.empty()) {
      const auto [reached, n] = queue.top();
      queue.pop();
      if (reached > distance[n]) continue;
      downstream_first.push_back(n);
      for (const Index other : axis.nodes[n].links) {
        if (other < 0 || !axis.nodes[other].is_kept) continue;
        const double further = reached + norm(axis.nodes[other].position - axis.nodes[n].position);
        if (further >= distance[other]) continue;
        receiver[other] = n;
        queue.emplace(distance[other] = further, other);
      }
    }
  }

  std::vector<Index> receiver;
  std::vector<double> distance;
  std::vector<Index> downstream_first;
};

/// Returns, for each node, the node into which it is merged: itself, or a very near one downstream.
std::vector<Index> merge_near_nodes(const Axis& axis, const Drainage& drainage,
                                    const std::vector<Index>& donor_counts) {
  const std::vector<Index>& receiver = drainage.receiver;
  std::vector<Index> merged_into(receiver.size(), -1);
  // Each node has a junction or an outlet at or below it.
  std::vector<Index> next_junction(receiver.size(), -1);
  for (const Index n : drainage.downstream_first) {
    merged_into[n] = next_junction[n] = n;
    if (receiver[n] < 0) continue;
    const Index junction = merged_into[next_junction[receiver[n]]];
    const double tolerance = std::max(1.5, junction_tolerance * axis.nodes[junction].radius);
    const bool is_near_junction = drainage.distance[n] - drainage.distance[junction] < tolerance;
    const bool is_near_receiver =
        norm(axis.nodes[n].position - axis.nodes[merged_into[receiver[n]]].position) <
        (donor_counts[n] == 1 ? 1.0 : 1e-3);
    if (donor_counts[n] == 1) next_junction[n] = next_junction[receiver[n]];
    if (is_near_junction || is_near_receiver) merged_into[n] = merged_into[receiver[n]];
  }
  return merged_into;
}

}  // namespace
}  // namespace detail

Channels channel_network(const Mask& mask, const ChannelOptions& options,
                         const Progress& progress) {
  using detail::Point;
  namespace core = thalweg::detail;
  core::require_points("outlet", options.outlet);
  if (options.outlet.size() > 1) core::fail("give one outlet at most");
  detail::Ticker ticker(progress);
  detail::Bits bits(mask, ticker);
  if (options.axis.fill_holes) fill_holes(bits);
  detail::Axis axis(bits, options.axis, options.aspect, ticker);
  if (axis.nodes.empty()) return {};

  const double stretch = std::sqrt(options.aspect);
  const Index given =
      options.outlet.size() == 0
          ? -1
          : detail::add_outlet(axis, {options.outlet.x[0] * stretch, options.outlet.y[0] / stretch},
                               std::max(bits.rows, bits.columns));
  const std::vector<Index> outlets = detail::choose_outlets(axis, given);
  const detail::Drainage drainage(axis, outlets);
  for (const Index n : axis.burnt()) {
    if (!axis.nodes[n].is_kept) axis.nodes[axis.nodes[n].inward].area += axis.nodes[n].area;
  }
  Channels result;
  std::vector<Index> donor_counts(axis.nodes.size());
  for (const Index n : drainage.downstream_first) {
    if (drainage.receiver[n] >= 0) ++donor_counts[drainage.receiver[n]];
    for (const Index other : axis.nodes[n].links) {
      const bool is_cut = other > n && axis.nodes[other].is_kept && drainage.receiver[other] != n &&
                          drainage.receiver[n] != other;
      result.loops_cut += static_cast<std::size_t>(is_cut);
    }
  }

  const std::vector<Index> merged_into = detail::merge_near_nodes(axis, drainage, donor_counts);
  std::vector<Index> number(axis.nodes.size());
  std::vector<Index> receivers;
  for (const Index n : drainage.downstream_first) {
    const detail::Axis::Node& node = axis.nodes[n];
    number[n] = merged_into[n] == n ? static_cast<Index>(receivers.size()) : number[merged_into[n]];
    if (merged_into[n] == n) {
      receivers.push_back(drainage.receiver[n] < 0 ? -1 : number[drainage.receiver[n]]);
      append(result.network.points, Point{node.position.x / stretch, node.position.y * stretch});
      result.width.push_back(2.0 * node.radius);
      result.area.push_back(0.0);
    }
    result.area[number[n]] += std::max(0.0, node.area);
  }
  result.network.forest = Forest(std::move(receivers));
  result.area = accumulate(result.network.forest, std::move(result.area));
  return result;
}

}  // namespace thalweg::skeleton
