#include "drainage/relax_patch.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/memory.hpp"
#include "drainage/relax_tiling.hpp"
#include "geometry/predicates.hpp"

namespace thalweg::drainage::migration {

Patch::Patch(const Channels& channels, const Flow& flow, const Box& tile,
             std::span<const Index> segments, std::span<Index> local_index,
             const StepSettings& step_settings)
    : settings(step_settings),
      tile_(tile),
      nodes_(core::large_reserved_vector<PatchNode>(segments.size() + segments.size() / 4)) {
  const auto copy = [&](Index origin) {
    PatchNode& node = nodes_.emplace_back();
    node.position = node.target = at(channels.points, origin);
    node.receiver = size() - 1;
    node.origin = origin;
    node.outflow = flow.outflow[origin];
    node.outflow_cost = flow.outflow_cost[origin];
    node.downstream_cost = flow.downstream_cost[origin];
    node.is_ghost = node.is_pinned = !contains(tile, node.position);
    if (node.is_ghost) return size() - 1;
    node.source_discharge = channels.source_discharge[origin];
    node.state = channels.state[origin];
    return local_index[origin] = size() - 1;
  };
  for (const Index origin : segments) copy(origin);
  std::vector<Index> without_length;
  for (Index i = 0; i < std::ssize(segments); ++i) {
    const Index downstream = channels.receiver[segments[i]];
    if (downstream == segments[i]) continue;
    const Index receiver = contains(tile, at(channels.points, downstream)) ? local_index[downstream]
                                                                           : copy(downstream);
    link(i, receiver);
    if (nodes_[i].is_ghost || nodes_[receiver].is_ghost) {
      nodes_[i].is_pinned = nodes_[receiver].is_pinned = true;
    } else if (along(i) == Point{}) {
      without_length.push_back(i);
    }
  }
  copied_count_ = size();
  for (const Index i : without_length) merge_into_receiver(i);
}

void Patch::link(Index i, Index receiver) {
  nodes_[i].receiver = receiver;
  nodes_[i].next_donor = std::exchange(nodes_[receiver].first_donor, i);
  ++nodes_[receiver].donor_count;
}

void Patch::unlink(Index i) {
  PatchNode& receiver = nodes_[nodes_[i].receiver];
  Index* entry = &receiver.first_donor;
  while (*entry != i) entry = &nodes_[*entry].next_donor;
  *entry = nodes_[i].next_donor;
  --receiver.donor_count;
}

Index Patch::add_donor(Index receiver) {
  const Point position = nodes_[receiver].position;
  PatchNode& node = nodes_.emplace_back();
  node.position = node.target = position;
  link(size() - 1, receiver);
  update_box(size() - 1);
  return size() - 1;
}

void Patch::set_receiver(Index i, Index receiver) {
  unlink(i);
  link(i, receiver);
}

void Patch::remove(Index i) {
  PatchNode& node = nodes_[i];
  PatchNode& receiver = nodes_[node.receiver];
  // The segment above a bend extends over the bend's segment, and so takes its area.
  const bool is_bend = node.donor_count == 1 && !nodes_[node.first_donor].is_ghost;
  (is_bend ? nodes_[node.first_donor] : receiver).state.local_area += node.state.local_area;
  receiver.state.splits = std::max(receiver.state.splits, node.state.splits);
  unlink(i);
  while (node.first_donor >= 0) set_receiver(node.first_donor, node.receiver);
  if (receiver.donor_count == 0)
    receiver.source_discharge = std::max(receiver.source_discharge, node.source_discharge);
  node.is_removed = true;
  if (grid_) grid_->erase(i);
  queue_around(node.receiver);
}

void Patch::merge_into_receiver(Index i) {
  const PatchNode& node = nodes_[i];
  PatchNode& receiver = nodes_[node.receiver];
  if (!is_free(i) && settings.makes_anchors) {
    receiver.state.is_anchor = true;
    if (settings.anchors_keep_discharge) receiver.source_discharge += node.source_discharge;
  }
  receiver.is_pinned = receiver.is_pinned || node.is_pinned;
  events.short_sources += static_cast<std::uint64_t>(node.donor_count == 0);
  events.merged_junctions += static_cast<std::uint64_t>(node.donor_count > 1);
  remove(i);
}

SegmentGrid& Patch::build_grid() {
  Box bounds;
  double squared_lengths = 0.0;
  for (Index i = 0; i < size(); ++i) {
    bounds = merged(bounds, around(nodes_[i].position));
    squared_lengths += squared(along(i));
  }
  grid_.emplace(bounds, 1.4 * std::sqrt(squared_lengths / size()), nodes_.size());
  for (Index i = 0; i < size(); ++i) {
    if (!nodes_[i].is_removed) grid_->update(i, around(planned_segment(i)));
  }
  return *grid_;
}

Index Patch::find_crossing(Index i) {
  const Segment planned = planned_segment(i);
  const Index receiver = nodes_[i].receiver;
  // Most neighbours share a node with the segment. They are dropped without a branch.
  const std::span<Index> neighbours = grid().neighbours(i);
  std::size_t count = 0;
  for (const Index other : neighbours) {
    const Index others_receiver = nodes_[other].receiver;
    neighbours[count] = other;
    count += static_cast<std::size_t>(other != receiver) &
             static_cast<std::size_t>(others_receiver != receiver) &
             static_cast<std::size_t>(others_receiver != i);
  }
  for (const Index other : neighbours.first(count)) {
    if (crosses(planned, planned_segment(other)) && !nodes_[other].is_overrun) return other;
  }
  return -1;
}

void Patch::queue(Index i) {
  PatchNode& node = nodes_[i];
  if (node.is_ghost || is_outlet(i) || node.queued_for == sweep_ + 1) return;
  node.queued_for = sweep_ + 1;
  queue_.push_back(i);
}

void Patch::queue_around(Index i) {
  queue(i);
  for_donors(i, [&](Index donor) { queue(donor); });
}

std::vector<Index> Patch::start_sweep() {
  ++sweep_;
  return std::exchange(queue_, {});
}

/// Lists a new node after any new nodes downstream of it, and sets its `origin` to -1 - k.
void Patch::list_new_node(Index i, TopologyChanges& changes) {
  std::vector<Index> unlisted;
  for (Index k = i; k >= copied_count_ && nodes_[k].origin >= 0; k = nodes_[k].receiver)
    unlisted.push_back(k);
  for (; !unlisted.empty(); unlisted.pop_back()) {
    PatchNode& node = nodes_[unlisted.back()];
    const Index receiver = nodes_[node.receiver].origin;
    const Index successor = receiver >= 0 ? receiver : changes.added[-1 - receiver].successor;
    node.origin = -1 - static_cast<Index>(changes.added.size());
    changes.added.push_back(
        {node.position, receiver, node.donor_count, node.source_discharge, node.state, successor});
  }
}

TopologyChanges Patch::store(Channels& channels) {
  TopologyChanges changes;
  for (Index i = copied_count_; i < size(); ++i) {
    if (!nodes_[i].is_removed) list_new_node(i, changes);
  }
  for (Index i = 0; i < copied_count_; ++i) {
    const PatchNode& node = nodes_[i];
    if (node.is_ghost) continue;
    // A removed node points to the node that has its donors, some of which another patch may own.
    Index receiver = node.receiver;
    while (nodes_[receiver].is_removed) receiver = nodes_[receiver].receiver;
    receiver = nodes_[receiver].origin;
    if (receiver != channels.receiver[node.origin]) channels.receiver[node.origin] = receiver;
    if (receiver < 0) changes.draining_to_added.push_back(node.origin);
    if (node.is_removed) changes.removed.push_back(node.origin);
    if (node.position != at(channels.points, node.origin))
      put(channels.points, node.origin, node.position);
    channels.donor_count[node.origin] = node.donor_count;
    channels.source_discharge[node.origin] = node.source_discharge;
    channels.state[node.origin] = node.state;
  }
  return changes;
}

// Merges and splits never reverse the order of two old nodes along a flow path. So the old nodes
// keep their order, and a new node goes just before the first old node downstream of it.
void apply_changes(std::span<const TopologyChanges> patches, Channels& channels) {
  const Index old_count = channels.size();
  std::vector<Index> new_index(old_count);  // It first counts the new nodes before each old one.
  std::vector<Index> successors;
  bool any_removed = false;
  for (const TopologyChanges& changes : patches) {
    const Index first = channels.size();
    const auto resolved = [&](Index index) { return index >= 0 ? index : first - 1 - index; };
    for (const TopologyChanges::NewNode& node : changes.added) {
      channels.add(node.position, resolved(node.receiver), node.source_discharge, node.state);
      channels.donor_count.back() = node.donor_count;
      successors.push_back(node.successor);
      ++new_index[node.successor];
    }
    for (const Index i : changes.draining_to_added)
      channels.receiver[i] = resolved(channels.receiver[i]);
    for (const Index i : changes.removed) new_index[i] = -1;
    any_removed = any_removed || !changes.removed.empty();
  }
  if (successors.empty() && !any_removed) return;

  Index count = 0;
  for (Index& index : new_index) {
    count += index + 1;
    index = index < 0 ? -1 : count - 1;
  }
  std::vector<Index> last_used = new_index;
  for (const Index successor : successors) new_index.push_back(--last_used[successor]);
  channels.renumber(new_index, count);
}

}  // namespace thalweg::drainage::migration
