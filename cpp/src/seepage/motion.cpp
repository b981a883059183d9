#include "seepage/motion.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/check.hpp"
#include "core/elementary.hpp"
#include "geometry/box_grid.hpp"
#include "seepage/steering.hpp"

namespace thalweg::seepage {
namespace detail {
namespace {

namespace core = thalweg::detail;

constexpr double nearly = 1.0 - 1e-9;

/// A tip keeps this share of its step away from other streams.
constexpr double clearance = 0.25;

/// Of the circle through three nodes.
double curvature_at(const Reach& reach, std::size_t k) {
  const Point in = reach.nodes[k].place - reach.nodes[k - 1].place;
  const Point out = reach.nodes[k + 1].place - reach.nodes[k].place;
  const double shorter = std::sqrt(std::min(squared(in), squared(out)));
  const double longer = std::sqrt(std::max(squared(in), squared(out)));
  return longer > 3.0 * shorter ? 0.0 : 2.0 * angle_between(in, out) / (shorter + longer);
}

/// Tells which steps come too near to a stream. `boxes` are around them, with their clearance.
std::vector<bool> blocked_by_streams(const Reaches& reaches, const std::vector<Segment>& steps,
                                     std::vector<core::Box> boxes) {
  std::vector<bool> blocked(steps.size());
  if (steps.empty()) return blocked;
  core::Box whole;
  for (const core::Box& box : boxes) whole = merged(whole, box);
  const double resolution = reaches.resolution;
  core::BoxGrid grid;
  grid.build(std::move(boxes), resolution);
  const auto check = [&](const Segment& other) {
    grid.search(around(other), [&](std::size_t m) {
      const Segment& step = steps[m];
      const double size = norm(step.to - step.from);
      const bool is_joined = other.from == step.from || other.to == step.from;
      const bool is_near =
          !is_joined && (norm(other.at(other.project(step.to)) - step.to) < clearance * size ||
                         closest_approach(step, other).squared_gap <= resolution * resolution);
      if (is_near || size < 16.0 * resolution) blocked[m] = true;
    });
  };
  const double period = reaches.period;
  for (const Reach& reach : reaches.all) {
    for (std::size_t k = 0; k < reach.segments(); ++k) {
      const Segment other = reach.segment(k);
      if (period == 0.0) {
        check(other);
        continue;
      }
      const core::Box box = around(other);
      const auto first = static_cast<int>(std::ceil((whole.low.x - box.high.x) / period));
      for (int turns = first; box.low.x + turns * period <= whole.high.x; ++turns)
        check({other.from + Point{turns * period, 0.0}, other.to + Point{turns * period, 0.0}});
    }
  }
  return blocked;
}

}  // namespace

Speeds::Speeds(const Reaches& reaches, const std::vector<Expansion>& expansions,
               const GrowthLaw& law, double sleep)
    : shares(reaches.all.size()) {
  std::vector<double> logs(shares.size(), -HUGE_VAL);
  for (std::size_t r = 0; r < shares.size(); ++r) {
    const bool moves =
        reaches.all[r].is_tip() && !reaches.all[r].is_stopped && expansions[r].a1 > law.threshold;
    if (moves) logs[r] = law.eta * core::math::log(expansions[r].a1);
  }
  const double top = logs.empty() ? -HUGE_VAL : std::ranges::max(logs);
  if (top == -HUGE_VAL) return;
  slowness = std::clamp(core::math::exp(-top) / law.rate, 1e-200, 1e200);
  for (std::size_t r = 0; r < shares.size(); ++r) {
    const double share = core::math::exp(logs[r] - top);
    shares[r] = share < sleep ? 0.0 : share;
  }
}

Schedule::Schedule(const GrowOptions& options) : options_(options) {
  core::require_within("eta", options.law.eta, -10.0, 10.0);
  core::require_within("rate", options.law.rate, 1e-30, 1e30);
  core::require_within("threshold", options.law.threshold, 0.0, 1e30);
  core::require_positive("step", options.step);
  core::require_within("sleep", options.sleep, 1e-4, 0.9);
  core::require_within("length", options.length.value_or(0.0), 0.0, max_steps * options.step);
  core::require_within("years", options.years.value_or(0.0), 0.0, 1e100);
  core::require_within("steps", static_cast<double>(options.steps.value_or(0)), 0.0, max_steps);
}

std::optional<Stop> Schedule::stop(const Growth& run) const {
  const auto done = static_cast<double>(run.times.size() - 1);
  if (run.length >= nearly * options_.length.value_or(HUGE_VAL)) return Stop::length;
  if (run.times.back() >= nearly * options_.years.value_or(HUGE_VAL)) return Stop::years;
  if (done >= (options_.steps ? static_cast<double>(*options_.steps) : max_steps))
    return Stop::steps;
  return std::nullopt;
}

double Schedule::stride(const Growth& run, double slowness) const {
  const double left = std::min(options_.length.value_or(HUGE_VAL) - run.length,
                               (options_.years.value_or(HUGE_VAL) - run.times.back()) / slowness);
  const double steps = std::ceil(nearly * left / options_.step);
  return steps <= 2.0 ? left / steps : options_.step;
}

double Schedule::corrected(const Growth& run, double planned, double guess, double slowness) const {
  const double years_left = options_.years.value_or(HUGE_VAL) - run.times.back();
  const bool is_last = planned * std::max(guess, slowness) >= nearly * years_left;
  return is_last ? std::min(years_left / slowness, options_.length.value_or(HUGE_VAL) - run.length)
                 : planned;
}

double Schedule::fraction(const Growth& run) const {
  const double steps = options_.steps ? static_cast<double>(*options_.steps) : HUGE_VAL;
  return std::max({run.length / options_.length.value_or(HUGE_VAL),
                   run.times.back() / options_.years.value_or(HUGE_VAL),
                   static_cast<double>(run.times.size() - 1) / steps});
}

bool shorten(Reach& reach, double length, Reaches& owner) {
  for (std::size_t k = reach.segments(); k-- > 0;) {
    const Point along = reach.segment(k).to - reach.segment(k).from;
    const double t = 1.0 - length / norm(along);
    length -= norm(along);
    if (t < (k == 0 ? 0.01 : 0.0)) continue;
    Node tip = between(reach.nodes[k], reach.nodes[k + 1], t, owner.new_id());
    if (reach.segments() > 1) {
      const double bend = (curvature_at(reach, std::max<std::size_t>(k, 1)) +
                           curvature_at(reach, std::min(k + 1, reach.segments() - 1))) /
                          2.0;
      tip.place = tip.place - (bend * norm(along) * t * (1.0 - t) / 2.0) * left_of(along);
    }
    // A stub of a segment would give the tip a heading that is mostly rounding.
    reach.nodes.resize(k > 0 && t < 0.3 ? k : k + 1);
    reach.nodes.push_back(tip);
    return true;
  }
  return false;
}

Obstacles::Obstacles(const Domain& domain, double resolution)
    : outline_(walls_of(domain)), resolution_(resolution) {}

std::size_t Obstacles::stop_blocked_tips(Reaches& reaches, const std::vector<Index>& moved) const {
  std::vector<Segment> steps;
  std::vector<core::Box> boxes;
  std::size_t count = 0;
  for (const Index r : moved) {
    Reach& reach = reaches.all[r];
    const Segment step = reach.segment(reach.segments() - 1);
    const double margin = clearance * norm(step.to - step.from);
    // A tip that would stop just short of the outline goes on to it.
    const Segment longer{step.from, step.at(1.0 + clearance)};
    double first = 2.0;
    outline_.search_near(around(longer), resolution_, [&](std::size_t, const Segment& edge) {
      const core::Approach approach = closest_approach(longer, edge);
      if (approach.squared_gap <= resolution_ * resolution_ / 4.0)
        first = std::min(first, approach.s);
    });
    if (first <= 1.0) {
      reach.nodes.back().place = longer.at(first);
      reach.is_stopped = true;
      ++count;
    }
    steps.push_back({step.from, reach.tip()});
    boxes.push_back({around(steps.back()).low - Point{margin, margin},
                     around(steps.back()).high + Point{margin, margin}});
  }
  const std::vector<bool> blocked = blocked_by_streams(reaches, steps, std::move(boxes));
  for (std::size_t m = 0; m < moved.size(); ++m) {
    Reach& reach = reaches.all[moved[m]];
    if (!blocked[m]) continue;
    count += static_cast<std::size_t>(!std::exchange(reach.is_stopped, true));
    reach.nodes.pop_back();
    if (reach.segments() > 0) continue;
    reaches.remove(moved[m]);
    reaches.all[reach.parent].is_stopped = true;
  }
  return count;
}

}  // namespace detail

std::string_view name_of(Stop reason) {
  constexpr std::array<std::string_view, 5> names{"length", "years", "steps", "no_tip_moves",
                                                  "no_stream_left"};
  return names.at(static_cast<std::size_t>(reason));
}

}  // namespace thalweg::seepage
