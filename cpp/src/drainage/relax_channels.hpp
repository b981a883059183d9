// Drainage networks whose nodes can move, for the valley migration of Howard (1990).
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "geometry/point.hpp"
#include "thalweg/drainage.hpp"

namespace thalweg::drainage::migration {

namespace core = thalweg::detail;

using core::at;
using core::Box;
using core::Point;
using core::put;
using core::Segment;

/// A segment shorter than this fraction of the mean is removed (section 2.2.4).
inline constexpr double short_segment_fraction = 0.05;

struct NodeState {
  double local_area = 0.0;  ///< This area drains directly to the node's segment.
  float damping = 0.0F;     ///< It shortens the node's steps after another stream has blocked it.
  std::uint8_t splits = 0;  ///< This many junctions or sources have split off the node.
  bool is_anchor = false;   ///< The node has absorbed a source, and stays where that source was.
};

/// The nodes of one or more basins are in topological order: each comes before its receiver.
/// Segment i runs from node i to its receiver. An outlet is its own receiver, so its segment has no
/// length.
struct Channels {
  Polyline points;
  std::vector<Index> receiver;
  std::vector<Index> donor_count;
  std::vector<double> source_discharge;  ///< This discharge starts at a source or an anchor.
  std::vector<NodeState> state;

  [[nodiscard]] Index size() const { return static_cast<Index>(receiver.size()); }
  [[nodiscard]] bool is_outlet(Index node) const { return receiver[node] == node; }
  [[nodiscard]] bool is_source(Index node) const {
    return donor_count[node] == 0 && !is_outlet(node);
  }
  [[nodiscard]] Segment segment(Index i) const { return {at(points, i), at(points, receiver[i])}; }

  /// Appends a node and returns its index. The caller restores the order and the donor counts.
  Index add(Point point, Index new_receiver, double discharge, NodeState new_state);

  /// Moves node i to `new_index[i]`, which leaves `count` nodes. An index of -1 drops the node, and
  /// its donors then drain to its receiver, which must be kept.
  void renumber(std::span<const Index> new_index, Index count);

  /// Counts the donors, and numbers the nodes so that each subtree is one run that ends at its
  /// root. Returns the new index of each node.
  std::vector<Index> sort_depth_first();

  /// Merges each marked node into its receiver, which becomes a source if it has no other donor.
  /// Returns the new index of each node, or -1.
  std::vector<Index> remove(std::span<const std::uint8_t> marked);
};

/// Throws unless the hydrology and the drainage areas, which may be empty, suit the network.
void require_inputs(const Network& network, const Hydrology& hydrology,
                    std::span<const double> area);

/// Copies the whole network, with its basins in the order of their outlets.
Channels channels_of(const Network& network, const Hydrology& hydrology,
                     std::span<const double> area);

/// Copies each basin separately. `origins`, if given, receives the network's index of each node.
std::vector<Channels> basins_of(const Network& network, const Hydrology& hydrology,
                                std::span<const double> area,
                                std::vector<std::vector<Index>>* origins = nullptr);

/// Each of these two procedures moves the nodes until it stops, appends to the history and the
/// events of `result`, and sets its reason.
void relax_as_published(std::vector<Channels>& basins, const RelaxOptions& options,
                        const Progress& progress, Relaxation& result);
void relax_to_convergence(Channels& channels, const RelaxOptions& options, double mean_segment,
                          const Progress& progress, Relaxation& result);

/// Starts streams at the points of `ground` that are further than `spacing` from any stream, and
/// returns their number.
std::size_t start_streams(Channels& channels, const Polyline& ground, double spacing);

inline void operator+=(Events& total, const Events& more) {
  total.short_sources += more.short_sources;
  total.overrun_sources += more.overrun_sources;
  total.merged_junctions += more.merged_junctions;
  total.split_junctions += more.split_junctions;
}

}  // namespace thalweg::drainage::migration
