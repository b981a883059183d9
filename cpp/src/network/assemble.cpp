// Lines become a forest in three steps: gaps are snapped shut, outlets are found, and each vertex
// drains along its shortest path to an outlet. That path follows the flow direction wherever it is
// known. The other branches of a braid are left without a source, and are dropped.
#include <algorithm>
#include <functional>
#include <limits>
#include <queue>
#include <tuple>
#include <utility>

#include "core/check.hpp"
#include "core/random.hpp"
#include "geometry/polyline.hpp"
#include "network/checks.hpp"
#include "network/graph.hpp"

namespace thalweg {
namespace detail {
namespace {

void require_linework(const Linework& lines) {
  require_points("lines", lines.points);
  require_points("outlet", lines.outlets);
  require_node_count("points", lines.points.size());
  if (lines.offsets.empty() || lines.offsets.front() != 0 ||
      lines.offsets.back() != std::ssize(lines.points.x) ||
      !std::ranges::is_sorted(lines.offsets)) {
    fail("offsets must rise from 0 to the number of points");
  }
  if (!lines.minor.empty() && lines.minor.size() + 1 != lines.offsets.size()) {
    fail("minor must have one entry for each line");
  }
  if (!lines.rank.empty() && lines.rank.size() != lines.points.size()) {
    fail("rank must have one entry for each point");
  }
  if (lines.snap) require_within("snap", *lines.snap, 0.0, max_coordinate);
}

/// Counts the lines that have an edge for which `test` holds.
template <class Test>
std::size_t count_lines(const Graph& graph, const Test& test) {
  std::size_t count = 0;
  Index counted = -1;
  for (Index e = 0; e < std::ssize(graph.edges); ++e) {
    if (graph.edges[e].line == counted || !test(e)) continue;
    counted = graph.edges[e].line;
    ++count;
  }
  return count;
}

double snap_tolerance(const Graph& graph, const Linework& lines) {
  std::vector<double> lengths(lines.offsets.size());
  for (const Edge& edge : graph.edges) lengths[edge.line] += graph.length(edge);
  std::erase(lengths, 0.0);
  const auto middle = lengths.begin() + std::ssize(lengths) / 2;
  std::ranges::nth_element(lengths, middle);
  // Even with no snapping, a line that ends on another is off it by a rounding error.
  return std::max(lines.snap.value_or(std::min(10.0, 0.05 * *middle)), 1e-9 * *middle);
}

struct Routes {
  std::vector<Index> exit;     ///< Each vertex drains by this edge, or has -1.
  std::vector<Index> settled;  ///< These vertices reach an outlet, downstream first.
};

/// Runs Dijkstra's algorithm upstream from the outlets.
Routes find_routes(const Graph& graph, const Linework& lines, const Outlets& outlets,
                   Ticker& ticker) {
  // A cost is the length against the flow, and then the whole length. They are compared in turn.
  using Cost = std::pair<double, double>;
  using Entry = std::pair<Cost, Index>;
  Routes routes{std::vector<Index>(graph.vertices.size(), -1), {}};
  std::vector<Cost> best(graph.vertices.size(), {std::numeric_limits<double>::infinity(), 0.0});
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
  for (const Index outlet : outlets.vertices) queue.emplace(best[outlet] = {}, outlet);
  while (!queue.empty()) {
    const auto [cost, vertex] = queue.top();
    queue.pop();
    if (cost != best[vertex]) continue;
    ticker.tick(10);
    routes.settled.push_back(vertex);
    for (const Index e : graph.edges_at(vertex)) {
      const Edge& edge = graph.edges[e];
      if (is_minor(lines, edge)) continue;
      const double length = graph.length(edge);
      const bool against = outlets.flow_sign[vertex] == (edge.to == vertex ? -1 : 1);
      const Cost next_cost{cost.first + (against ? length : 0.0), cost.second + length};
      const Index next = edge.other(vertex);
      if (next_cost >= best[next]) continue;
      routes.exit[next] = e;
      queue.emplace(best[next] = next_cost, next);
    }
  }
  return routes;
}

/// Tells for each edge whether it stays. It does if it is on no loop, or has a source upstream.
std::vector<bool> edges_to_keep(const Graph& graph, const Outlets& outlets, const Routes& routes) {
  // Each unused edge puts a random mark on both its ends. The marks are passed downstream by
  // exclusive or, and cancel where its loop closes.
  std::vector<std::uint64_t> marks(graph.vertices.size());
  Random random(0);
  for (Index e = 0; e < std::ssize(graph.edges); ++e) {
    const Edge& edge = graph.edges[e];
    if (routes.exit[edge.from] == e || routes.exit[edge.to] == e) continue;
    const std::uint64_t mark = random.bits();
    marks[edge.from] ^= mark;
    marks[edge.to] ^= mark;
  }
  std::vector<bool> has_source(graph.vertices.size());
  std::vector<bool> keep(graph.edges.size());
  for (auto it = routes.settled.rbegin(); it != routes.settled.rend(); ++it) {
    const Index v = *it;
    if (routes.exit[v] < 0) continue;
    const Index next = graph.edges[routes.exit[v]].other(v);
    marks[next] ^= marks[v];
    const auto leaves_v = [&](Index e) {
      return outlets.flow_sign[v] == (graph.edges[e].from == v ? 1 : -1);
    };
    if (has_source[v] || marks[v] == 0 || std::ranges::all_of(graph.edges_at(v), leaves_v)) {
      keep[routes.exit[v]] = has_source[next] = true;
    }
  }
  return keep;
}

void build_network(const Graph& graph, const Routes& routes, const std::vector<bool>& keep,
                   Assembly& result) {
  std::vector<Index> node(graph.vertices.size(), -1);
  for (std::size_t e = 0; e < keep.size(); ++e) {
    if (!keep[e]) {
      result.dropped_length += graph.length(graph.edges[e]);
      continue;
    }
    for (const Index v : {graph.edges[e].from, graph.edges[e].to}) {
      if (node[v] >= 0) continue;
      node[v] = static_cast<Index>(result.origin.size());
      result.origin.push_back(graph.vertices[v].origin);
      append(result.network.points, graph.vertices[v].point);
    }
  }
  std::vector<Index> receiver(result.origin.size(), -1);
  for (Index v = 0; v < std::ssize(node); ++v) {
    if (node[v] < 0 || routes.exit[v] < 0) continue;
    receiver[node[v]] = node[graph.edges[routes.exit[v]].other(v)];
  }
  result.network.forest = Forest(std::move(receiver));
  result.dropped_lines = count_lines(graph, [&](Index e) { return !keep[e]; });
  result.reversed_lines =
      count_lines(graph, [&](Index e) { return keep[e] && routes.exit[graph.edges[e].to] == e; });
}

}  // namespace
}  // namespace detail

Assembly assemble(const Linework& lines, const Progress& progress) {
  detail::require_linework(lines);
  detail::Ticker ticker(progress);
  detail::Graph graph(lines);
  if (graph.edges.empty()) detail::fail("the lines have no length");
  Assembly result;
  detail::snap(graph, detail::snap_tolerance(graph, lines), result, ticker);
  if (graph.edges.empty()) detail::fail("snap is so wide that no line is left");
  result.duplicate_lines =
      lines.offsets.size() - 1 - detail::count_lines(graph, [](Index) { return true; });
  const detail::Outlets outlets = detail::find_outlets(graph, lines, result);
  if (result.candidates.size() > 0) return result;
  const detail::Routes routes = detail::find_routes(graph, lines, outlets, ticker);
  detail::build_network(graph, routes, detail::edges_to_keep(graph, outlets, routes), result);
  return result;
}

}  // namespace thalweg
