// The outline and the trunk that are used where none is given.
#include <algorithm>
#include <numbers>
#include <queue>
#include <utility>

#include "core/random.hpp"
#include "geometry/polyline.hpp"
#include "geometry/segment_index.hpp"
#include "mesh/refine.hpp"
#include "terrain/growth.hpp"
#include "terrain/laws.hpp"

namespace thalweg::detail {
namespace {

/// Ways through an outline, from triangle to triangle of a fine mesh.
class Ways {
 public:
  Ways(const Chain& ring, const SegmentIndex& outline, double size) : mesh_(meshed(ring, size)) {
    centres_.resize(mesh_.triangle_count());
    clearance_.resize(centres_.size());
    for (Index t = 0; t < mesh_.triangle_count(); ++t) {
      if (!mesh_.is_inside(t)) continue;
      const Segment base = mesh_.segment(3 * t);
      centres_[t] = Segment{base.at(0.5), mesh_.segment(3 * t + 1).to}.at(1.0 / 3.0);
      clearance_[t] = std::sqrt(outline.nearest(centres_[t]).squared_distance);
    }
  }

  [[nodiscard]] Point centre(Index triangle) const { return centres_[triangle]; }

  /// Of the triangles on the outline, the one with the edge nearest to `p`.
  [[nodiscard]] Index beside(Point p) const {
    std::pair<double, Index> best{std::numeric_limits<double>::infinity(), 0};
    for (Index side = 0; side < 3 * mesh_.triangle_count(); ++side) {
      if (!mesh_.is_inside(side / 3) || mesh_.tag(side) < 0) continue;
      const Segment edge = mesh_.segment(side);
      best = std::min(best, {squared(edge.at(edge.project(p)) - p), side / 3});
    }
    return best.second;
  }

  /// Finds the ways from one triangle, and returns the furthest. Central ones shun the outline.
  Index explore(Index start, bool central) {
    std::vector<double> cost(centres_.size(), std::numeric_limits<double>::infinity());
    back_.assign(centres_.size(), -1);
    std::priority_queue<std::pair<double, Index>> queue;
    queue.emplace(cost[start] = 0.0, start);
    Index furthest = start;
    while (!queue.empty()) {
      const auto [key, t] = queue.top();
      queue.pop();
      if (-key > cost[t]) continue;
      furthest = t;
      for (Index side = 3 * t; side < 3 * t + 3; ++side) {
        if (mesh_.tag(side) >= 0) continue;
        const Index next = mesh_.twin(side) / 3;
        const double width = central ? clearance_[t] + clearance_[next] : 1.0;
        const double total = cost[t] + norm(centres_[next] - centres_[t]) / (width * width);
        if (total >= cost[next]) continue;
        cost[next] = total;
        back_[next] = side;
        queue.emplace(-total, next);
      }
    }
    return furthest;
  }

  /// Back to the start of the last exploration, through the middles of edges.
  [[nodiscard]] Chain way_from(Index triangle) const {
    Chain way{centres_[triangle]};
    for (; back_[triangle] >= 0; triangle = back_[triangle] / 3)
      way.push_back(mesh_.segment(back_[triangle]).at(0.5));
    return way;
  }

 private:
  static Triangulation meshed(const Chain& ring, double size) {
    const auto count = static_cast<Index>(ring.size());
    std::vector<Constraint> rim(count);
    for (Index k = 0; k < count; ++k) rim[k] = {k, (k + 1) % count, 0, true};
    Ticker ticker;
    Triangulation mesh(ring, rim, ticker);
    refine(mesh, {{}, 1.0, size, 1.0 / 8.0}, ticker);
    return mesh;
  }

  Triangulation mesh_;
  std::vector<Point> centres_;
  std::vector<double> clearance_;
  std::vector<Index> back_;
};

/// Leaves out points as long as the way moves by less than a third of its distance from the
/// outline.
Polyline straightened(const Chain& way, const SegmentIndex& outline) {
  const auto is_near = [&](std::size_t from, std::size_t to) {
    const Segment chord{way[from], way[to]};
    return std::all_of(&way[from + 1], &way[to], [&](Point p) {
      return 9.0 * squared(chord.at(chord.project(p)) - p) < outline.nearest(p).squared_distance;
    });
  };
  Polyline line;
  for (std::size_t from = 0, to = 1; from + 1 < way.size(); from = to++) {
    append(line, way[from]);
    while (to + 1 < way.size() && to < from + 200 && is_near(from, to + 1)) ++to;
  }
  append(line, way.back());
  return line;
}

}  // namespace
}  // namespace thalweg::detail

namespace thalweg::terrain {

Polyline default_outline(std::uint64_t seed) {
  using detail::Point;
  constexpr int count = 360;
  detail::Random random(seed, 0);
  std::array<Point, 24> waves;
  for (Point& wave : waves) wave = {random.normal(), random.normal()};
  const double lean = random.uniform(-0.15, 0.15);
  Polyline outline;
  for (int k = 0; k < count; ++k) {
    const double angle = 2.0 * std::numbers::pi * k / count;
    const Point around = detail::heading(angle);
    double ripple = 0.0;
    for (int n = 3; n < std::ssize(waves); ++n)
      ripple += dot(waves[n], detail::heading(n * angle)) / (n * std::sqrt(n));
    // A circle with ripples, narrowed toward the outlet, where they die away. It can't cross
    // itself.
    const double radius = detail::math::exp(0.2 * ripple * std::sqrt(0.5 - 0.5 * around.x));
    const Point p = radius * Point{around.y, -around.x};
    const double narrowing = detail::math::exp(0.3 * p.y - 0.12 * p.y * p.y);
    append(outline, 6000.0 * Point{0.8 * narrowing * p.x + lean * (p.y * p.y - 1.0), p.y + 1.0});
  }
  return outline;
}

Polyline default_trunk(const Polyline& outline, const Polyline& outlet) {
  const detail::Chain ring = detail::simple_ring(outline);
  detail::require_points("outlet", outlet);
  const detail::SegmentIndex edges(detail::edges_of({{outline}}));
  detail::Ways ways(ring, edges, std::sqrt(std::abs(detail::signed_area(outline))) / 25.0);
  detail::Point mouth;
  if (outlet.size() > 0) {
    mouth = detail::at(outlet, 0);
  } else {
    const Index one = ways.explore(ways.beside(ring[0]), false);
    const Index other = ways.explore(one, false);
    mouth = ways.centre(ways.centre(one).y < ways.centre(other).y ? one : other);
  }
  mouth = edges.nearest(mouth).point;
  const Index start = ways.beside(mouth);
  const Index head = ways.explore(start, false);
  ways.explore(start, true);
  detail::Chain way = ways.way_from(head);
  way.insert(way.end(), {ways.centre(start), mouth});
  // The source keeps its distance from the outline, as a tributary's does.
  const double margin = 0.06 * norm(way.front() - mouth);
  const auto source = std::ranges::find_if(
      way.begin(), way.end() - 2, [&](detail::Point p) { return norm(p - way[0]) >= margin; });
  return detail::straightened({source, way.end()}, edges);
}

}  // namespace thalweg::terrain
