#include "skeleton/axis.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/batches.hpp"
#include "core/check.hpp"
#include "core/random.hpp"
#include "mesh/triangulation.hpp"
#include "network/checks.hpp"

namespace thalweg::skeleton::detail {
namespace {

namespace core = thalweg::detail;
using core::Triangulation;

/// A tip with less erosion thickness than this, in pixels, only points at a step of the outline.
constexpr double pixel_noise = 0.9;

struct Outline {
  std::vector<Point> points;
  std::vector<core::Constraint> edges;
};

/// Traces rings through the midpoints of the sides between set and clear pixels.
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
    std::size_t heading = 3;
    do {
      const Offset out = steps[(heading + 3) % 4];
      if (heading == 3) traced.set(at.row, at.column);
      // A slight jitter spares the exact tests that points on one circle would need.
      const Point position{at.column + 0.5 + 0.5 * out.column + random.uniform(-1e-4, 1e-4),
                           at.row + 0.5 + 0.5 * out.row + random.uniform(-1e-4, 1e-4)};
      const auto last = static_cast<Index>(outline.points.size());
      outline.points.push_back({position.x * stretch, position.y / stretch});
      outline.edges.push_back({last, last + 1, 0, true});
      const Offset ahead{at.row + steps[heading].row, at.column + steps[heading].column};
      if (mask.at(ahead.row + out.row, ahead.column + out.column)) {
        at = {ahead.row + out.row, ahead.column + out.column};
        heading = (heading + 3) % 4;
      } else if (mask.at(ahead.row, ahead.column)) {
        at = ahead;
      } else {
        heading = (heading + 1) % 4;
      }
      if (outline.points.size() > max_outline_pixels) {
        core::fail("the mask's outlines pass the limit of " + std::to_string(max_outline_pixels) +
                   " pixels: remove its speckle with an opening or a closing");
      }
    } while (at != start || heading != 3);
    outline.edges.back().to = first;
  };
  for (Index r = 0; r < mask.rows; ++r) {
    mask.for_runs(r, [&](Index begin, Index) {
      if (!traced.at(r, begin)) trace({r, begin});
    });
  }
  return outline;
}

Point circumcentre_offset(const Triangulation& mesh, Index t) {
  const Point a = mesh.segment(3 * t).from;
  const Point b = mesh.segment(3 * t).to - a;
  const Point c = mesh.segment(3 * t + 1).to - a;
  return (0.5 / cross(b, c)) * left_of(squared(c) * b - squared(b) * c);
}

/// Burns the graph from its tips. A node passes the fire to its last unburnt neighbour, so the
/// times don't depend on the order of the work. Only the node where a tree's fires meet does. So
/// the graph is peeled in any order, and that node is then moved to the tree's true centre.
class Grassfire {
 public:
  std::vector<Index> order;     ///< Each burnt node comes before its inward neighbour.
  std::vector<Index> longest;   ///< The fire from this neighbour reached each node last.
  std::vector<double> arrival;  ///< Each node's fire reaches its inward neighbour at this time.

  explicit Grassfire(std::vector<Axis::Node>& nodes)
      : longest(nodes.size(), -1), arrival(nodes.size()), nodes_(nodes), rank_(nodes.size()) {
    for (const Index last : peel()) move_to_centre(last);
    std::erase(order, -1);
  }

 private:
  /// Returns the node at which the burning of each tree ended.
  std::vector<Index> peel() {
    std::vector<int> unburnt(nodes_.size());
    std::vector<Index> queue;
    queue.reserve(nodes_.size());
    for (Index n = 0; n < std::ssize(nodes_); ++n) {
      unburnt[n] = 3 - static_cast<int>(std::ranges::count(nodes_[n].links, -1));
      if (unburnt[n] == 1) queue.push_back(n);
    }
    std::vector<Index> ends;
    for (std::size_t k = 0; k < queue.size(); ++k) {
      const Index n = queue[k];
      if (unburnt[n] == 0) {
        ends.push_back(n);
        continue;
      }
      const Index next = *std::ranges::find_if(
          nodes_[n].links, [&](Index other) { return other >= 0 && nodes_[other].inward != n; });
      burn(n, next);
      if (--unburnt[next] == 1) queue.push_back(next);
    }
    return ends;
  }

