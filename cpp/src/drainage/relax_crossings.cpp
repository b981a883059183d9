#include "drainage/relax_crossings.hpp"

#include <algorithm>
#include <array>

#include "geometry/predicates.hpp"

namespace thalweg::drainage::migration {
namespace {

/// A node's damping is multiplied by this, starting from 1, each time that it is held.
constexpr float damping_growth = 8.0F;
constexpr float max_damping = 1e6F;

/// An obstacle is removed once it has caused this much damping, which takes several steps.
constexpr float damping_to_release_anchor = 1.0F;
constexpr float damping_to_remove_source = 16.0F;

/// Returns a value that is positive to the left of a segment, and proportional to the distance from
/// its line.
double side_of(const Segment& s, Point p) { return cross(s.to - s.from, p - s.from); }

}  // namespace

void CrossingGuard::watch(Index i) {
  patch_->update_box(i);
  unchecked_.push_back(i);
}

bool CrossingGuard::resolve() {
  bool any = false;
  while (!unchecked_.empty()) {
    const Index i = unchecked_.back();
    unchecked_.pop_back();
    const Index other = (*patch_)[i].is_overrun ? -1 : patch_->find_crossing(i);
    if (other < 0 || !resolve_pair(i, other)) continue;
    unchecked_.push_back(i);
    any = true;
  }
  return any;
}

/// Removes the crossing of segments a and b, and returns whether anything changed.
bool CrossingGuard::resolve_pair(Index a, Index b) {
  if (cut_back_if_overrun(a, b) || cut_back_if_overrun(b, a)) return true;
  Patch& patch = *patch_;
  const std::array ends{a, patch[a].receiver, b, patch[b].receiver};
  float damping = 0.0F;
  for (const Index node : ends) damping = std::max(damping, patch[node].state.damping);
  bool any_held = false;
  // A segment that is moving away from the other may go on.
  const bool a_advances = crosses(patch.planned_segment(a), patch.segment(b));
  const bool b_advances = crosses(patch.planned_segment(b), patch.segment(a));
  if (a_advances || !b_advances) any_held = hold_segment(a);
  if (b_advances || !a_advances) any_held = hold_segment(b) || any_held;
  if (damping >= damping_to_release_anchor) {
    for (const Index node : ends) release_anchor(node);
  }
  const Index source = is_unpinned_source(a) ? a : b;
  if (!is_unpinned_source(source) || (any_held && damping < damping_to_remove_source))
    return any_held;
  cut_back(source, 1.0);
  return true;
}

bool CrossingGuard::is_unpinned_source(Index node) const {
  return (*patch_)[node].donor_count == 0 && !(*patch_)[node].is_pinned;
}

/// Cuts a source back if the segment `other` has passed over it.
bool CrossingGuard::cut_back_if_overrun(Index source, Index other) {
  if (!is_unpinned_source(source)) return false;
  const Patch& patch = *patch_;
  const Segment stream = patch.planned_segment(source);
  const Segment after = patch.planned_segment(other);
  const double side = side_of(after, stream.from);
  if (side * side_of(patch.segment(other), stream.from) > 0.0) return false;
  cut_back(source, core::greater(side / (side - side_of(after, stream.to)), 0.0));
  return true;
}

/// Moves a source down its segment to half a mean segment past `fraction` of it, or removes it if
/// little would be left.
void CrossingGuard::cut_back(Index source, double fraction) {
  Patch& patch = *patch_;
  PatchNode& node = patch[source];
  const Point along = patch.along(source);
  fraction += 0.5 * patch.settings.mean_segment / norm(along);
  const Point position = patch.clamp_to_tile(node.position + fraction * along);
  ++patch.events.overrun_sources;
  if (fraction < 0.8 && position != node.position && position != patch[node.receiver].position) {
    node.position = node.target = position;
    watch(source);
    patch.queue(source);
  } else {
    node.is_overrun = true;
    overrun_.push_back(source);
  }
}

bool CrossingGuard::cancel_move(Index node) {
  PatchNode& moving = (*patch_)[node];
  if (moving.target == moving.position) return false;
  moving.target = moving.position;
  watch(node);
  patch_->for_donors(node, [&](Index donor) { watch(donor); });
  return true;
}

/// Cancels the moves of a segment's ends and shortens their next few. Returns whether they had any.
bool CrossingGuard::hold_segment(Index i) {
  bool any = false;
  for (const Index node : {i, (*patch_)[i].receiver}) {
    if (!cancel_move(node)) continue;
    float& damping = (*patch_)[node].state.damping;
    damping = std::clamp(damping_growth * damping, 1.0F, max_damping);
    any = true;
  }
  return any;
}

void CrossingGuard::release_anchor(Index node) {
  PatchNode& anchor = (*patch_)[node];
  if (!anchor.state.is_anchor) return;
  anchor.state.is_anchor = false;
  if (anchor.donor_count > 0) anchor.source_discharge = 0.0;
  patch_->queue(node);
}

void CrossingGuard::remove_overrun_sources() {
  for (const Index source : overrun_) patch_->remove(source);
  overrun_.clear();
}

}  // namespace thalweg::drainage::migration
