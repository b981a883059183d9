// Makes the outline and the trunk that are used where none is given.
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

/// Finds least-cost paths inside an outline by Dijkstra's algorithm, on the triangles of a fine
/// mesh.
class PathFinder {
 public:
  PathFinder(const Chain& ring, const SegmentIndex& outline, double size)
      : mesh_(meshed(ring, size)) {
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

  /// Returns the triangle whose edge on the outline is nearest to `p`.
  [[nodiscard]] Index triangle_nearest(Point p) const {
    std::pair<double, Index> best{std::numeric_limits<double>::infinity(), 0};
    for (Index side = 0; side < 3 * mesh_.triangle_count(); ++side) {
      if (!mesh_.is_inside(side / 3) || mesh_.tag(side) < 0) continue;
      const Segment edge = mesh_.segment(side);
      best = std::min(best, {squared(edge.at(edge.project(p)) - p), side / 3});
    }
    return best.second;
  }

  /// Finds the paths from one triangle, and returns the triangle with the highest cost. A step
  /// costs its length, which for central paths is divided by the square of the clearance from the
  /// outline.
  Index search_from(Index start, bool central) {
    std::vector<double> cost(centres_.size(), std::numeric_limits<double>::infinity());
    entry_side_.assign(centres_.size(), -1);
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
        entry_side_[next] = side;
        queue.emplace(-total, next);
      }
    }
    return furthest;
  }

  /// Returns the path back to the start of the last search, through the midpoints of edges.
  [[nodiscard]] Chain path_from(Index triangle) const {
    Chain path{centres_[triangle]};
    for (; entry_side_[triangle] >= 0; triangle = entry_side_[triangle] / 3)
      path.push_back(mesh_.segment(entry_side_[triangle]).at(0.5));
    return path;
  }

 private:
  static Triangulation meshed(const Chain& ring, double size) {
    const auto count = static_cast<Index>(ring.size());
    std::vector<Constraint> boundary(count);
    for (Index k = 0; k < count; ++k) boundary[k] = {k, (k + 1) % count, 0, true};
    Ticker ticker;
    Triangulation mesh(ring, boundary, ticker);
    refine(mesh, {{}, 1.0, size, 1.0 / 8.0}, ticker);
    return mesh;
  }

  Triangulation mesh_;
  std::vector<Point> centres_;
  std::vector<double> clearance_;
  std::vector<Index> entry_side_;
};

/// Leaves out points as long as the path moves by less than a third of its clearance from the
/// outline.
Polyline simplified(const Chain& path, const SegmentIndex& outline) {
  const auto is_near = [&](std::size_t from, std::size_t to) {
    const Segment chord{path[from], path[to]};
    return std::all_of(&path[from + 1], &path[to], [&](Point p) {
      return 9.0 * squared(chord.at(chord.project(p)) - p) < outline.nearest(p).squared_distance;
    });
  };
  Polyline line;
  for (std::size_t from = 0, to = 1; from + 1 < path.size(); from = to++) {
    append(line, path[from]);
    while (to + 1 < path.size() && to < from + 200 && is_near(from, to + 1)) ++to;
  }
  append(line, path.back());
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
  const double skew = random.uniform(-0.15, 0.15);
  Polyline outline;
  for (int k = 0; k < count; ++k) {
    const double angle = 2.0 * std::numbers::pi * k / count;
    const Point around = detail::heading(angle);
    double ripple = 0.0;
    for (int n = 3; n < std::ssize(waves); ++n)
      ripple += dot(waves[n], detail::heading(n * angle)) / (n * std::sqrt(n));
    // The outline is a circle with ripples that die away at the outlet, toward which it is
    // narrowed. It can't cross itself.
    const double radius = detail::math::exp(0.2 * ripple * std::sqrt(0.5 - 0.5 * around.x));
    const Point p = radius * Point{around.y, -around.x};
    const double narrowing = detail::math::exp(0.3 * p.y - 0.12 * p.y * p.y);
    append(outline, 6000.0 * Point{0.8 * narrowing * p.x + skew * (p.y * p.y - 1.0), p.y + 1.0});
  }
  return outline;
}

Polyline default_trunk(const Polyline& outline, const Polyline& outlet) {
  const detail::Chain ring = detail::simple_ring(outline);
  detail::require_points("outlet", outlet);
  const detail::SegmentIndex edges(detail::edges_of({{outline}}));
  detail::PathFinder paths(ring, edges, std::sqrt(std::abs(detail::signed_area(outline))) / 25.0);
  detail::Point outlet_point;
  if (outlet.size() > 0) {
    outlet_point = detail::at(outlet, 0);
  } else {
    const Index one = paths.search_from(paths.triangle_nearest(ring[0]), false);
    const Index other = paths.search_from(one, false);
    outlet_point = paths.centre(paths.centre(one).y < paths.centre(other).y ? one : other);
  }
  outlet_point = edges.nearest(outlet_point).point;
  const Index start = paths.triangle_nearest(outlet_point);
  const Index head = paths.search_from(start, false);
  paths.search_from(start, true);
  detail::Chain path = paths.path_from(head);
  path.insert(path.end(), {paths.centre(start), outlet_point});
  // The source keeps its distance from the outline, as a tributary's does.
  const double margin = 0.06 * norm(path.front() - outlet_point);
  const auto source = std::ranges::find_if(
      path.begin(), path.end() - 2, [&](detail::Point p) { return norm(p - path[0]) >= margin; });
  return detail::simplified({source, path.end()}, edges);
}

}  // namespace thalweg::terrain
