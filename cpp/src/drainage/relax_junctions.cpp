#include "drainage/relax_junctions.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

namespace thalweg::drainage::migration {
namespace {

/// A node may split and merge again only this often, so that every run ends.
constexpr std::uint8_t max_splits = 12;

/// A split moves a node by at most this fraction of the mean segment.
constexpr double longest_split = 0.25;

/// Two donors of a node, and the position at which they would join upstream of it.
struct JunctionSplit {
  Index first_donor = -1;
  Index second_donor = -1;
  Point position;
};

/// Returns the negative of the gradient of power at a node that is not an outlet.
Point force_on(const Patch& patch, Index node) {
  Point force = patch.weight(node) * unit(patch.along(node));
  patch.for_donors(
      node, [&](Index donor) { force = force - patch.weight(donor) * unit(patch.along(donor)); });
  return force;
}

/// Returns a node's donors in the order of their directions, starting from that of the outflow.
std::vector<std::pair<double, Index>> donors_by_angle(const Patch& patch, Index node) {
  const Point out = patch.is_outlet(node) ? Point{1.0, 0.0} : unit(patch.along(node));
  std::vector<std::pair<double, Index>> fan;
  fan.reserve(patch[node].donor_count);
  patch.for_donors(node, [&](Index donor) {
    const Point upstream = -1.0 * unit(patch.along(donor));
    const double versine = 1.0 - dot(out, upstream);  // It rises with the angle, up to 180 degrees.
    fan.emplace_back(cross(out, upstream) >= 0.0 ? versine : 4.0 - versine, donor);
  });
  std::ranges::sort(fan);
  return fan;
}

/// Two neighbouring donors join upstream of a node if their resultant pull exceeds the weight of
/// the segment that they would share.
std::optional<JunctionSplit> find_junction_split(const Patch& patch, Index node) {
  if (patch[node].donor_count < (patch.is_free(node) ? 3 : 2)) return std::nullopt;
  const StepSettings& settings = patch.settings;
  const auto fan = donors_by_angle(patch, node);
  std::optional<JunctionSplit> best;
  double largest_excess = 0.0;
  for (std::size_t k = 0; k + (patch.is_outlet(node) ? 0 : 1) < fan.size(); ++k) {
    const Index a = fan[k].second;
    const Index b = fan[(k + 1) % fan.size()].second;
    const double stiffness_a = patch.weight(a) / norm(patch.along(a));
    const double stiffness_b = patch.weight(b) / norm(patch.along(b));
    const Point pull = -stiffness_a * patch.along(a) - stiffness_b * patch.along(b);
    const double excess = norm(pull) - settings.law.cost(patch[a].outflow + patch[b].outflow) -
                          patch[node].downstream_cost;
    const double least = settings.split_tolerance * std::min(patch.weight(a), patch.weight(b));
    if (excess < std::max(largest_excess, least)) continue;
    const double distance =
        std::min(excess / (stiffness_a + stiffness_b), longest_split * settings.mean_segment);
    const Point position = patch[node].position + distance * unit(pull);
    if (position == patch[node].position) continue;
    best = {a, b, position};
    largest_excess = excess;
  }
  return best;
}

/// An anchor leaves its source behind if its stream pulls harder than that source would resist.
/// Returns the position to which the stream moves.
std::optional<Point> find_source_split(const Patch& patch, Index node) {
  const PatchNode& anchor = patch[node];
  if (!anchor.state.is_anchor || anchor.donor_count == 0 || anchor.source_discharge == 0.0 ||
      patch.is_outlet(node))
    return std::nullopt;
  const Point force = force_on(patch, node);
  const double resistance =
      patch.settings.law.cost(anchor.source_discharge) + anchor.downstream_cost;
  const double excess = norm(force) - resistance;
  if (excess < 0.05 * resistance) return std::nullopt;
  double stiffness = patch.weight(node) / norm(patch.along(node));
  patch.for_donors(
      node, [&](Index donor) { stiffness += patch.weight(donor) / norm(patch.along(donor)); });
  const double distance = std::min(excess / stiffness, longest_split * patch.settings.mean_segment);
  const Point position = anchor.position + distance * unit(force);
  if (position == anchor.position) return std::nullopt;
  return position;
}

/// Moves a node, unless one of its segments would then cross another or have no length.
bool try_move(Patch& patch, Index node, Point position) {
  const auto for_segments = [&](const auto& visit) {
    visit(node);
    patch.for_donors(node, visit);
  };
  const auto aim_at = [&](Point target) {
    patch[node].target = target;
    for_segments([&](Index i) { patch.update_box(i); });
  };
  aim_at(patch.clamp_to_tile(position));
  bool is_clear = true;
  for_segments([&](Index i) {
    const Segment segment = patch.planned_segment(i);
    is_clear = is_clear && segment.from != segment.to && patch.find_crossing(i) < 0;
  });
  if (!is_clear) aim_at(patch[node].position);
  patch[node].position = patch[node].target;
  return is_clear;
}

/// Adds a donor with the given discharge, at the position of `node`.
Index add_flowing_donor(Patch& patch, Index node, double discharge) {
  const Index donor = patch.add_donor(node);
  patch[donor].outflow = discharge;
  patch[donor].outflow_cost = patch.settings.law.cost(discharge);
  patch[donor].downstream_cost = patch[node].downstream_cost;
  return donor;
}

bool split_junction(Patch& patch, Index node, const JunctionSplit& split) {
  const Index junction = add_flowing_donor(
      patch, node, patch[split.first_donor].outflow + patch[split.second_donor].outflow);
  patch[junction].state.splits = patch[node].state.splits;
  patch.set_receiver(split.first_donor, junction);
  patch.set_receiver(split.second_donor, junction);
  if (!try_move(patch, junction, split.position)) {
    patch.remove(junction);
    return false;
  }
  ++patch.events.split_junctions;
  return true;
}

bool split_source(Patch& patch, Index anchor, Point position) {
  const Index source = add_flowing_donor(patch, anchor, patch[anchor].source_discharge);
  if (!try_move(patch, anchor, position)) {
    patch.remove(source);
    return false;
  }
  patch[source].source_discharge = std::exchange(patch[anchor].source_discharge, 0.0);
  patch[anchor].state.is_anchor = false;
  return true;
}

}  // namespace

bool is_in_equilibrium(const Patch& patch, Index node) {
  if (patch.is_free(node)) {
    if (patch[node].donor_count == 1) return false;
    double min_weight = patch.weight(patch[node].first_donor);
    patch.for_donors(node,
                     [&](Index donor) { min_weight = std::min(min_weight, patch.weight(donor)); });
    if (norm(force_on(patch, node)) > patch.settings.tolerance * min_weight) return false;
  }
  return patch[node].state.splits >= max_splits ||
         (!find_junction_split(patch, node) && !find_source_split(patch, node));
}

bool try_split(Patch& patch, Index node) {
  if (patch[node].is_pinned || patch[node].state.splits >= max_splits) return false;
  const std::optional<JunctionSplit> junction = find_junction_split(patch, node);
  const std::optional<Point> position = junction ? std::nullopt : find_source_split(patch, node);
  if (!junction && !position) return false;
  ++patch[node].state.splits;
  const bool has_split =
      junction ? split_junction(patch, node, *junction) : split_source(patch, node, *position);
  patch.queue_around(node);
  return has_split;
}

}  // namespace thalweg::drainage::migration
