#include "drainage/relax_descent.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "core/elementary.hpp"
#include "drainage/relax_junctions.hpp"

namespace thalweg::drainage::migration {
namespace {

/// A component is left alone after this many steps in a row that gain nothing.
constexpr int max_idle_steps = 12;

/// This is the relative rounding error of a component's power.
constexpr double power_rounding = 1e-12;

/// A component is brought within this fraction of the tolerance, so that small changes of its
/// discharge don't put it outside again.
constexpr double tolerance_margin = 0.5;

/// A force F at the ends of a segment adds this times F / L to its lengthwise stiffness. More
/// damping takes more steps, and with less, streams overshoot and overrun more sources.
constexpr double lengthwise_damping = 0.3;

/// No step is longer than the first of these, and the diagonal damping alone would allow the
/// second. Both are in mean segment lengths.
constexpr double longest_step = 1.5;
constexpr double damped_step = 3.0;

Stiffness stiffness_of(Point direction, double lengthwise, double sideways) {
  const double more = lengthwise - sideways;
  return {sideways + more * direction.x * direction.x, more * direction.x * direction.y,
          sideways + more * direction.y * direction.y};
}

}  // namespace

std::size_t Descent::visit(Index segment) {
  collect(segment);
  double before = power_at_targets();
  update_weights();
  if (split_nodes()) {
    collect(segment);
    before = power_at_targets();
    update_weights();
  }
  if (size() > 2 && find_forces()) {
    solve();
    const double limit = before * (1.0 + power_rounding);
    if (line_search(limit)) avoid_crossings(limit);
    commit(power_ < before * (1.0 - power_rounding));
  }
  return members_.size();
}

void Descent::collect(Index segment) {
  Patch& patch = *patch_;
  while (patch.is_movable(patch[segment].receiver)) segment = patch[segment].receiver;
  members_.clear();
  const auto add = [&](Index node, Index receiver) {
    Member& member = members_.emplace_back();
    member.node = node;
    member.receiver = receiver;
    member.target = patch[node].position;
    member.source_discharge = patch[node].source_discharge;
  };
  add(patch[segment].receiver, 0);
  add(segment, 0);
  for (Index k = 1; k < size(); ++k) {
    const Index node = members_[k].node;
    patch[node].visited_in = patch.sweep();
    if (patch.is_movable(node)) {
      members_[k].first_donor = size();
      members_[k].donor_count = patch[node].donor_count;
      patch.for_donors(node, [&](Index donor) { add(donor, k); });
    } else {
      patch.for_donors(node,
                       [&](Index donor) { members_[k].source_discharge += patch[donor].outflow; });
    }
  }
}

/// Returns the power in the component, plus what its lengths add downstream of it, to first order.
double Descent::power_at_targets() {
  const PowerLaw law = patch_->settings.law;
  const std::size_t count = members_.size();
  if (discharges_.size() < 2 * count) {
    discharges_.resize(2 * count);
    costs_.resize(2 * count);
  }
  for (std::size_t k = 0; k < count; ++k) discharges_[2 * k] = members_[k].source_discharge;
  total_length_ = 0.0;
  for (std::size_t k = count - 1; k > 0; --k) {
    Member& member = members_[k];
    const auto receiver = static_cast<std::size_t>(member.receiver);
    member.length = norm(members_[receiver].target - member.target);
    total_length_ += member.length;
    discharges_[2 * k + 1] = discharges_[2 * k] + law.alpha * member.length;
    discharges_[2 * receiver] += discharges_[2 * k + 1];
  }
  core::math::raise({&discharges_[2], 2 * count - 2}, law.exponent, {&costs_[2], 2 * count - 2});
  double power = total_length_ * (*patch_)[members_[0].node].downstream_cost;
  for (std::size_t k = 1; k < count; ++k) {
    power += power_of_(members_[k].length, discharges_[2 * k], discharges_[2 * k + 1],
                       costs_[2 * k], costs_[2 * k + 1]);
  }
  return power_ = power;
}

/// Stores the flow in the patch, and queues the neighbouring components for which it has changed.
void Descent::update_weights() {
  Patch& patch = *patch_;
  const double tolerance = patch.settings.tolerance;
  const Index root = members_[0].node;
  if (std::abs(discharges_[3] - patch[members_[1].node].outflow) > tolerance * patch[root].outflow)
    patch.queue(root);
  for (std::size_t k = 1; k < members_.size(); ++k) {
    Member& member = members_[k];
    PatchNode& node = patch[member.node];
    node.outflow = discharges_[2 * k + 1];
    node.outflow_cost = costs_[2 * k + 1];
    member.weight = patch.weight(member.node);
    const double previous = std::exchange(node.downstream_cost, member.weight - costs_[2 * k]);
    if (member.is_free()) continue;
    patch.for_donors(member.node, [&](Index donor) {
      if (std::abs(node.downstream_cost - previous) > tolerance * patch.weight(donor))
        patch.queue(donor);
    });
  }
}

bool Descent::split_nodes() {
  Patch& patch = *patch_;
  bool any = false;
  for (Index k = 0; k < size(); ++k) {
    const PatchNode& node = patch[members_[k].node];
    const bool may_split = members_[k].is_free() ? node.donor_count > 2 : node.donor_count > 0;
    any = (may_split && try_split(patch, members_[k].node)) || any;
  }
  return any;
}

/// Finds the residual force on each free member, and returns whether a step is needed.
bool Descent::find_forces() {
  if (equations_.size() < members_.size()) equations_.resize(members_.size());
  const double tolerance = tolerance_margin * patch_->settings.tolerance;
  bool is_needed = false;
  for (Index k = size() - 1; k > 0; --k) {
    const Member& member = members_[k];
    Equation& equation = equations_[k];
    const double inverse_length = 1.0 / member.length;
    equation.direction = inverse_length * (members_[member.receiver].target - member.target);
    equation.sideways = member.weight * inverse_length;
    equation.force_size = 0.0;
    if (!member.is_free()) continue;
    equation.force = member.weight * equation.direction;
    double min_weight = std::numeric_limits<double>::infinity();
    for (Index d = member.first_donor; d < member.first_donor + member.donor_count; ++d) {
      equation.force = equation.force - members_[d].weight * equations_[d].direction;
      min_weight = core::lesser(min_weight, members_[d].weight);
    }
    equation.force_size = norm(equation.force);
    // A bend needs a step even if it is straight, since the step removes it.
    is_needed =
        is_needed || member.donor_count == 1 || equation.force_size > tolerance * min_weight;
  }
  return is_needed;
}

/// Eliminates a member's donors from its equation, and leaves in `step` the move that it would make
/// if its receiver stood still.
void Descent::eliminate(Index k, double mean_segment) {
  const PowerLaw law = patch_->settings.law;
  const Member& member = members_[k];
  const PatchNode& node = (*patch_)[member.node];
  Equation& equation = equations_[k];
  const double forces = equation.force_size + equations_[member.receiver].force_size;
  const double damping = core::lesser(member.weight, lengthwise_damping * forces) / member.length;
  const double growth = law.exponent * law.alpha * node.outflow_cost / node.outflow;
  equation.segment = stiffness_of(equation.direction, damping + growth + 1e-7 * equation.sideways,
                                  equation.sideways);
  equation.step = {};
  if (!member.is_free()) {
    equation.condensed = equation.segment;
    return;
  }
  const double diagonal_damping =
      equation.force_size / (damped_step * mean_segment) + node.state.damping * equation.sideways;
  Stiffness upstream{diagonal_damping, 0.0, diagonal_damping};
  Point load = equation.force;
  for (Index d = member.first_donor; d < member.first_donor + member.donor_count; ++d) {
    upstream = upstream + equations_[d].condensed;
    load = load + equations_[d].segment * equations_[d].step;
  }
  equation.compliance = (upstream + equation.segment).inverse();
  equation.step = equation.compliance * load;
  // This form of the Schur complement, for two springs in series, has no cancellation.
  const Point first = equation.segment * (equation.compliance * Point{upstream.xx, upstream.xy});
  const Point second = equation.segment * (equation.compliance * Point{upstream.xy, upstream.yy});
  equation.condensed = {first.x, 0.5 * (first.y + second.x), second.y};
}

void Descent::solve() {
  const double mean_segment = std::max(patch_->settings.mean_segment, total_length_ / (size() - 1));
  const double longest = longest_step * mean_segment;
  equations_[0] = {};
  for (Index k = size() - 1; k > 0; --k) eliminate(k, mean_segment);
  for (Index k = 1; k < size(); ++k) {
    if (!members_[k].is_free()) continue;
    Equation& equation = equations_[k];
    const Point receivers_step = equations_[members_[k].receiver].step;
    equation.step = equation.step + equation.compliance * (equation.segment * receivers_step);
  }
  for (Index k = 1; k < size(); ++k) {
    if (!members_[k].is_free()) continue;
    Equation& equation = equations_[k];
    const double distance = norm(equation.step);
    if (distance <= longest) continue;
    equation.step = std::isfinite(distance) ? (longest / distance) * equation.step : Point{};
  }
}

/// Halves the step until the power is at most `limit`, and returns whether it got there.
bool Descent::line_search(double limit) {
  const Patch& patch = *patch_;
  for (unsigned halvings = 0; halvings < 15; ++halvings) {
    const double scale = 1.0 / (1U << halvings);
    for (Index k = size() - 1; k > 0; --k) {
      Member& member = members_[k];
      member.is_merged = false;
      member.target = patch.clamp_to_tile(patch[member.node].position + scale * equations_[k].step);
    }
    // A merge doesn't shrink with the step, so the shortest steps are tried without any.
    if (halvings < 6) {
      for (Index k = size() - 1; k > 0; --k) pull_onto_leaf(k);
      for (Index k = 1; k < size(); ++k) merge_if_near_receiver(k);
    }
    if (power_at_targets() <= limit) return true;
  }
  return false;
}

/// Returns the resultant of the weights of a member's donors, if it stood at `position`.
Point Descent::donors_pull(Index k, Point position) const {
  Point pull;
  const Member& member = members_[k];
  for (Index d = member.first_donor; d < member.first_donor + member.donor_count; ++d)
    pull = pull + members_[d].weight * unit(members_[d].target - position);
  return pull;
}

bool Descent::are_near(Point a, Point b) const {
  const double shortest = short_segment_fraction * patch_->settings.mean_segment;
  return squared(a - b) < shortest * shortest;
}

/// Returns whether two points are so near that rounding would blur the direction between them.
bool Descent::coincide(Point a, Point b) const { return are_near(1e6 * (a - b), {}); }

/// Moves a junction onto the leaf k just above it, if its other segments can't pull it away.
void Descent::pull_onto_leaf(Index k) {
  const Member& leaf = members_[k];
  Member& junction = members_[leaf.receiver];
  if (!are_near(leaf.target, junction.target) || leaf.is_free() || junction.donor_count < 2 ||
      junction.is_merged)
    return;
  const Point pull = donors_pull(leaf.receiver, leaf.target) +
                     junction.weight * unit(members_[junction.receiver].target - leaf.target);
  junction.is_merged = norm(pull) <= leaf.weight || coincide(junction.target, leaf.target);
  if (junction.is_merged) junction.target = leaf.target;
}

/// Moves a member onto its receiver if it is a bend that is nearly straight, or a junction that is
/// near and that its donors can't pull away.
void Descent::merge_if_near_receiver(Index k) {
  Member& member = members_[k];
  const Member& receiver = members_[member.receiver];
  if (!member.is_free() || member.is_merged || receiver.is_merged) return;
  if (member.donor_count == 1) {
    const Segment chord{members_[member.first_donor].target, receiver.target};
    member.is_merged = are_near(chord.at(chord.project(member.target)), member.target);
  } else if (are_near(member.target, receiver.target)) {
    member.is_merged = norm(donors_pull(k, receiver.target)) <= member.weight ||
                       coincide(member.target, receiver.target);
  }
  if (member.is_merged) member.target = receiver.target;
}

/// Sets the nodes' targets to as much of the step as crosses nothing and keeps within `limit`.
void Descent::avoid_crossings(double limit) {
  Patch& patch = *patch_;
  for (const Member& member : members_) patch[member.node].target = member.target;
  for (Index k = 1; k < size(); ++k) {
    const PatchNode& node = patch[members_[k].node];
    const PatchNode& receiver = patch[node.receiver];
    if (node.target != node.position || receiver.target != receiver.position)
      guard_.watch(members_[k].node);
  }
  if (!guard_.resolve()) return;
  for (Member& member : members_) member.target = patch[member.node].target;
  // Holding some nodes may have cost more than the moves of the others gain.
  if (power_at_targets() <= limit) return;
  for (const Member& member : members_) guard_.cancel_move(member.node);
  guard_.resolve();
}

void Descent::commit(bool has_gained) {
  Patch& patch = *patch_;
  PatchNode& lowest = patch[members_[1].node];
  lowest.idle_steps = has_gained ? 0 : lowest.idle_steps + 1;
  if (lowest.idle_steps < max_idle_steps) patch.queue(members_[1].node);
  for (Index k = 1; k < size(); ++k) {
    PatchNode& node = patch[members_[k].node];
    node.position = node.target;
    node.state.damping = node.state.damping < 0.01F ? 0.0F : node.state.damping / 4.0F;
  }
  for (Index k = size() - 1; k > 0; --k) {
    const Index node = members_[k].node;
    if (patch.along(node) == Point{} && !patch[node].is_overrun) patch.merge_into_receiver(node);
  }
  guard_.remove_overrun_sources();
}

}  // namespace thalweg::drainage::migration
