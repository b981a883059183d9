#include "drainage/descent.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <tuple>
#include <utility>

#include "core/elementary.hpp"

namespace thalweg::drainage::detail {
namespace {

namespace core = thalweg::detail;

/// Bounds how often one junction may part and merge again, so that every run ends.
constexpr std::uint8_t most_splits = 12;
constexpr int most_idle_steps = 12;

/// A rise of power by this share is a rounding error.
constexpr double noise = 1e-13;

struct Symmetric {
  double xx = 0.0;
  double xy = 0.0;
  double yy = 0.0;

  Point operator*(Point p) const { return {xx * p.x + xy * p.y, xy * p.x + yy * p.y}; }
  Symmetric operator+(const Symmetric& b) const { return {xx + b.xx, xy + b.xy, yy + b.yy}; }
  [[nodiscard]] Symmetric inverse() const {
    const double scale = 1.0 / (xx * yy - xy * xy);
    return {scale * yy, -scale * xy, scale * xx};
  }
};

Symmetric stiffness(Point along, double lengthwise, double sideways) {
  const double more = lengthwise - sideways;
  return {sideways + more * along.x * along.x, more * along.x * along.y,
          sideways + more * along.y * along.y};
}

}  // namespace

struct Descent::Work {
  Polyline start;  ///< The basin's points, with new junctions moved off their twins.
  Flow flow;
  Polyline gradient;
  Polyline step;

