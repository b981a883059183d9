// Snapping closes gaps, the narrowest first. Ends are joined to other ends, and then to the sides
// of other lines.
#include <algorithm>
#include <cmath>
#include <limits>
#include <tuple>

#include "geometry/segment_index.hpp"
#include "network/graph.hpp"

namespace thalweg::detail {
namespace {

struct Gap {
  double width = 0.0;
  Index end = 0;
  Index target = 0;  ///< This indexes an end or an edge.

  auto operator<=>(const Gap&) const = default;
};

/// Only this many gaps are kept for each end, so the search is linear at any tolerance.
constexpr std::size_t max_gaps_per_end = 8;

class Snapper {
 public:
  Snapper(Graph& graph, double tolerance, Assembly& report, Ticker& ticker)
      : graph_(&graph),
        report_(&report),
        ticker_(&ticker),
        tolerance_(tolerance),
        components_(graph.vertices.size()),
        merged_(graph.vertices.size()),
        is_dangling_(graph.vertices.size()),
        last_search_(graph.vertices.size()),
        next_merged_(graph.vertices.size()) {
    std::iota(next_merged_.begin(), next_merged_.end(), 0);
    for (const Edge& edge : graph.edges) components_.join(edge.from, edge.to);
    for (Index v = 0; v < std::ssize(graph.vertices); ++v) {
      const std::size_t degree = graph.edges_at(v).size();
      is_dangling_[v] = degree == 1;
      if (degree > 0 && graph.vertices[v].is_end) ends_.push_back(v);
    }
  }

  void run() {
    join_ends();
    std::vector<Segment> sides;
    sides.reserve(graph_->edges.size());
    for (const Edge& edge : graph_->edges) sides.push_back(graph_->segment(edge));
    const SegmentIndex index(sides);
    const std::vector<Gap> splits = join_sides(index);
    find_near_miss(index);
    rebuild(splits);
    remove_spurs();
  }

 private:
  [[nodiscard]] Point point(Index vertex) const { return graph_->vertices[vertex].point; }
  bool are_disconnected(Index a, Index b) { return components_.find(a) != components_.find(b); }

  /// Marks the vertices within a short path of `end`, which need no snapping to reach it.
  void mark_neighbourhood(Index end) {
    std::vector<std::pair<Index, double>> pending{{end, 0.0}};
    last_search_[end] = ++search_count_;
    const auto visit = [&](Index vertex, double distance) {
      if (!is_near(vertex) && distance <= 3.0 * tolerance_) pending.emplace_back(vertex, distance);
      last_search_[vertex] = search_count_;
    };
    while (!pending.empty()) {
      const auto [vertex, distance] = pending.back();
      pending.pop_back();
      ticker_->tick(2);
      visit(next_merged_[vertex], distance);
      for (const Index e : graph_->edges_at(vertex)) {
        visit(graph_->edges[e].other(vertex), distance + graph_->length(graph_->edges[e]));
      }
    }
  }

  [[nodiscard]] bool is_near(Index vertex) const { return last_search_[vertex] == search_count_; }

  /// Appends the narrowest gaps, up to `radius` wide, from `end` to the eligible items of `index`.
  template <class IsEligible>
  void find_gaps(const SegmentIndex& index, Index end, double radius, const IsEligible& is_eligible,
                 std::vector<Gap>& gaps) {
    const Point p = point(end);
    const auto first = std::ssize(gaps);
    index.search(
        p, [&](const Box& box) { return squared_gap(box, around(p)) <= radius * radius; },
        [&](std::size_t item, const Segment& s) {
          ticker_->tick(1);
          const Gap gap{norm(s.at(s.project(p)) - p), end, static_cast<Index>(item)};
          if (gap.width > radius || !is_eligible(gap)) return;
          gaps.insert(std::upper_bound(gaps.begin() + first, gaps.end(), gap), gap);
          if (gaps.size() - first <= max_gaps_per_end) return;
          gaps.pop_back();
          radius = gaps.back().width;
        });
  }

  void close(const Gap& gap, Index other) {
    components_.join(gap.end, other);
    is_dangling_[gap.end] = false;
    closed_.push_back(gap.end);
    ++report_->snapped_ends;
    report_->widest_snap = std::max(report_->widest_snap, gap.width);
  }

  void join_ends() {
    std::vector<Segment> end_points;
    end_points.reserve(ends_.size());
    for (const Index end : ends_) end_points.push_back({point(end), point(end)});
    const SegmentIndex index(end_points);
    std::vector<Gap> gaps;
    for (const Index end : ends_) {
      mark_neighbourhood(end);
      const auto is_eligible = [&](const Gap& gap) { return !is_near(ends_[gap.target]); };
      find_gaps(index, end, tolerance_, is_eligible, gaps);
    }
    std::ranges::sort(gaps);
    for (Gap gap : gaps) {
      Index other = ends_[gap.target];
      if (!is_dangling_[gap.end] && is_dangling_[other]) std::swap(gap.end, other);
      if (!are_disconnected(gap.end, other)) {
        // Four ends may have met in pairs, which still have to meet each other.
        const auto was_dangling = [&](Index end) { return graph_->edges_at(end).size() == 1; };
        if (!is_dangling_[gap.end] && !(was_dangling(gap.end) && was_dangling(other))) continue;
        mark_neighbourhood(gap.end);
        if (is_near(other)) continue;
      }
      close(gap, other);
      std::swap(next_merged_[gap.end], next_merged_[other]);
      is_dangling_[other] = false;
      merged_.join(gap.end, other);
    }
  }

