// Tells where each piece of a graph drains, from the best evidence that there is.
#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "core/check.hpp"
#include "core/elementary.hpp"
#include "network/graph.hpp"

namespace thalweg::detail {
namespace {

/// How sure the lines' directions must make an outlet.
constexpr double least_probability = 0.95;

/// The vertices that the given places stand for.
std::vector<bool> given_outlets(const Graph& graph, const Polyline& places) {
  Box box;
  for (const Vertex& vertex : graph.vertices) box = merged(box, around(vertex.point));
  std::vector<bool> given(graph.vertices.size());
  for (std::size_t k = 0; k < places.size(); ++k) {
    std::pair<double, Index> best{std::numeric_limits<double>::infinity(), -1};
    for (Index v = 0; v < std::ssize(graph.vertices); ++v) {
      const std::size_t degree = graph.edges_at(v).size();
      if (degree == 0 || !graph.vertices[v].is_end) continue;
      // An end that meets other lines is seldom the one meant, unless it is much the nearest.
      const double distance = norm(graph.vertices[v].point - at(places, k));
      best = std::min(best, {degree == 1 ? distance : 4.0 * distance, v});
    }
    if (best.second < 0) continue;
    const double distance = norm(graph.vertices[best.second].point - at(places, k));
    if (distance > 0.25 * norm(box.high - box.low)) {
      fail("the outlet is " + show(distance) +
           " m from the nearest end of a line: give it in the file's own coordinates, x first");
    }
    given[best.second] = true;
  }
  return given;
}

class Finder {
 public:
  Finder(const Graph& graph, const Linework& lines, Assembly& report)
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
      const Piece piece = explore(v);
      const std::int8_t sense = decide(piece);
      for (const Index member : piece.members) found_.sense[member] = sense;
    }
    return std::move(found_);
  }

 private:
  struct Piece {
    std::vector<Index> members;
    std::vector<Index> given;
    std::vector<Index> leaves;
    std::vector<Index> sinks;    ///< Where lines only end.
    std::vector<Index> sources;  ///< Where lines only start.
    Index voters = 0;
    Index votes_for_first = 0;
  };

  /// Walks a spanning tree, in which each line votes for the outlets that it points toward.
  Piece explore(Index first) {
    Piece piece;
    piece.members.push_back(first);
    seen_[first] = true;
    for (std::size_t k = 0; k < piece.members.size(); ++k) {
      const Index v = piece.members[k];
      std::size_t in = 0;
      std::size_t out = 0;
      for (const Index e : graph_->edges_at(v)) {
        const Edge& edge = graph_->edges[e];
        if (is_minor(*lines_, edge)) continue;
        ++(edge.from == v ? out : in);
        const Index next = edge.other(v);
        if (seen_[next]) continue;
        seen_[next] = true;
        piece.members.push_back(next);
        votes_[next] = votes_[v];
        if (e > 0 && graph_->edges[e - 1].line == edge.line) continue;
        ++piece.voters;
        piece.votes_for_first += static_cast<Index>(edge.to == v);
        votes_[next] += edge.to == v ? -1 : 1;
      }
      if (given_[v]) piece.given.push_back(v);
      if (graph_->edges_at(v).size() == 1) piece.leaves.push_back(v);
      if (out == 0) piece.sinks.push_back(v);
      if (in == 0) piece.sources.push_back(v);
    }
    return piece;
  }

  /// The leaf of the highest rank, if every leaf has a rank and that one stands alone; or -1.
  [[nodiscard]] Index highest_leaf(const Piece& piece) const {
    if (lines_->rank.empty() || piece.leaves.size() < 2) return -1;
    const auto rank = [&](Index v) { return lines_->rank[graph_->vertices[v].origin]; };
    if (std::ranges::any_of(piece.leaves, [&](Index v) { return std::isnan(rank(v)); })) return -1;
    const Index best = *std::ranges::max_element(piece.leaves, {}, rank);
    return std::ranges::count(piece.leaves, rank(best), rank) == 1 ? best : -1;
  }

