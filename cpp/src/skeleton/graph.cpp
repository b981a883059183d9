// Reduces the medial axis of a water mask to a small graph, in which a main channel can be sought.
//
// Small regions are first removed by their area. The axis is then pruned in proportion to its own
// radius, so that a branch ends where the water still has its full width, and not in a corner.
#include <algorithm>
#include <vector>

#include "core/check.hpp"
#include "core/disjoint_sets.hpp"
#include "network/checks.hpp"
#include "skeleton/axis.hpp"

namespace thalweg::skeleton {
namespace detail {
namespace {

struct PixelRun {
  Index row = 0;
  Index begin = 0;
  Index end = 0;
};

/// Lists the runs of set pixels, or of clear ones, row by row.
std::vector<PixelRun> runs_of(const Bits& bits, bool is_set) {
  std::vector<PixelRun> runs;
  for (Index r = 0; r < bits.rows; ++r) {
    Index before = 0;
    bits.for_runs(r, [&](Index begin, Index end) {
      if (is_set || begin > before)
        runs.push_back(is_set ? PixelRun{r, begin, end} : PixelRun{r, before, begin});
      before = end;
    });
    if (!is_set && before < bits.columns) runs.push_back({r, before, bits.columns});
  }
  return runs;
}

/// Clears the connected components, or fills the holes, of up to `limit` pixels. Returns the areas
/// of all that it found.
std::vector<double> remove_small(Bits& bits, bool is_set, double limit, Ticker& ticker) {
  const std::vector<PixelRun> runs = runs_of(bits, is_set);
  thalweg::detail::DisjointSets regions(runs.size());
  const Index diagonal = is_set ? 1 : 0;
  for (Index k = 0, first = 0; k < std::ssize(runs); ++k) {
    const PixelRun& run = runs[k];
    while (runs[first].row < run.row - 1 ||
           (runs[first].row < run.row && runs[first].end + diagonal <= run.begin))
      ++first;
    for (Index j = first; runs[j].row < run.row && runs[j].begin < run.end + diagonal; ++j)
      regions.join(k, j);
    ticker.tick(2);
  }
  std::vector<double> areas(runs.size());
  for (Index k = 0; k < std::ssize(runs); ++k) {
    const auto [row, begin, end] = runs[k];
    const bool is_at_edge = row == 0 || row == bits.rows - 1 || begin == 0 || end == bits.columns;
    areas[regions.find(k)] += is_at_edge && !is_set ? HUGE_VAL : end - begin;
  }
  for (Index k = 0; k < std::ssize(runs); ++k) {
    if (areas[regions.find(k)] > limit) continue;
    const auto [row, begin, end] = runs[k];
    if (!is_set) bits.set_run(row, begin, end);
    for (Index c = begin; is_set && c < end; ++c) bits.clear(row, c);
  }
  std::erase_if(areas, [](double area) { return area == 0.0 || area == HUGE_VAL; });
  return areas;
}

/// A channel narrows by less than this much radius in a unit of length. A corner narrows faster.
constexpr double max_taper = 0.2;

/// Keeps the loops, and each branch as far as its last node of full width that has an erosion
/// thickness of more than half its radius.
void prune_corners(Axis& axis) {
  std::vector<Axis::Node>& nodes = axis.nodes;
  const auto step = [&](Index n) {
    return norm(nodes[n].position - nodes[nodes[n].inward].position);
  };
  std::vector<double> full_radius(nodes.size());
  std::ranges::transform(nodes, full_radius.begin(), &Axis::Node::radius);
  std::vector<double> burn_time = full_radius;
  for (const Index n : thalweg::detail::DownstreamFirst{axis.burnt()}) {
    full_radius[n] = std::max(full_radius[n], full_radius[nodes[n].inward] - max_taper * step(n));
    nodes[n].is_kept = false;
  }
  for (const Index n : axis.burnt()) {
    Axis::Node& node = nodes[n];
    burn_time[node.inward] = std::max(burn_time[node.inward], burn_time[n] + step(n));
    node.is_kept |= node.radius > 0.95 * full_radius[n] - 0.3 &&
                    burn_time[n] - node.radius > std::max(1.5, 0.5 * node.radius);
    nodes[node.inward].is_kept |= node.is_kept;
  }
}

/// Copies the tips and the junctions of an axis, and enough nodes between them to follow its bends.
class Subsampler {
 public:
  Subsampler(const Axis& axis, AxisGraph& graph)
      : nodes_(axis.nodes), graph_(&graph), number_(nodes_.size(), -1), is_passed_(nodes_.size()) {}

  void run() {
    // A ring without a junction is left for the second pass.
    for (const bool takes_rings : {false, true}) {
      for (Index n = 0; n < std::ssize(nodes_); ++n) {
        if (!nodes_[n].is_kept || is_passed_[n] || (!takes_rings && degree(n) == 2)) continue;
        is_passed_[n] = true;
        for (const Index next : nodes_[n].links) {
          if (is_kept(next) && !is_passed_[next]) follow(n, next);
        }
      }
    }
  }

 private:
  [[nodiscard]] bool is_kept(Index n) const { return n >= 0 && nodes_[n].is_kept; }
  [[nodiscard]] std::ptrdiff_t degree(Index n) const {
    return std::ranges::count_if(nodes_[n].links, [&](Index other) { return is_kept(other); });
  }

  Index copy(Index n) {
    if (number_[n] < 0) {
      number_[n] = static_cast<Index>(graph_->radius.size());
      append(graph_->points, nodes_[n].position);
      graph_->radius.push_back(nodes_[n].radius);
    }
    return number_[n];
  }

  void follow(const Index start, Index n) {
    for (Index before = start, copied = start;;) {
      const bool is_end = n == start || degree(n) != 2;
      const double spacing = std::max(1.0, 0.6 * nodes_[n].radius);
      if (is_end || norm(nodes_[n].position - nodes_[copied].position) > spacing) {
        graph_->from.push_back(copy(copied));
        graph_->to.push_back(copy(n));
        copied = n;
      }
      if (is_end) return;
      is_passed_[n] = true;
      const Index next = *std::ranges::find_if(
          nodes_[n].links, [&](Index other) { return other != before && is_kept(other); });
      before = n;
      n = next;
    }
  }

  std::span<const Axis::Node> nodes_;
  AxisGraph* graph_;
  std::vector<Index> number_;
  std::vector<bool> is_passed_;
};

}  // namespace
}  // namespace detail

AxisGraph axis_graph(const Mask& mask, const GraphOptions& options, const Progress& progress) {
  thalweg::detail::require_within("max_speck", options.max_speck, 0.0, 1e30);
  thalweg::detail::require_within("max_hole", options.max_hole, 0.0, 1e30);
  detail::Ticker ticker(progress);
  detail::Bits bits(mask, ticker);
  AxisGraph graph;
  detail::remove_small(bits, true, options.max_speck, ticker);
  graph.hole_areas = detail::remove_small(bits, false, options.max_hole, ticker);
  detail::Axis axis(bits, {}, options.aspect, ticker);
  detail::prune_corners(axis);
  detail::Subsampler(axis, graph).run();
  return graph;
}

}  // namespace thalweg::skeleton