  /// Returns the time at which the last fire leaves node n, which is never less than its radius.
  [[nodiscard]] double time_at(Index n) const {
    return longest[n] < 0 ? nodes_[n].radius : std::max(nodes_[n].radius, arrival[longest[n]]);
  }

  void burn(Index n, Index next) {
    nodes_[n].inward = next;
    arrival[n] = time_at(n) + norm(nodes_[next].position - nodes_[n].position);
    if (longest[next] < 0 || arrival[n] > time_at(next)) longest[next] = n;
    rank_[n] = static_cast<Index>(order.size());
    order.push_back(n);
  }

  /// Reverses links as long as a neighbour's fire would start later than that of node n.
  void move_to_centre(Index n) {
    while (true) {
      const auto time_from = [&](Index other) {
        return other >= 0 && nodes_[other].inward == n ? time_at(other) : -1.0;
      };
      const Index latest = std::ranges::max(nodes_[n].links, {}, time_from);
      longest[n] = -1;
      for (const Index other : nodes_[n].links) {
        if (other >= 0 && other != latest && (longest[n] < 0 || arrival[other] > time_at(n)))
          longest[n] = other;
      }
      if (std::pair(time_at(latest), latest) < std::pair(time_at(n), n)) return;
      order[rank_[latest]] = -1;
      nodes_[latest].inward = -1;
      const Index before = longest[latest];
      burn(n, latest);
      longest[latest] = before;
      n = latest;
    }
  }

  std::span<Axis::Node> nodes_;
  std::vector<Index> rank_;  ///< Each burnt node has this position in `order`.
};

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
  std::vector<Index> node_of(mesh.triangle_count());
  std::vector<Index> triangle_of;
  for (Index t = 0; t < mesh.triangle_count(); ++t) {
    node_of[t] = mesh.is_inside(t) ? static_cast<Index>(triangle_of.size()) : -1;
    if (mesh.is_inside(t)) triangle_of.push_back(t);
  }
  nodes.resize(triangle_of.size());
  const auto for_each_node = [&](const auto& visit) {
    core::for_batches(nodes.size(), 4096, ticker, [&](std::size_t begin, std::size_t end) {
      for (std::size_t n = begin; n < end; ++n) visit(nodes[n], triangle_of[n]);
    });
  };
  for_each_node([&](Node& node, Index t) {
    const Point offset = circumcentre_offset(mesh, t);
    node.position = mesh.segment(3 * t).from + offset;
    node.radius = norm(offset);
    for (Index k = 0; k < 3; ++k) node.links[k] = node_of[mesh.twin(3 * t + k) / 3];
  });
  // The ground between a link and the two outline points beside it drains to the link's narrow end.
  for_each_node([&](Node& node, Index t) {
    for (Index k = 0; k < 3; ++k) {
      const Index other = node.links[k];
      if (other >= 0 && std::pair(node.radius, node_of[t]) > std::pair(nodes[other].radius, other))
        continue;
      const auto [from, to] = mesh.segment(3 * t + k);
      node.area += cross(to - from, node.position - (other < 0 ? from : nodes[other].position)) / 2;
    }
  });
}

void Axis::prune(double threshold) {
  Grassfire fire(nodes);
  burnt_ = std::move(fire.order);
  for (Node& node : nodes) node.is_kept = node.inward < 0;
  for (const Index n : core::DownstreamFirst{burnt_}) {
    const Node& next = nodes[nodes[n].inward];
    const bool is_main_branch = next.inward >= 0 && fire.longest[nodes[n].inward] == n;
    const double min_thickness = is_main_branch ? std::min(pixel_noise, threshold) : threshold;
    nodes[n].is_kept = next.is_kept && fire.arrival[n] - next.radius > min_thickness;
  }
}

void Axis::keep(Index node) {
  for (; !nodes[node].is_kept; node = nodes[node].inward) nodes[node].is_kept = true;
}

}  // namespace thalweg::skeleton::detail