  /// Leaves with their probability of being the outlet, the likeliest first. If each line is
  /// turned round with one unknown chance, a votes for and b against have the likelihood a! b!.
  [[nodiscard]] std::vector<std::pair<double, Index>> poll(const Piece& piece) const {
    std::vector<double> log_factorial(piece.voters + 1);
    for (Index n = 2; n <= piece.voters; ++n)
      log_factorial[n] = log_factorial[n - 1] + math::log(n);
    std::vector<std::pair<double, Index>> chances;
    for (const Index v : piece.leaves.empty() ? piece.members : piece.leaves) {
      const Index votes = piece.votes_for_first + votes_[v];
      chances.emplace_back(log_factorial[votes] + log_factorial[piece.voters - votes], v);
    }
    std::ranges::sort(chances, std::greater{});
    const double top = chances.front().first;
    double total = 0.0;
    for (auto& [chance, v] : chances) total += chance = math::exp(chance - top);
    for (auto& [chance, v] : chances) chance /= total;
    return chances;
  }

  std::int8_t take(const Piece& piece, const std::vector<Index>& outlets) {
    found_.vertices.insert(found_.vertices.end(), outlets.begin(), outlets.end());
    if (outlets == piece.sinks) return 1;
    return outlets == piece.sources ? -1 : 0;
  }

  std::int8_t decide(const Piece& piece) {
    using Direction = Linework::Direction;
    if (!piece.given.empty()) return take(piece, piece.given);
    const auto is_leaf = [&](Index v) { return graph_->edges_at(v).size() == 1; };
    // What lies between minor lines has no end of its own, and will be dropped.
    const bool enclosed = piece.leaves.empty() && std::ranges::any_of(piece.members, [&](Index v) {
                            return std::ranges::any_of(graph_->edges_at(v), [&](Index e) {
                              return is_minor(*lines_, graph_->edges[e]);
                            });
                          });
    if (enclosed || piece.members.size() == 1) return 0;
    if (lines_->direction == Direction::downstream && !piece.sinks.empty()) {
      return take(piece, piece.sinks);
    }
    if (lines_->direction == Direction::upstream && !piece.sources.empty()) {
      return take(piece, piece.sources);
    }

    // Lines that all agree on one outlet of a branching piece outweigh a rank, which may be noisy.
    const bool downstream = piece.sinks.size() == 1 && is_leaf(piece.sinks[0]);
    const bool upstream = piece.sources.size() == 1 && is_leaf(piece.sources[0]);
    const Index ranked = highest_leaf(piece);
    if (downstream && (piece.leaves.size() > 4 || ranked < 0 || ranked == piece.sinks[0])) {
      return take(piece, piece.sinks);
    }
    if (upstream && (piece.leaves.size() > 4 || ranked < 0)) return take(piece, piece.sources);
    if (ranked >= 0) {
      ++report_->outlets_by_rank;
      return take(piece, {ranked});
    }
    const auto chances = poll(piece);
    if (chances.front().first >= least_probability) {
      ++report_->outlets_by_vote;
      return take(piece, {chances.front().second});
    }
    if (piece.sinks.size() == 1)
      append(report_->candidates, graph_->vertices[piece.sinks[0]].point);
    for (std::size_t k = 0; k < chances.size() && report_->candidates.size() < 3; ++k) {
      append(report_->candidates, graph_->vertices[chances[k].second].point);
    }
    return 0;
  }

  const Graph* graph_;
  const Linework* lines_;
  Assembly* report_;
  std::vector<bool> given_;
  std::vector<bool> seen_;
  std::vector<Index> votes_;  ///< More than the piece's first vertex has.
  Outlets found_;
};

}  // namespace

Outlets find_outlets(const Graph& graph, const Linework& lines, Assembly& report) {
  return Finder(graph, lines, report).run();
}

}  // namespace thalweg::detail