  void evaluate(const Basin& own, Law law) {
    flow.update(own, start, law);
    flow.find_weights(own);
    flow.exact_gradient(own, gradient);
  }
};

Descent::Descent(Basin& own, const RelaxOptions& options, double mean_segment)
    : basin(&own),
      law_(law_of(options.hydrology)),
      mean_segment_(mean_segment),
      tolerance_(options.tolerance),
      anchors_(options.anchor) {
  ended.resize(basin->next.size());
  remove_empty_segments();
}

void Descent::remove_empty_segments() {
  bool any = false;
  for (Index i = 0; i < basin->segments(); ++i) {
    const Segment s = basin->segment(i);
    const bool is_junction = basin->inflows[i] > 1;
    if (s.from == s.to && ended[i] == 0 && !basin->is_free(i) && anchors_) {
      basin->cargo[basin->next[i]].is_anchor = true;
      basin->spring[basin->next[i]] += dry_ ? 0.0 : basin->spring[i];
    }
    events.short_sources +=
        static_cast<std::uint64_t>(s.from == s.to && ended[i] == 0 && basin->inflows[i] == 0);
    if (s.from == s.to) ended[i] = 1;
    any = any || ended[i] != 0;
    events.merged_junctions += static_cast<std::uint64_t>(ended[i] != 0 && is_junction);
  }
  if (any) basin->remove(ended);
  Flow flow;
  flow.update(*basin, basin->points, law_);
  power = flow.power(law_);
}

void Descent::dry_anchors() {
  dry_ = true;
  for (Index i = 0; i < basin->segments(); ++i) {
    if (basin->inflows[i] == 0 || basin->spring[i] == 0.0) continue;
    basin->spring[i] = 0.0;
    stop.reset();
  }
  idle_steps_ = 0;
  ended.assign(basin->next.size(), 0);
  remove_empty_segments();
}

/// An anchor becomes a source again if its stream pulls harder than the source resists.
void Descent::revive_sources(Work& work, Index mouth) const {
  const Flow& flow = work.flow;
  for (Index i = 0; i < mouth; ++i) {
    Basin::Cargo& cargo = basin->cargo[i];
    if (!cargo.is_anchor || basin->inflows[i] == 0 || basin->spring[i] == 0.0 ||
        cargo.splits >= most_splits)
      continue;
    const double resistance = core::math::pow(basin->spring[i], law_.exponent) + flow.below[i];
    const double excess = norm(at(work.gradient, i)) - resistance;
    const Point home = at(work.start, i);
    const double distance =
        std::min(0.2 * flow.length[i] * excess / flow.weight[i], 0.25 * mean_segment_);
    const Point place = home - distance * unit(at(work.gradient, i));
    if (excess < 0.05 * resistance || place == home) continue;
    cargo.is_anchor = false;
    ++cargo.splits;
    put(work.start, i, place);
    basin->add(home, i, std::exchange(basin->spring[i], 0.0), {});
    core::append(work.start, home);
  }
}

/// Two neighbouring inflows join upstream of a node if they pull harder than their sum resists.
bool Descent::split_junctions(Work& work) {
  const Flow& flow = work.flow;
  std::vector<std::tuple<Index, double, Index>> fan;
  for (Index i = 0; i < basin->segments(); ++i) {
    const Index node = basin->next[i];
    if (basin->inflows[node] < (basin->is_free(node) ? 3 : 2)) continue;
    if (basin->cargo[node].splits >= most_splits) continue;
    const Point back = -1.0 * at(flow.direction, i);
    const Point out = basin->is_free(node) ? at(flow.direction, node) : Point{1.0, 0.0};
    fan.emplace_back(node, core::math::atan2(-cross(out, back), -dot(out, back)), i);
  }
  std::ranges::sort(fan);
  const Index mouth = basin->segments();
  for (std::size_t first = 0; first < fan.size();) {
    const Index node = std::get<0>(fan[first]);
    const auto count = static_cast<std::size_t>(basin->inflows[node]);
    const bool is_open = node == mouth || basin->cargo[node].is_anchor;
    std::tuple<double, Index, Index, Point> best{0.0, -1, -1, {}};
    for (std::size_t k = 0; k + (is_open ? 0 : 1) < count; ++k) {
      const Index a = std::get<2>(fan[first + k]);
      const Index b = std::get<2>(fan[first + (k + 1) % count]);
      const Point pull =
          -flow.weight[a] * at(flow.direction, a) - flow.weight[b] * at(flow.direction, b);
      const double resistance =
          core::math::pow(flow.leaving[a] + flow.leaving[b], law_.exponent) + flow.below[node];
      const double excess = norm(pull) - resistance;
      if (excess <
          std::max(std::get<0>(best), 10.0 * tolerance_ * std::min(flow.weight[a], flow.weight[b])))
        continue;
      const double distance =
          excess / (flow.weight[a] / flow.length[a] + flow.weight[b] / flow.length[b]);
      const Point place =
          at(work.start, node) + std::min(distance, 0.25 * mean_segment_) * unit(pull);
      if (place != at(work.start, node)) best = {excess, a, b, place};
    }
    first += count;
    const auto [excess, a, b, place] = best;
    if (a < 0) continue;
    const std::uint8_t splits = ++basin->cargo[node].splits;
    const Index twin = basin->add(at(basin->points, node), node, 0.0, {0.0, 0.0F, splits});
    basin->next[a] = basin->next[b] = twin;
    core::append(work.start, place);
    ++events.split_junctions;
  }
  if (basin->segments() == mouth) revive_sources(work, mouth);
  if (basin->segments() == mouth) return false;
  const std::vector<Index> number = basin->reorder(mouth);
  const Polyline unsorted = work.start;
  for (std::size_t i = 0; i < number.size(); ++i) put(work.start, number[i], at(unsorted, i));
  return true;
}

double Descent::largest_force(const Work& work) const {
  double largest = 0.0;
  for (Index i = 0; i < basin->segments(); ++i) {
    const Index next = basin->next[i];
    const double force = basin->is_free(next) ? squared(at(work.gradient, next)) : 0.0;
    largest = core::greater(largest, force / (work.flow.weight[i] * work.flow.weight[i]));
  }
  return std::sqrt(largest);
}

void Descent::solve(Work& work) const {
  const Flow& flow = work.flow;
  const Index count = basin->segments();
  std::vector<double> force(count + 1);
  double total = 0.0;
  for (Index i = 0; i < count; ++i) {
    force[i] = basin->is_free(i) ? norm(at(work.gradient, i)) : 0.0;
    total += flow.length[i];
  }
  const double reach = 0.5 * std::max(mean_segment_, total / count);
  const auto spring_of = [&](Index i) {
    const double sideways = flow.weight[i] / flow.length[i];
    const double damping =
        core::lesser(sideways, (force[i] + force[basin->next[i]]) / flow.length[i]);
    const double growth = law_.exponent * law_.alpha * flow.cost_leaving[i] / flow.leaving[i];
    return stiffness(at(flow.direction, i), damping + growth + 1e-7 * sideways, sideways);
  };

  // Each node is eliminated into its receiver; `held` then keeps the inverse of its block.
  std::vector<Symmetric> held(count + 1);
  Polyline& step = work.step;
  step.x.assign(count + 1, 0.0);
  step.y.assign(count + 1, 0.0);
  for (Index i = 0; i < count; ++i) {
    const Index next = basin->next[i];
    const Symmetric spring = spring_of(i);
    if (!basin->is_free(i)) {
      held[next] = held[next] + spring;
      continue;
    }
    const double drag =
        force[i] / reach + basin->cargo[i].caution * flow.weight[i] / flow.length[i];
    const Symmetric above = held[i] + Symmetric{drag, 0.0, drag};
    held[i] = (above + spring).inverse();
    const Point first = spring * (held[i] * Point{above.xx, above.xy});
    const Point second = spring * (held[i] * Point{above.xy, above.yy});
    held[next] = held[next] + Symmetric{first.x, 0.5 * (first.y + second.x), second.y};
    put(step, i, held[i] * (at(step, i) - at(work.gradient, i)));
    put(step, next, at(step, next) + spring * at(step, i));
  }
  put(step, count, {});
  for (Index i = count - 1; i >= 0; --i) {
    put(step, i,
        basin->is_free(i) ? at(step, i) + held[i] * (spring_of(i) * at(step, basin->next[i]))
                          : Point{});
  }
  for (Index i = 0; i < count; ++i) {
    const double size = norm(at(step, i));
    if (size <= 2.0 * reach) continue;
    put(step, i, std::isfinite(size) ? (2.0 * reach / size) * at(step, i) : Point{});
  }
}

/// Leaves the nodes whose step would change no force that matters, so they need no check either.
void Descent::drop_needless_moves(Work& work) const {
  const Flow& flow = work.flow;
  std::vector<double> weakest = flow.weight;
  std::vector<double> springs(weakest.size());
  for (Index i = 0; i < basin->segments(); ++i) {
    const Index next = basin->next[i];
    const double own = flow.weight[i] / flow.length[i];
    if (norm(at(work.step, i)) * (springs[i] + own) < 0.02 * tolerance_ * weakest[i])
      put(work.step, i, {});
    weakest[next] = core::lesser(weakest[next], flow.weight[i]);
    springs[next] += own;
  }
}

/// Moves a junction onto a source or an anchor just above it, if its other streams can't resist.
std::vector<bool> Descent::pull_onto_fixed_nodes(const Work& work) {
  const double shortest = short_share * mean_segment_;
  const Index count = basin->segments();
  std::vector<bool> moved(count + 1);
  std::vector<Index> onto(count + 1, -1);
  for (Index i = 0; i < count; ++i) {
    const Index next = basin->next[i];
    if (basin->is_free(i) || !basin->is_free(next) || basin->inflows[next] < 2) continue;
    if (squared(at(target, next) - at(target, i)) < shortest * shortest) onto[next] = i;
  }
  std::vector<Point> pull(count + 1);
  for (Index i = 0; i < count; ++i) {
    const Index next = basin->next[i];
    if (onto[i] >= 0) {
      const Point place = at(target, onto[i]);
      moved[i] = norm(pull[i] + work.flow.weight[i] * unit(at(target, next) - place)) <=
                 work.flow.weight[onto[i]];
      if (moved[i]) put(target, i, place);
    }
    if (onto[next] >= 0)
      pull[next] = pull[next] + work.flow.weight[i] * unit(at(target, i) - at(target, onto[next]));
  }
  return moved;
}

void Descent::merge_near_nodes(const Work& work) {
  const double shortest = short_share * mean_segment_;
  const Index count = basin->segments();
  const auto length = [&](Index i) { return norm(at(target, basin->next[i]) - at(target, i)); };
  std::vector<bool> merged = pull_onto_fixed_nodes(work);
  std::vector<Index> inflow(count + 1, -1);
  std::vector<Point> pull(count + 1);
  for (Index i = 0; i < count; ++i) {
    const Index next = basin->next[i];
    inflow[next] = i;
    if (basin->inflows[next] < 2 || length(next) >= shortest) continue;
    pull[next] =
        pull[next] + work.flow.weight[i] * unit(at(target, i) - at(target, basin->next[next]));
  }
  for (Index i = count - 1; i >= 0; --i) {
    const Index next = basin->next[i];
    if (merged[next] || merged[i] || !basin->is_free(i)) continue;
    if (basin->inflows[i] == 1) {
      const Segment chord{at(target, inflow[i]), at(target, next)};
      merged[i] = norm(chord.at(chord.project(at(target, i))) - at(target, i)) < shortest;
    } else if (length(i) < shortest) {
      merged[i] = norm(pull[i]) <= work.flow.weight[i] || length(i) < 1e-6 * shortest;
    }
    if (merged[i]) put(target, i, at(target, next));
  }
}

void Descent::propose() {
  Work work{basin->points, {}, {}, {}};
  work.evaluate(*basin, law_);
  if (split_junctions(work)) {
    work.evaluate(*basin, law_);
  } else if (largest_force(work) <= tolerance_) {
    stop = Stop::converged;
    return;
  }
  solve(work);
  drop_needless_moves(work);
  target = work.start;
  for (scale_ = std::min(1.0, 2.0 * scale_);; scale_ /= 2.0) {
    for (std::size_t i = 0; i < target.size(); ++i)
      put(target, i, at(work.start, i) + scale_ * at(work.step, i));
    ended.assign(target.size(), 0);
    merge_near_nodes(work);
    if (is_downhill()) return;
    if (scale_ < 1e-4) break;
  }
  hold_all();
}

bool Descent::is_downhill() {
  Flow flow;
  flow.update(*basin, target, law_);
  return flow.power(law_) <= power * (1.0 + noise);
}

void Descent::hold(Index node) {
  put(target, node, at(basin->points, node));
  basin->cargo[node].caution = std::clamp(8.0F * basin->cargo[node].caution, 1.0F, 1e6F);
}

void Descent::hold_all() {
  for (Index i = 0; i < basin->segments(); ++i) {
    if (basin->is_free(i)) put(target, i, at(basin->points, i));
  }
  scale_ = std::max(scale_ / 4.0, 1e-4);
}

void Descent::start_moving() {
  if (is_moving()) return;
  target = basin->points;
  ended.assign(target.size(), 0);
}

void Descent::release_anchor(Index node) {
  start_moving();
  basin->cargo[node].is_anchor = false;
  if (basin->inflows[node] > 0) basin->spring[node] = 0.0;
}

void Descent::cut_back(Index source, double t) {
  start_moving();
  const Segment whole{at(target, source), at(target, basin->next[source])};
  const double share = t + 0.5 * mean_segment_ / norm(whole.to - whole.from);
  if (share < 0.8) {
    put(target, source, whole.at(share));
  } else {
    ended[source] = 1;
  }
  ++events.overrun_sources;
}

void Descent::commit() {
  const double before = power;
  basin->points = std::exchange(target, {});
  for (Basin::Cargo& cargo : basin->cargo)
    cargo.caution = cargo.caution < 0.01F ? 0.0F : cargo.caution / 4.0F;
  remove_empty_segments();
  idle_steps_ = power < before * (1.0 - noise) ? 0 : idle_steps_ + 1;
  stop.reset();
  if (idle_steps_ >= most_idle_steps) stop = Stop::stalled;
}

}  // namespace thalweg::drainage::detail
