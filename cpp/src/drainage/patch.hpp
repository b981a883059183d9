// A working copy of the channels in one tile, whose topology can be edited node by node.
//
// The patch owns the nodes in its tile, and has ghost copies of the far ends of the segments that
// leave it. A node with a neighbour outside the tile is pinned. The other nodes move within the
// tile, which is convex, so their segments can't meet anything that moves in another patch.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "drainage/flow.hpp"
#include "drainage/segment_grid.hpp"

namespace thalweg::drainage::migration {

/// What all patches have in common during one step.
struct StepSettings {
  PowerLaw law;
  double mean_segment = 0.0;     ///< The mean length of a segment before relaxation.
  double tolerance = 0.0;        ///< The force that may be left on a node, over its least weight.
  double split_tolerance = 0.0;  ///< Likewise, for the force that splits a junction.
  bool makes_anchors = true;
  bool anchors_keep_discharge = true;
};

/// A node, and the segment that runs from it to its receiver.
struct PatchNode {
  Point position;
  Point target;  ///< The position after the move that is being tried. Otherwise the same.
  Index receiver = -1;
  Index first_donor = -1;
  Index next_donor = -1;  ///< The next of the receiver's donors.
  Index donor_count = 0;
  Index origin = 0;  ///< The index in the whole network, if the node was copied from there.
  bool is_ghost = false;
  bool is_pinned = false;
  bool is_overrun = false;  ///< A source that the move that is being tried will remove.
  bool is_removed = false;
  std::uint8_t queued_for = 0;  ///< The number of a sweep.
  std::uint8_t visited_in = 0;
  std::uint8_t idle_steps = 0;  ///< The steps in a row that did not lower the power.

  // These three are as they were when the node's component was last visited.
  double outflow = 0.0;
  double outflow_cost = 0.0;
  double downstream_cost = 0.0;

  double source_discharge = 0.0;
  NodeState state;
};

/// What `Patch::store` can't write in place, since it changes the number of nodes.
struct TopologyChanges {
  /// Among these, an index of -1 - k stands for `added[k]`.
  struct NewNode {
    Point position;
    Index receiver = 0;
    Index donor_count = 0;
    double source_discharge = 0.0;
    NodeState state;
    Index successor = 0;  ///< The first old node downstream, just before which this one belongs.
  };

  std::vector<NewNode> added;  ///< Each after its receiver.
  std::vector<Index> removed;
  std::vector<Index> draining_to_added;  ///< Old nodes whose receivers now have such an index.
};

class Patch {
 public:
  /// Copies the `segments` that meet the tile. All patches share `local_index`, which has an entry
  /// for each node of the network, and each writes only the entries of the nodes that it owns.
  Patch(const Channels& channels, const Flow& flow, const Box& tile,
        std::span<const Index> segments, std::span<Index> local_index,
        const StepSettings& step_settings);

  /// Writes the owned nodes back. It writes nothing that another patch reads.
  TopologyChanges store(Channels& channels);

  [[nodiscard]] Index size() const { return static_cast<Index>(nodes_.size()); }
  PatchNode& operator[](Index i) { return nodes_[i]; }
  const PatchNode& operator[](Index i) const { return nodes_[i]; }

  [[nodiscard]] bool is_outlet(Index i) const { return nodes_[i].receiver == i; }

  /// Whether the model lets a node move: it is no source, anchor or outlet.
  [[nodiscard]] bool is_free(Index i) const {
    return nodes_[i].donor_count > 0 && !nodes_[i].state.is_anchor && !is_outlet(i);
  }
  [[nodiscard]] bool is_movable(Index i) const { return is_free(i) && !nodes_[i].is_pinned; }

  /// From a node's position to its receiver's.
  [[nodiscard]] Point along(Index i) const {
    return nodes_[nodes_[i].receiver].position - nodes_[i].position;
  }
  [[nodiscard]] Segment segment(Index i) const {
    return {nodes_[i].position, nodes_[nodes_[i].receiver].position};
  }
  [[nodiscard]] Segment planned_segment(Index i) const {
    return {nodes_[i].target, nodes_[nodes_[i].receiver].target};
  }
  [[nodiscard]] double weight(Index i) const {
    return nodes_[i].outflow_cost + nodes_[nodes_[i].receiver].downstream_cost;
  }
  [[nodiscard]] Point clamp_to_tile(Point p) const {
    return {std::clamp(p.x, tile_.low.x, tile_.high.x), std::clamp(p.y, tile_.low.y, tile_.high.y)};
  }

  template <class Visit>
  void for_donors(Index i, const Visit& visit) const {
    for (Index donor = nodes_[i].first_donor; donor >= 0; donor = nodes_[donor].next_donor)
      visit(donor);
  }

  /// Adds a donor to `receiver`, at the same position.
  Index add_donor(Index receiver);
  void set_receiver(Index i, Index receiver);

  /// Gives a node's donors to its receiver, which becomes a source if it is left without any.
  void remove(Index i);

  /// Removes a node that lies on its receiver. If it was fixed, the receiver becomes an anchor.
  void merge_into_receiver(Index i);

  /// Call this whenever either end of a segment has a new target.
  void update_box(Index i) { grid().update(i, around(planned_segment(i))); }

  /// A segment that segment i crosses when all nodes are at their targets, or -1.
  Index find_crossing(Index i);

  /// Queues segment i for the next sweep.
  void queue(Index i);

  /// Queues all the segments that meet at a node.
  void queue_around(Index i);

  /// Starts the next sweep, and returns its segments. There may be up to 250 sweeps.
  std::vector<Index> start_sweep();
  [[nodiscard]] std::uint8_t sweep() const { return sweep_; }

  StepSettings settings;
  Events events;

 private:
  void link(Index i, Index receiver);
  void unlink(Index i);
  SegmentGrid& grid() { return grid_ ? *grid_ : build_grid(); }
  SegmentGrid& build_grid();
  void list_new_node(Index i, TopologyChanges& changes);

  Box tile_;
  std::vector<PatchNode> nodes_;
  Index copied_count_ = 0;
  std::optional<SegmentGrid> grid_;  ///< Built on first use, since many patches are at rest.
  std::vector<Index> queue_;
  std::uint8_t sweep_ = 0;
};

/// Makes the changes of all patches, and restores the topological order.
void apply_changes(std::span<const TopologyChanges> patches, Channels& channels);

}  // namespace thalweg::drainage::migration
