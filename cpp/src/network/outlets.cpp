// Each connected component of a graph gets its outlets from the best evidence that there is. In
// order, that is the given outlets, the stated direction, lines that all agree, the ranks, and a
// vote of the lines' directions.
#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "core/check.hpp"
#include "core/elementary.hpp"
#include "network/graph.hpp"

namespace thalweg::detail {
namespace {

/// A vote must give an outlet at least this probability.
constexpr double min_probability = 0.95;

/// Marks the end of a line that is nearest to each of the given points.
std::vector<bool> given_outlets(const Graph& graph, const Polyline& points) {
  Box box;
  for (const Vertex& vertex : graph.vertices) box = merged(box, around(vertex.point));
  std::vector<bool> given(graph.vertices.size());
  for (std::size_t k = 0; k < points.size(); ++k) {
    std::pair<double, Index> best{std::numeric_limits<double>::infinity(), -1};
    for (Index v = 0; v < std::ssize(graph.vertices); ++v) {
      const std::size_t degree = graph.edges_at(v).size();
      if (degree == 0 || !graph.vertices[v].is_end) continue;
      // An end that meets other lines is seldom the one meant, unless it is much the nearest.
      const double distance = norm(graph.vertices[v].point - at(points, k));
      best = std::min(best, {degree == 1 ? distance : 4.0 * distance, v});
    }
    if (best.second < 0) continue;
    const double distance = norm(graph.vertices[best.second].point - at(points, k));
    if (distance > 0.25 * norm(box.high - box.low)) {
      fail("the outlet is " + show(distance) +
           " m from the nearest end of a line: give it in the file's own coordinates, x first");
    }
    given[best.second] = true;
  }
  return given;
}

class OutletFinder {
 public:
  OutletFinder(const Graph& graph, const Linework& lines, Assembly& report)
      : graph_(&graph),
        lines_(&lines),
        report_(&report),
        given_(given_outlets(graph, lines.outlets)),
        seen_(graph.vertices.size()),
        votes_(graph.vertices.size()),
        found_{{}, std::vector<std::int8_t>(graph.vertices.size())} {}

  Outlets run() {
    for (Index v = 0; v < std::ssize(graph_->vertices) && report_->candidates.size() == 0; ++v) {
      if (seen_[v] || graph_->edges_at(v).empty()) continue;
      const Component component = explore(v);
      const std::int8_t flow_sign = choose_outlets(component);
      for (const Index member : component.members) found_.flow_sign[member] = flow_sign;
    }
    return std::move(found_);
  }

 private:
  struct Component {
    std::vector<Index> members;
    std::vector<Index> given;
    std::vector<Index> leaves;
    std::vector<Index> sinks;    ///< Lines only end at these vertices.
    std::vector<Index> sources;  ///< Lines only start at these vertices.
    Index voters = 0;
    Index votes_for_first = 0;
  };

  /// Walks a spanning tree, in which each line votes for the outlets that it points toward.
  Component explore(Index first) {
    Component component;
    component.members.push_back(first);
    seen_[first] = true;
    for (std::size_t k = 0; k < component.members.size(); ++k) {
      const Index v = component.members[k];
      std::size_t in = 0;
      std::size_t out = 0;
      for (const Index e : graph_->edges_at(v)) {
        const Edge& edge = graph_->edges[e];
        if (is_minor(*lines_, edge)) continue;
        ++(edge.from == v ? out : in);
        const Index next = edge.other(v);
        if (seen_[next]) continue;
        seen_[next] = true;
        component.members.push_back(next);
        votes_[next] = votes_[v];
        if (e > 0 && graph_->edges[e - 1].line == edge.line) continue;
        ++component.voters;
        component.votes_for_first += static_cast<Index>(edge.to == v);
        votes_[next] += edge.to == v ? -1 : 1;
      }
      if (given_[v]) component.given.push_back(v);
      if (graph_->edges_at(v).size() == 1) component.leaves.push_back(v);
      if (out == 0) component.sinks.push_back(v);
      if (in == 0) component.sources.push_back(v);
    }
    return component;
  }

