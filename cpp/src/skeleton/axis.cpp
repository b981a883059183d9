#include "skeleton/axis.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <queue>
#include <utility>

#include "core/check.hpp"
#include "core/random.hpp"
#include "mesh/triangulation.hpp"
#include "network/checks.hpp"

namespace thalweg::skeleton::detail {
namespace {

namespace core = thalweg::detail;
using core::Triangulation;

/// The erosion thickness, in pixels, below which a tip only points at a step of the outline.
constexpr double pixel_noise = 0.9;

struct Outline {
  std::vector<Point> points;
  std::vector<core::Constraint> edges;
};

/// Rings through the middles of the sides between set and clear pixels.
Outline outline_of(const Bits& mask, double aspect) {
  constexpr std::array<Offset, 4> steps{{{0, 1}, {1, 0}, {0, -1}, {-1, 0}}};
  const double stretch = std::sqrt(aspect);
  Outline outline;
  Bits traced(mask.rows, mask.columns);
  core::Random random(0);
  // A ring starts at the left side of a pixel, and has the set pixels on its right.
  const auto trace = [&](const Offset start) {
    const auto first = static_cast<Index>(outline.points.size());
    Offset at = start;
    std::size_t way = 3;
    do {
      const Offset out = steps[(way + 3) % 4];
      if (way == 3) traced.set(at.row, at.column);
      // A slight jitter spares the exact tests that points on one circle would need.
      const Point place{at.column + 0.5 + 0.5 * out.column + random.uniform(-1e-4, 1e-4),
                        at.row + 0.5 + 0.5 * out.row + random.uniform(-1e-4, 1e-4)};
      const auto own = static_cast<Index>(outline.points.size());
      outline.points.push_back({place.x * stretch, place.y / stretch});
      outline.edges.push_back({own, own + 1, 0, true});
      const Offset ahead{at.row + steps[way].row, at.column + steps[way].column};
      if (mask.at(ahead.row + out.row, ahead.column + out.column)) {
        at = {ahead.row + out.row, ahead.column + out.column};
        way = (way + 3) % 4;
      } else if (mask.at(ahead.row, ahead.column)) {
        at = ahead;
      } else {
        way = (way + 1) % 4;
      }
      if (outline.points.size() > max_outline_pixels) {
        core::fail("the mask's outlines pass the limit of " + std::to_string(max_outline_pixels) +
                   " pixels: remove its speckle with an opening or a closing");
      }
    } while (at != start || way != 3);
    outline.edges.back().to = first;
  };
  for (Index r = 0; r < mask.rows; ++r) {
    mask.for_runs(r, [&](Index begin, Index) {
      if (!traced.at(r, begin)) trace({r, begin});
    });
  }
  return outline;
}

}  // namespace

Axis::Axis(const Bits& mask, const AxisOptions& options, double aspect, Ticker& ticker) {
  core::require_within("prune", options.prune.value_or(0.0), 0.0, max_coordinate);
  core::require_within("the aspect of a pixel", aspect, 1e-2, 1e2);
  triangulate(mask, aspect, ticker);
  if (nodes.empty()) return;
  prune(options.prune.value_or(
      std::max(2.0, 0.005 * std::ranges::max(nodes, {}, &Node::radius).radius)));
}

void Axis::triangulate(const Bits& mask, double aspect, Ticker& ticker) {
  const Outline outline = outline_of(mask, aspect);
  if (outline.points.empty()) return;
  const Triangulation mesh(outline.points, outline.edges, ticker);
  std::vector<Index> node_of(mesh.triangle_count(), -1);
  for (Index t = 0; t < mesh.triangle_count(); ++t) {
    if (!mesh.is_inside(t)) continue;
    const Point a = mesh.segment(3 * t).from;
    const Point b = mesh.segment(3 * t).to - a;
    const Point c = mesh.segment(3 * t + 1).to - a;
    const Point centre = (0.5 / cross(b, c)) * left_of(squared(c) * b - squared(b) * c);
    node_of[t] = static_cast<Index>(nodes.size());
    nodes.push_back({a + centre, norm(centre)});
  }
  for (Index side = 0; side < 3 * mesh.triangle_count(); ++side) {
    const Index own = node_of[side / 3];
    if (own < 0) continue;
    const Index other = nodes[own].links[side % 3] = node_of[mesh.twin(side) / 3];
    // The ground between a link and the two points of the outline beside it drains to that link.
    const bool is_lower =
        other >= 0 && std::pair(nodes[own].radius, own) > std::pair(nodes[other].radius, other);
    const auto [from, to] = mesh.segment(side);
    nodes[is_lower ? other : own].area += cross(to - from, nodes[own].place - from) / 2.0;
  }
}

void Axis::prune(double threshold) {
  std::vector<double> time(nodes.size());
  std::vector<int> waiting(nodes.size());
  std::vector<Index> longest(nodes.size(), -1);
  std::priority_queue<std::pair<double, Index>, std::vector<std::pair<double, Index>>,
                      std::greater<>>
      fire;
  for (Index n = 0; n < std::ssize(nodes); ++n) {
    time[n] = nodes[n].radius;
    waiting[n] = 3 - static_cast<int>(std::ranges::count(nodes[n].links, -1));
    if (waiting[n] == 1) fire.emplace(time[n], n);
  }
  const auto arrival = [&](Index n) {
    return time[n] + norm(nodes[nodes[n].inward].place - nodes[n].place);
  };
  for (; !fire.empty(); fire.pop()) {
    const Index n = fire.top().second;
    if (waiting[n] == 0) continue;
    const Index next = nodes[n].inward = *std::ranges::find_if(
        nodes[n].links, [&](Index other) { return other >= 0 && nodes[other].inward != n; });
    burnt_.push_back(n);
    if (longest[next] < 0 || arrival(n) > time[next]) longest[next] = n;
    time[next] = std::max(time[next], arrival(n));
    // Strictly later, so that the node being burnt stays on top of the queue.
    if (--waiting[next] == 1)
      fire.emplace(std::nextafter(std::max(time[next], fire.top().first), HUGE_VAL), next);
  }

  for (Node& node : nodes) node.is_kept = node.inward < 0;
  for (const Index n : core::DownstreamFirst{burnt_}) {
    const Node& next = nodes[nodes[n].inward];
    const bool goes_on = next.inward >= 0 && longest[nodes[n].inward] == n;
    nodes[n].is_kept = next.is_kept && arrival(n) - next.radius >
                                           (goes_on ? std::min(pixel_noise, threshold) : threshold);
  }
}

void Axis::keep(Index node) {
  for (; !nodes[node].is_kept; node = nodes[node].inward) nodes[node].is_kept = true;
}

}  // namespace thalweg::skeleton::detail
