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

/// Where many branches meet at one place, pixels part them into junctions this near each other, as
/// a share of the radius. Taken as they come, those would raise the order by chance.
constexpr double junction_blur = 0.08;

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

/// The node with the largest disc in each piece, or the given outlet.
std::vector<Index> choose_outlets(Axis& axis, Index given) {
  core::DisjointSets pieces(axis.nodes.size());
  for (Index n = 0; n < std::ssize(axis.nodes); ++n) {
    for (const Index other : axis.nodes[n].links) {
      if (other >= 0) pieces.join(n, other);
    }
  }
  std::vector<Index> best(axis.nodes.size(), -1);
  for (Index n = 0; n < std::ssize(axis.nodes); ++n) {
    Index& own = best[pieces.find(n)];
    if (own < 0 || n == given || axis.nodes[n].radius > axis.nodes[own].radius) own = n;
  }
  std::erase(best, -1);
  for (const Index outlet : best) axis.keep(outlet);
  return best;
}

/// The kept nodes, each draining by its shortest way.
struct Drainage {
  Drainage(const Axis& axis, const std::vector<Index>& outlets)
      : below(axis.nodes.size(), -1), distance(axis.nodes.size(), HUGE_VAL) {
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
        below[other] = n;
        queue.emplace(distance[other] = further, other);
      }
    }
  }

  std::vector<Index> below;
  std::vector<double> distance;
  std::vector<Index> downstream_first;
};

/// For each node, the one that stands for it: itself, or one downstream that is very near.
std::vector<Index> merge_near_nodes(const Axis& axis, const Drainage& drainage,
                                    const std::vector<Index>& inflows) {
  const std::vector<Index>& below = drainage.below;
  std::vector<Index> stand_in(below.size(), -1);
  std::vector<Index> foot(below.size(), -1);  // The junction or outlet at or below each node.
  for (const Index n : drainage.downstream_first) {
    stand_in[n] = foot[n] = n;
    if (below[n] < 0) continue;
    const Index junction = stand_in[foot[below[n]]];
    const double blur = std::max(1.5, junction_blur * axis.nodes[junction].radius);
    const bool is_blurred = drainage.distance[n] - drainage.distance[junction] < blur;
    const bool is_crowded = norm(axis.nodes[n].position - axis.nodes[stand_in[below[n]]].position) <
                            (inflows[n] == 1 ? 1.0 : 1e-3);
    if (inflows[n] == 1) foot[n] = foot[below[n]];
    if (is_blurred || is_crowded) stand_in[n] = stand_in[below[n]];
  }
  return stand_in;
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
  std::vector<Index> inflows(axis.nodes.size());
  for (const Index n : drainage.downstream_first) {
    if (drainage.below[n] >= 0) ++inflows[drainage.below[n]];
    for (const Index other : axis.nodes[n].links) {
      const bool is_cut = other > n && axis.nodes[other].is_kept && drainage.below[other] != n &&
                          drainage.below[n] != other;
      result.loops_cut += static_cast<std::size_t>(is_cut);
    }
  }

  const std::vector<Index> stand_in = detail::merge_near_nodes(axis, drainage, inflows);
  std::vector<Index> number(axis.nodes.size());
  std::vector<Index> receiver;
  for (const Index n : drainage.downstream_first) {
    const detail::Axis::Node& node = axis.nodes[n];
    number[n] = stand_in[n] == n ? static_cast<Index>(receiver.size()) : number[stand_in[n]];
    if (stand_in[n] == n) {
      receiver.push_back(drainage.below[n] < 0 ? -1 : number[drainage.below[n]]);
      append(result.network.points, Point{node.position.x / stretch, node.position.y * stretch});
      result.width.push_back(2.0 * node.radius);
      result.area.push_back(0.0);
    }
    result.area[number[n]] += std::max(0.0, node.area);
  }
  result.network.forest = Forest(std::move(receiver));
  result.area = accumulate(result.network.forest, std::move(result.area));
  return result;
}

}  // namespace thalweg::skeleton
