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

#include "drainage/relax_flow.hpp"
#include "drainage/relax_segment_grid.hpp"

namespace thalweg::drainage::migration {

/// The settings that all patches have in common during one step.
struct StepSettings {
  PowerLaw law;
  double mean_segment = 0.0;  ///< This is the mean length of a segment before relaxation.
  /// A node's residual force may be this fraction of its least weight.
  double tolerance = 0.0;
  double split_tolerance = 0.0;  ///< A junction splits if the excess force is above this fraction.
  bool makes_anchors = true;
  bool anchors_keep_discharge = true;
};

/// A node, and the segment that runs from it to its receiver.
struct PatchNode {
  Point position;
  Point target;  ///< The move that is being tried ends here. Between moves it equals `position`.
  Index receiver = -1;
  Index first_donor = -1;
  Index next_donor = -1;  ///< This links the list of the receiver's donors.
  Index donor_count = 0;
  Index origin = 0;  ///< A copied node has this index in the whole network.
  bool is_ghost = false;
  bool is_pinned = false;
  bool is_overrun = false;  ///< The move that is being tried will remove this source.
  bool is_removed = false;
  std::uint8_t queued_for = 0;  ///< This and `visited_in` are numbers of sweeps.
  std::uint8_t visited_in = 0;
  std::uint8_t idle_steps = 0;  ///< This many steps in a row did not lower the power.

  // These three are as they were when the node's component was last visited.
  double outflow = 0.0;
  double outflow_cost = 0.0;
  double downstream_cost = 0.0;

  double source_discharge = 0.0;
  NodeState state;
};

/// The changes that `Patch::store` can't write directly, since they alter the number of nodes.
struct TopologyChanges {
  /// Here a receiver of -1 - k stands for `added[k]`.
  struct NewNode {
    Point position;
    Index receiver = 0;
    Index donor_count = 0;
    double source_discharge = 0.0;
    NodeState state;
    Index successor = 0;  ///< The node belongs just before this, the first old node downstream.
  };

  std::vector<NewNode> added;  ///< Each new node comes after its receiver.
  std::vector<Index> removed;
  std::vector<Index> draining_to_added;  ///< These old nodes now have a new node as their receiver.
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

  /// Returns whether the model lets a node move: it is not a source, an anchor or an outlet.
  [[nodiscard]] bool is_free(Index i) const {
    return nodes_[i].donor_count > 0 && !nodes_[i].state.is_anchor && !is_outlet(i);
  }
  [[nodiscard]] bool is_movable(Index i) const { return is_free(i) && !nodes_[i].is_pinned; }

  /// Returns the vector from a node to its receiver.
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

  /// Returns a segment that segment i crosses when all nodes are at their targets, or -1.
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
  std::optional<SegmentGrid> grid_;  ///< It is built on first use, since many patches never move.
  std::vector<Index> queue_;
  std::uint8_t sweep_ = 0;
};

/// Makes the changes of all patches, and restores the topological order.
void apply_changes(std::span<const TopologyChanges> patches, Channels& channels);

}  // namespace thalweg::drainage::migration