  /// Returns the leaf of the highest rank, or -1 if a leaf has no rank or the highest is tied.
  [[nodiscard]] Index highest_leaf(const Component& component) const {
    if (lines_->rank.empty() || component.leaves.size() < 2) return -1;
    const auto rank = [&](Index v) { return lines_->rank[graph_->vertices[v].origin]; };
    if (std::ranges::any_of(component.leaves, [&](Index v) { return std::isnan(rank(v)); }))
      return -1;
    const Index best = *std::ranges::max_element(component.leaves, {}, rank);
    return std::ranges::count(component.leaves, rank(best), rank) == 1 ? best : -1;
  }

  /// Returns the leaves with their probability of being the outlet, the likeliest first. If each
  /// line is reversed with one unknown probability, whose prior is uniform, then a votes for and b
  /// against have a likelihood in proportion to a! b!.
  [[nodiscard]] std::vector<std::pair<double, Index>> outlet_probabilities(
      const Component& component) const {
    std::vector<double> log_factorial(component.voters + 1);
    for (Index n = 2; n <= component.voters; ++n)
      log_factorial[n] = log_factorial[n - 1] + math::log(n);
    std::vector<std::pair<double, Index>> probabilities;
    for (const Index v : component.leaves.empty() ? component.members : component.leaves) {
      const Index votes = component.votes_for_first + votes_[v];
      probabilities.emplace_back(log_factorial[votes] + log_factorial[component.voters - votes], v);
    }
    std::ranges::sort(probabilities, std::greater{});
    const double top = probabilities.front().first;
    double total = 0.0;
    for (auto& [probability, v] : probabilities)
      total += probability = math::exp(probability - top);
    for (auto& [probability, v] : probabilities) probability /= total;
    return probabilities;
  }

  /// Records the outlets of a component, and returns its flow sign.
  std::int8_t accept_outlets(const Component& component, const std::vector<Index>& outlets) {
    found_.vertices.insert(found_.vertices.end(), outlets.begin(), outlets.end());
    if (outlets == component.sinks) return 1;
    return outlets == component.sources ? -1 : 0;
  }

  std::int8_t choose_outlets(const Component& component) {
    using Direction = Linework::Direction;
    if (!component.given.empty()) return accept_outlets(component, component.given);
    const auto is_leaf = [&](Index v) { return graph_->edges_at(v).size() == 1; };
    // A component between minor lines has no free end, and will be dropped.
    const bool enclosed =
        component.leaves.empty() && std::ranges::any_of(component.members, [&](Index v) {
          return std::ranges::any_of(graph_->edges_at(v),
                                     [&](Index e) { return is_minor(*lines_, graph_->edges[e]); });
        });
    if (enclosed || component.members.size() == 1) return 0;
    if (lines_->direction == Direction::downstream && !component.sinks.empty()) {
      return accept_outlets(component, component.sinks);
    }
    if (lines_->direction == Direction::upstream && !component.sources.empty()) {
      return accept_outlets(component, component.sources);
    }

    // In a branching component, lines that all agree on one outlet outweigh a noisy rank.
    const bool downstream = component.sinks.size() == 1 && is_leaf(component.sinks[0]);
    const bool upstream = component.sources.size() == 1 && is_leaf(component.sources[0]);
    const Index ranked = highest_leaf(component);
    if (downstream && (component.leaves.size() > 4 || ranked < 0 || ranked == component.sinks[0])) {
      return accept_outlets(component, component.sinks);
    }
    if (upstream && (component.leaves.size() > 4 || ranked < 0))
      return accept_outlets(component, component.sources);
    if (ranked >= 0) {
      ++report_->outlets_by_rank;
      return accept_outlets(component, {ranked});
    }
    const auto probabilities = outlet_probabilities(component);
    if (probabilities.front().first >= min_probability) {
      ++report_->outlets_by_vote;
      return accept_outlets(component, {probabilities.front().second});
    }
    if (component.sinks.size() == 1)
      append(report_->candidates, graph_->vertices[component.sinks[0]].point);
    for (std::size_t k = 0; k < probabilities.size() && report_->candidates.size() < 3; ++k) {
      append(report_->candidates, graph_->vertices[probabilities[k].second].point);
    }
    return 0;
  }

  const Graph* graph_;
  const Linework* lines_;
  Assembly* report_;
  std::vector<bool> given_;
  std::vector<bool> seen_;
  std::vector<Index> votes_;  ///< Each vertex has this many more votes than its component's first.
  Outlets found_;
};

}  // namespace

Outlets find_outlets(const Graph& graph, const Linework& lines, Assembly& report) {
  return OutletFinder(graph, lines, report).run();
}

}  // namespace thalweg::detail