  /// Joins ends to the sides of lines, and returns the gaps at which edges must be split. Within
  /// one component an end must almost touch the side, or a channel head would join its neighbour.
  std::vector<Gap> join_sides(const SegmentIndex& index) {
    const auto is_eligible = [&](const Gap& gap) {
      const Edge& edge = graph_->edges[gap.target];
      if (are_disconnected(gap.end, edge.from)) return true;
      if (!is_dangling_[gap.end] || gap.width > tolerance_ / 100.0) return false;
      return !is_near(edge.from) && !is_near(edge.to);
    };
    std::vector<Gap> gaps;
    for (const Index end : ends_) {
      if (is_dangling_[end]) mark_neighbourhood(end);
      find_gaps(index, end, tolerance_, is_eligible, gaps);
    }
    std::ranges::sort(gaps);
    std::vector<Gap> splits;
    for (const Gap& gap : gaps) {
      const Index other = graph_->edges[gap.target].from;
      if (!are_disconnected(gap.end, other) &&
          (!is_dangling_[gap.end] || gap.width > tolerance_ / 100.0))
        continue;
      close(gap, other);
      splits.push_back(gap);
    }
    return splits;
  }

  void find_near_miss(const SegmentIndex& index) {
    const auto is_eligible = [&](const Gap& gap) {
      return are_disconnected(gap.end, graph_->edges[gap.target].from);
    };
    std::vector<Gap> gaps;
    for (const Index end : ends_) {
      if (is_dangling_[end]) find_gaps(index, end, 10.0 * tolerance_, is_eligible, gaps);
    }
    if (!gaps.empty()) report_->near_miss = std::ranges::min(gaps).width;
  }

  void rebuild(const std::vector<Gap>& splits) {
    std::vector<std::tuple<Index, double, Index>> cuts;
    cuts.reserve(splits.size());
    for (const Gap& gap : splits) {
      const double t = graph_->segment(graph_->edges[gap.target]).project(point(gap.end));
      cuts.emplace_back(gap.target, t, gap.end);
    }
    std::ranges::sort(cuts);
    std::vector<Edge> edges;
    auto cut = cuts.begin();
    for (Index e = 0; e < std::ssize(graph_->edges); ++e) {
      Edge rest = graph_->edges[e];
      const Segment whole = graph_->segment(rest);
      for (; cut != cuts.end() && std::get<0>(*cut) == e; ++cut) {
        const auto [edge, t, end] = *cut;
        const Point projection = whole.at(t);
        if (projection == point(rest.from) || projection == point(rest.to)) {
          merged_.join(end, projection == point(rest.to) ? rest.to : rest.from);
          continue;
        }
        graph_->vertices[merged_.find(end)].point = graph_->vertices[end].point = projection;
        edges.push_back({rest.from, end, rest.line});
        rest.from = end;
      }
      edges.push_back(rest);
    }
    for (Edge& edge : edges) edge = {merged_.find(edge.from), merged_.find(edge.to), edge.line};
    graph_->edges = std::move(edges);
    graph_->connect();
  }

  /// A line no longer than the gaps around it may be bypassed, and would then pass for a source.
  void remove_spurs() {
    const double longest = std::min(tolerance_, 3.0 * report_->widest_snap);
    for (const Index end : closed_) {
      const auto branches = graph_->edges_at(merged_.find(end));
      if (branches.size() < 3) continue;
      for (const Index first : branches) {
        std::vector<Index> spur{first};
        Index tip = graph_->edges[first].other(merged_.find(end));
        double length = graph_->length(graph_->edges[first]);
        while (length <= longest && graph_->edges_at(tip).size() == 2) {
          const auto both = graph_->edges_at(tip);
          spur.push_back(both[both[0] == spur.back() ? 1 : 0]);
          length += graph_->length(graph_->edges[spur.back()]);
          tip = graph_->edges[spur.back()].other(tip);
        }
        if (length > longest || graph_->edges_at(tip).size() != 1) continue;
        for (const Index e : spur) graph_->edges[e].line = -1;
      }
    }
    graph_->connect();
  }

  Graph* graph_;
  Assembly* report_;
  Ticker* ticker_;
  double tolerance_;
  DisjointSets components_;
  DisjointSets merged_;
  std::vector<bool> is_dangling_;  ///< A dangling end meets no other line.
  std::vector<std::size_t>
      last_search_;  ///< This numbers the last search that reached each vertex.
  std::size_t search_count_ = 0;
  std::vector<Index> next_merged_;  ///< Ends that have been merged form circular lists.
  std::vector<Index> ends_;
  std::vector<Index> closed_;
};

}  // namespace

void snap(Graph& graph, double tolerance, Assembly& report, Ticker& ticker) {
  if (!graph.edges.empty()) Snapper(graph, tolerance, report, ticker).run();
}

}  // namespace thalweg::detail
