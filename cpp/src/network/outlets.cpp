// Each connected component of a graph gets its outlets from the best evidence that there is. In
// order, that is the given outlets, the stated direction, lines that all agree, the ranks, a vote
// of the lines' directions, and the direction in which the rest of the lines are drawn.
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

/// Lines whose directions differ by less than this cosine (150 degrees) meet head on.
constexpr double head_on_cosine = -0.866;

/// With more free ends than this, lines that all agree on one outlet outweigh a noisy rank.
constexpr std::size_t few_leaves = 4;

/// Tells whether a vertex is a free end, or one at which lines only end.
bool only_ends_meet(const Graph& graph, Index v) {
  const auto edges = graph.edges_at(v);
  return edges.size() == 1 ||
         std::ranges::all_of(edges, [&](Index e) { return graph.edges[e].to == v; });
}

/// Marks the end of a line that is nearest to each of the given points.
std::vector<bool> given_outlets(const Graph& graph, const Polyline& points) {
  Box box;
  for (const Vertex& vertex : graph.vertices) box = merged(box, around(vertex.point));
  std::vector<bool> given(graph.vertices.size());
  for (std::size_t k = 0; k < points.size(); ++k) {
    std::pair<double, Index> best{std::numeric_limits<double>::infinity(), -1};
    for (Index v = 0; v < std::ssize(graph.vertices); ++v) {
      if (graph.edges_at(v).empty() || !graph.vertices[v].is_end) continue;
      // An end that lines run through is seldom the one meant, unless it is much the nearest.
      const double distance = norm(graph.vertices[v].point - at(points, k));
      best = std::min(best, {only_ends_meet(graph, v) ? distance : 4.0 * distance, v});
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
    for (Index v = 0; v < std::ssize(graph_->vertices); ++v) {
      if (!seen_[v] && !graph_->edges_at(v).empty()) components_.push_back(explore(v));
    }
    prevailing_sign_ = prevailing_sign();
    for (const Component& component : components_) {
      if (report_->candidates.size() > 0) break;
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

    /// Returns the vertices that are outlets if all lines have this flow sign.
    [[nodiscard]] const std::vector<Index>& mouths(int sign) const {
      return sign > 0 ? sinks : sources;
    }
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

  /// Returns the flow sign of most lines, counting those in branching components that agree on one
  /// outlet. It is 0 if there is no majority, or if any such component has the opposite sign.
  [[nodiscard]] int prevailing_sign() const {
    Index all = 0;
    Index downstream = 0;
    Index upstream = 0;
    for (const Component& component : components_) {
      if (component.sinks.size() == 1 && component.sources.size() == 1) continue;
      all += component.voters;
      if (component.leaves.size() < 3) continue;
      if (component.sinks.size() == 1) downstream += component.voters;
      if (component.sources.size() == 1) upstream += component.voters;
    }
    if (upstream == 0 && 2 * downstream > all) return 1;
    return downstream == 0 && 2 * upstream > all ? -1 : 0;
  }

  [[nodiscard]] bool is_leaf(Index v) const { return graph_->edges_at(v).size() == 1; }
  [[nodiscard]] double rank_of(Index v) const { return lines_->rank[graph_->vertices[v].origin]; }

  /// Returns the rank at the downstream end of an edge's line, if the line has this flow sign.
  [[nodiscard]] double rank_at_lower_end(Index edge, int sign) const {
    const Index line = graph_->edges[edge].line;
    return lines_->rank[sign > 0 ? lines_->offsets[line + 1] - 1 : lines_->offsets[line]];
  }

  /// Returns the highest rank that the lines which meet at a mouth have there.
  [[nodiscard]] double rank_at_mouth(Index mouth, int sign) const {
    double rank = rank_of(mouth);
    for (const Index e : graph_->edges_at(mouth))
      rank = std::fmax(rank, rank_at_lower_end(e, sign));
    return rank;
  }

  /// Tells whether the rank rises along every line into every mouth, as it does where heights fall.
  /// In a tree, any line that is drawn against the flow makes a mouth at which this fails.
  [[nodiscard]] bool ranks_confirm(const Component& component, int sign) const {
    if (lines_->rank.empty() || component.mouths(sign).empty()) return false;
    return std::ranges::all_of(component.mouths(sign), [&](Index mouth) {
      return std::ranges::all_of(graph_->edges_at(mouth), [&](Index e) {
        return is_minor(*lines_, graph_->edges[e]) ||
               rank_at_lower_end(e, sign) > rank_at_lower_end(e, -sign);
      });
    });
  }

  /// Tells whether just two lines meet at a vertex, and one continues the course of the other.
  [[nodiscard]] bool meet_head_on(Index v) const {
    const auto edges = graph_->edges_at(v);
    if (edges.size() != 2) return false;
    const auto arm = [&](Index e) {
      return graph_->vertices[graph_->edges[e].other(v)].point - graph_->vertices[v].point;
    };
    const Point a = arm(edges[0]);
    const Point b = arm(edges[1]);
    return dot(a, b) < head_on_cosine * norm(a) * norm(b);
  }

  /// Tells whether reversing a single line would lead all the others to this leaf.
  [[nodiscard]] bool is_one_line_away(const Component& component, Index leaf, int sign) const {
    const Index votes = component.votes_for_first + votes_[leaf];
    return (sign > 0 ? component.voters - votes : votes) == 1;
  }

  /// Tells whether the one vertex that all lines lead to is the outlet, although several lines meet
  /// there. It may be a confluence or an inland sink, or else the last line was drawn backwards.
  [[nodiscard]] bool ends_at_confluence(const Component& component, int sign, Index ranked) const {
    if (component.mouths(sign).size() != 1) return false;
    const Index mouth = component.mouths(sign).front();
    if (is_leaf(mouth)) return false;
    if (ranked >= 0 && rank_at_mouth(mouth, sign) != rank_of(ranked))
      return rank_at_mouth(mouth, sign) > rank_of(ranked);
    if (prevailing_sign_ == sign && components_.size() > 1 && component.leaves.size() < 3)
      return true;
    // A few lines are too little evidence that a file is drawn upstream, which is unusual.
    if (sign < 0 && component.voters < 4) return false;
    const auto is_rival = [&](Index leaf) { return is_one_line_away(component, leaf, sign); };
    if (std::ranges::none_of(component.leaves, is_rival)) return true;
    if (!meet_head_on(mouth)) return component.voters > 2 || ranked >= 0 || components_.size() > 1;
    return component.leaves.size() > 2 &&
           outlet_probabilities(component).front().first < min_probability;
  }

  /// Returns the flow sign on which all the lines of a component agree, or 0 if they don't or if
  /// the ranks overrule them. `ranked` is the leaf of the highest rank.
  [[nodiscard]] int agreed_sign(const Component& component, Index ranked) const {
    const auto has_free_mouth = [&](int sign) {
      return component.mouths(sign).size() == 1 && is_leaf(component.mouths(sign).front());
    };
    if (ranks_confirm(component, 1)) return 1;
    if (!has_free_mouth(-1) && ranks_confirm(component, -1)) return -1;
    const bool outweighs_rank = component.leaves.size() > few_leaves || ranked < 0;
    if (has_free_mouth(-1) && outweighs_rank && prevailing_sign_ < 0) return -1;
    if (has_free_mouth(1) && (outweighs_rank || ranked == component.sinks.front())) return 1;
    if (ends_at_confluence(component, 1, ranked)) return 1;
    if (has_free_mouth(-1) && outweighs_rank) return -1;
    return ends_at_confluence(component, -1, ranked) ? -1 : 0;
  }

  /// Returns the leaf of the highest rank, or -1 if a leaf has no rank or the highest is tied.
  [[nodiscard]] Index highest_leaf(const Component& component) const {
    if (lines_->rank.empty() || component.leaves.size() < 2) return -1;
    const auto rank = [&](Index v) { return rank_of(v); };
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

    const Index ranked = highest_leaf(component);
    if (const int sign = agreed_sign(component, ranked); sign != 0)
      return accept_outlets(component, component.mouths(sign));
    if (ranked >= 0) {
      ++report_->outlets_by_rank;
      return accept_outlets(component, {ranked});
    }
    const auto probabilities = outlet_probabilities(component);
    if (probabilities.front().first >= min_probability) {
      ++report_->outlets_by_vote;
      return accept_outlets(component, {probabilities.front().second});
    }
    if (prevailing_sign_ != 0 && !component.mouths(prevailing_sign_).empty()) {
      report_->outlets_by_vote += component.mouths(prevailing_sign_).size();
      return accept_outlets(component, component.mouths(prevailing_sign_));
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
  std::vector<Component> components_;
  int prevailing_sign_ = 0;
};

}  // namespace

Outlets find_outlets(const Graph& graph, const Linework& lines, Assembly& report) {
  return OutletFinder(graph, lines, report).run();
}

}  // namespace thalweg::detail
