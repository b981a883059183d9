#include "seepage/reaches.hpp"

#include <algorithm>
#include <utility>

#include "core/check.hpp"
#include "geometry/predicates.hpp"
#include "geometry/segment_index.hpp"
#include "mesh/triangulation.hpp"
#include "network/checks.hpp"

namespace thalweg::seepage::detail {
namespace {

namespace core = thalweg::detail;

/// A stream may wind around a periodic domain this often in either direction.
constexpr double max_periods = 64.0;

void require_periodic_box(const Domain& domain, const std::vector<Segment>& edges) {
  for (std::size_t k = 0; k < edges.size(); ++k) {
    const Point along = edges[k].to - edges[k].from;
    const Point next = edges[(k + 1) % edges.size()].to - edges[k].to;
    if (edges.size() != 4 || (along.x == 0.0) == (along.y == 0.0) || dot(along, next) != 0.0)
      core::fail("a periodic domain must be a rectangle along the axes");
    if (along.x == 0.0 && !domain.boundaries.empty() &&
        (domain.boundaries[k].is_head || domain.boundaries[k].value != 0.0))
      core::fail("the sides of a periodic domain can have no head and no flux");
  }
}

void require_arguments(const Streams& streams, const Domain& domain,
                       const std::vector<Segment>& edges) {
  core::require_network(streams.network);
  if (!streams.elevation.empty())
    core::require_one_each("elevation", streams.elevation.size(), streams.network.forest);
  if (!streams.age.empty())
    core::require_one_each("age", streams.age.size(), streams.network.forest);
  for (const double level : streams.elevation)
    core::require_within("elevation", level, 0.0, max_coordinate);
  core::require_within("recharge", domain.recharge, -1e30, 1e30);
  core::require_within("conductivity", domain.conductivity, 1e-30, 1e30);
  if (!domain.boundaries.empty() && domain.boundaries.size() != edges.size()) {
    core::fail("boundaries must have one entry for each of the " + std::to_string(edges.size()) +
               " edges");
  }
  for (const Boundary& edge : domain.boundaries) {
    core::require_within(edge.is_head ? "a head" : "a flux", edge.value, edge.is_head ? 0.0 : -1e30,
                         1e30);
  }
  const auto is_node = [&](Index i) {
    return i >= 0 && std::cmp_less(i, streams.network.forest.size());
  };
  if (!std::ranges::is_sorted(streams.stopped) || !std::ranges::all_of(streams.stopped, is_node))
    core::fail("stopped must list nodes of the network, in rising order");
  if (domain.is_periodic) require_periodic_box(domain, edges);
  if (const auto position = core::find_crossing(edges)) {
    core::fail("the outline crosses itself at " + core::show_point(position->x, position->y));
  }
}

/// Gives a reach a node wherever it crosses the outline.
void split_at_outline(Reach& reach, const core::SegmentIndex& outline, Reaches& reaches) {
  std::vector<Node> nodes{reach.nodes.front()};
  for (std::size_t k = 0; k < reach.segments(); ++k) {
    const Segment segment = reach.segment(k);
    std::vector<double> cuts;
    outline.search_near(around(segment), 0.0, [&](std::size_t, const Segment& edge) {
      const auto touches = [&](Point p) {
        return norm(edge.at(edge.project(p)) - p) < reaches.resolution / 2.0;
      };
      if (crosses(segment, edge) && !touches(segment.from) && !touches(segment.to))
        cuts.push_back(closest_approach(segment, edge).s);
    });
    std::ranges::sort(cuts);
    for (const double t : cuts)
      nodes.push_back(between(reach.nodes[k], reach.nodes[k + 1], t, reaches.new_id()));
    nodes.push_back(reach.nodes[k + 1]);
  }
  reach.nodes = std::move(nodes);
}

}  // namespace

std::vector<Segment> barrier_edges(const Domain& domain) {
  std::vector<Segment> edges = core::edges_of(domain.outline);
  if (!domain.is_periodic) return edges;
  const auto [left, right] = std::ranges::minmax(domain.outline.rings[0].x);
  for (Segment& edge : edges) {
    for (double* const x : {&edge.from.x, &edge.to.x})
      *x += (*x == left ? -max_periods : max_periods) * (right - left);
  }
  return edges;
}

double Reach::length() const {
  double total = 0.0;
  for (std::size_t k = 0; k < segments(); ++k) total += norm(segment(k).to - segment(k).from);
  return total;
}

std::vector<Point> Reach::positions() const {
  std::vector<Point> result(nodes.size());
  std::ranges::transform(nodes, result.begin(), &Node::position);
  return result;
}

Reaches::Reaches(const Streams& streams, const Domain& domain)
    : has_elevation_(!streams.elevation.empty()),
      next_id_(static_cast<Index>(streams.network.forest.size())) {
  const std::vector<Segment> edges = core::edges_of(domain.outline);
  require_arguments(streams, domain, edges);
  for (const Segment& edge : edges) bounds = merged(bounds, around(edge));
  resolution = core::touching_distance(bounds);
  if (domain.is_periodic) period = bounds.high.x - bounds.low.x;

  // Links are visited downstream first, so that one without length can pass its children to its
  // parent.
  const Paths paths = links(streams.network.forest);
  std::vector<Index> reach_of(paths.size(), -1);
  for (const Index top : core::downstream_first(streams.network.forest)) {
    const Index link = paths.label[top];
    if (link < 0 || paths[link].front() != top) continue;
    const Index below = paths.label[paths[link].back()];
    Reach reach{{}, below < 0 ? -1 : reach_of[below]};
    if (reach.parent >= 0) reach.nodes.push_back(all[reach.parent].nodes.back());
    for (const Index i : core::DownstreamFirst{paths[link]}) {
      const Node node{core::at(streams.network.points, i),
                      has_elevation_ ? streams.elevation[i] : 0.0,
                      streams.age.empty() ? 0.0 : -streams.age[i], i};
      if (reach.nodes.empty() || norm(node.position - reach.tip()) > 4.0 * resolution)
        reach.nodes.push_back(node);
    }
    reach_of[link] = reach.segments() == 0 ? reach.parent : static_cast<Index>(all.size());
    if (reach.segments() == 0) continue;
    if (reach.parent >= 0) ++all[reach.parent].children;
    all.push_back(std::move(reach));
  }
  clip(domain);
}

void Reaches::clip(const Domain& domain) {
  const core::SegmentIndex outline(barrier_edges(domain));
  const auto is_outside = [&](const Reach& reach, std::size_t k) {
    const Point middle = reach.segment(k).at(0.5);
    return !outline.encloses(middle) &&
           outline.nearest(middle).squared_distance > resolution * resolution;
  };
  const auto record = [&](double length) {
    clipping.ends += static_cast<std::size_t>(length > 0.0);
    clipping.longest = std::max(clipping.longest, length);
  };
  for (Reach& reach : all) {
    split_at_outline(reach, outline, *this);
    const Point head = reach.tip();
    if (reach.parent >= 0 && all[reach.parent].nodes.empty()) reach.parent = -1;
    double length = reach.length();
    std::size_t first = 0;
    while (reach.parent < 0 && first < reach.segments() && is_outside(reach, first)) ++first;
    reach.nodes.erase(reach.nodes.begin(),
                      reach.nodes.begin() + static_cast<std::ptrdiff_t>(first));
    record(length - reach.length());
    length = reach.length();
    while (reach.children == 0 && reach.segments() > 0 && is_outside(reach, reach.segments() - 1))
      reach.nodes.pop_back();
    record(length - reach.length());
    if (reach.segments() > 0) continue;
    if (reach.children == 0) {
      core::fail("the stream from " + core::show_point(head.x, head.y) +
                 " lies wholly outside the outline");
    }
    reach.nodes.clear();
  }
}

void Reaches::remove(Index reach) {
  all[reach].nodes.clear();
  if (all[reach].parent >= 0) --all[all[reach].parent].children;
}

Streams Reaches::streams(double now, std::vector<Index>* number) const {
  std::vector<const Node*> nodes(next_id_);
  std::vector<Index> below(next_id_, -1);
  for (const Reach& reach : all) {
    for (std::size_t k = 0; k < reach.nodes.size(); ++k) {
      nodes[reach.nodes[k].id] = &reach.nodes[k];
      if (k > 0) below[reach.nodes[k].id] = reach.nodes[k - 1].id;
    }
  }
  Streams result;
  std::vector<Index> node_of_id(next_id_, -1);
  for (const Node* const node : nodes) {
    if (node == nullptr) continue;
    node_of_id[node->id] = static_cast<Index>(result.age.size());
    core::append(result.network.points, node->position);
    result.age.push_back(now - node->birth_time);
    if (has_elevation_) result.elevation.push_back(node->elevation);
  }
  std::vector<Index> receiver;
  for (Index id = 0; id < next_id_; ++id) {
    if (node_of_id[id] >= 0) receiver.push_back(below[id] < 0 ? -1 : node_of_id[below[id]]);
  }
  result.network.forest = Forest(std::move(receiver));
  for (const Reach& reach : all) {
    if (reach.is_tip() && reach.is_stopped)
      result.stopped.push_back(node_of_id[reach.nodes.back().id]);
  }
  std::ranges::sort(result.stopped);
  if (number != nullptr) *number = std::move(node_of_id);
  return result;
}

}  // namespace thalweg::seepage::detail
