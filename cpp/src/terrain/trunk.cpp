// Turns an outline and a trunk into a first link with two drainage polygons (the paper's section
// 3.1).
#include <algorithm>
#include <string>

#include "core/check.hpp"
#include "geometry/polyline.hpp"
#include "geometry/predicates.hpp"
#include "geometry/segment_index.hpp"
#include "terrain/growth.hpp"
#include "terrain/laws.hpp"

namespace thalweg::detail {
namespace {

Chain chain_of(const Polyline& line) {
  Chain chain;
  for (std::size_t k = 0; k < line.size(); ++k) {
    if (chain.empty() || chain.back() != at(line, k)) chain.push_back(at(line, k));
  }
  return chain;
}

std::vector<Segment> chain_segments(const Chain& chain, bool closed) {
  std::vector<Segment> segments(chain.size() - (closed ? 0 : 1));
  for (std::size_t k = 0; k < segments.size(); ++k)
    segments[k] = {chain[k], chain[(k + 1) % chain.size()]};
  return segments;
}

void require_simple(const std::string& name, const Chain& chain, bool closed) {
  const std::vector<Segment> segments = chain_segments(chain, closed);
  const SegmentIndex index(segments);
  for (std::size_t k = 0; k < segments.size(); ++k) {
    index.search_near(around(segments[k]), 0.0, [&](std::size_t other, const Segment& line) {
      if (other <= k + 1 || (closed && k == 0 && other + 1 == segments.size())) return;
      const Approach approach = closest_approach(segments[k], line);
      if (approach.squared_gap > 0.0 && !crosses(segments[k], line)) return;
      const Point p = segments[k].at(approach.s);
      fail(name + " crosses itself at " + show_point(p.x, p.y));
    });
  }
}

/// Ends a trunk that runs downstream exactly on the outline, and returns that edge. Surveys differ,
/// so it may overshoot by 2% of its length. If it stops short, it is extended.
std::size_t end_on_outline(Chain& trunk, const SegmentIndex& outline) {
  const std::vector<Segment> segments = chain_segments(trunk, false);
  double remaining = 0.0;
  for (const Segment& line : segments) remaining += norm(line.to - line.from);
  const double allowed = 0.02 * remaining;
  Point end = trunk.back();
  for (std::size_t k = 0; k < segments.size(); ++k) {
    const Segment& line = segments[k];
    const double length = norm(line.to - line.from);
    double first = 2.0;
    outline.search_near(around(line), 1e-5 * allowed, [&](std::size_t, const Segment& edge) {
      const Approach approach = closest_approach(line, edge);
      if (std::sqrt(approach.squared_gap) <= 1e-5 * allowed) first = lesser(first, approach.s);
    });
    if (first <= 1.0) {
      end = line.at(first);
      if (remaining - first * length > allowed)
        fail("the trunk leaves the outline at " + show_point(end.x, end.y));
      trunk.resize(k + 1);
      break;
    }
    remaining -= length;
  }
  const SegmentIndex::Nearest outlet = outline.nearest(end);
  trunk.push_back(outlet.point);
  return outlet.segment;
}

/// Continues the path as a divide from its source to the boundary, as nearly straight ahead as it
/// can.
RayHit head_divide(Chain& path, const Chain& boundary) {
  const Point source = path.back();
  const Point ahead = unit(source - path[path.size() - 2]);
  for (int k = 0; k < 60; ++k) {
    const Point direction = turned(ahead, heading(0.05 * k), k % 2 == 0 ? 1.0 : -1.0);
    const RayHit hit = cast_ray(source, direction, boundary);
    if (hit.distance >= cast_ray(source, direction, path, path.size() - 2).distance) continue;
    if (k > 0) path.push_back(Segment{source, hit.point}.at(0.01));
    return hit;
  }
  fail("the trunk winds around its source at " + show_point(source.x, source.y));
}

}  // namespace

Chain simple_ring(const Polyline& outline) {
  require_line("outline", outline, 3);
  Chain ring = chain_of(outline);
  if (ring.back() == ring.front()) ring.pop_back();
  if (ring.size() >= 3) require_simple("the outline", ring, true);
  const double area = signed_area(outline);
  if (!(std::abs(area) > 1e-12)) fail("the outline has no area");
  if (area < 0.0) std::ranges::reverse(ring);
  return ring;
}

GrowingLink first_link(const Chain& ring, const Polyline& trunk) {
  require_line("trunk", trunk);
  GrowingLink link;
  Chain& path = link.path = chain_of(trunk);
  if (path.size() < 2) fail("the trunk has no length");
  require_simple("the trunk", path, false);
  const SegmentIndex outline(chain_segments(ring, true));
  const double touching = 1e-6 * norm(outline.bounds().high - outline.bounds().low);
  const auto gap = [&](Point p) { return std::sqrt(outline.nearest(p).squared_distance); };
  if (gap(path.front()) + touching < gap(path.back())) std::ranges::reverse(path);
  if (gap(path[0]) < touching) path[0] = Segment{path[0], path[1]}.at(0.05);
  if (!outline.encloses(path[0]))
    fail("the trunk is outside the outline at " + show_point(path[0].x, path[0].y));
  const std::size_t edge = end_on_outline(path, outline);
  require_simple("the trunk, extended to the outline,", path, false);
  std::ranges::reverse(path);

  Chain boundary{path[0]};
  for (std::size_t k = 1; k <= ring.size(); ++k) boundary.push_back(ring[(edge + k) % ring.size()]);
  boundary.push_back(path[0]);
  const RayHit head = head_divide(path, boundary);
  const Point before = path[path.size() - 2];
  link.channel_fraction = norm(path.back() - before) / norm(head.point - before);
  path.back() = head.point;
  const auto beyond = static_cast<std::ptrdiff_t>(head.edge + 1);
  link.divides = {Chain(boundary.rbegin(), boundary.rend() - beyond),
                  Chain(boundary.begin(), boundary.begin() + beyond)};
  for (Chain& side : link.divides) side.push_back(head.point);
  return link;
}

}  // namespace thalweg::detail
