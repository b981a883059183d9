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

constexpr double almost_one = 1.0 - 1e-9;

/// A tip stays this fraction of its step away from other streams.
constexpr double clearance = 0.25;

/// Returns the curvature at node k, or zero if its two segments differ too much in length to tell.
double curvature_at(const Reach& reach, std::size_t k) {
  const Point in = reach.nodes[k].position - reach.nodes[k - 1].position;
  const Point out = reach.nodes[k + 1].position - reach.nodes[k].position;
  const double shorter = std::sqrt(std::min(squared(in), squared(out)));
  const double longer = std::sqrt(std::max(squared(in), squared(out)));
  return longer > 3.0 * shorter ? 0.0 : 2.0 * angle_between(in, out) / (shorter + longer);
}

/// Tells which steps come too near to a stream. `boxes` bound the steps and their clearance.
std::vector<bool> blocked_by_streams(const Reaches& reaches, const std::vector<Segment>& steps,
                                     std::vector<core::Box> boxes) {
  std::vector<bool> blocked(steps.size());
  if (steps.empty()) return blocked;
  core::Box bounds;
  for (const core::Box& box : boxes) bounds = merged(bounds, box);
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
      const auto first = static_cast<int>(std::ceil((bounds.low.x - box.high.x) / period));
      for (int periods = first; box.low.x + periods * period <= bounds.high.x; ++periods)
        check({other.from + Point{periods * period, 0.0}, other.to + Point{periods * period, 0.0}});
    }
  }
  return blocked;
}

}  // namespace

Speeds::Speeds(const Reaches& reaches, const std::vector<Expansion>& expansions,
               const GrowthLaw& law, double sleep)
    : relative(reaches.all.size()) {
  std::vector<double> logs(relative.size(), -HUGE_VAL);
  for (std::size_t r = 0; r < relative.size(); ++r) {
    const bool moves =
        reaches.all[r].is_tip() && !reaches.all[r].is_stopped && expansions[r].a1 > law.threshold;
    if (moves) logs[r] = law.eta * core::math::log(expansions[r].a1);
  }
  const double max_log = logs.empty() ? -HUGE_VAL : std::ranges::max(logs);
  if (max_log == -HUGE_VAL) return;
  slowness = std::clamp(core::math::exp(-max_log) / law.rate, 1e-200, 1e200);
  for (std::size_t r = 0; r < relative.size(); ++r) {
    const double fraction = core::math::exp(logs[r] - max_log);
    relative[r] = fraction < sleep ? 0.0 : fraction;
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
  if (run.length >= almost_one * options_.length.value_or(HUGE_VAL)) return Stop::length;
  if (run.times.back() >= almost_one * options_.years.value_or(HUGE_VAL)) return Stop::years;
  if (done >= (options_.steps ? static_cast<double>(*options_.steps) : max_steps))
    return Stop::steps;
  return std::nullopt;
}

double Schedule::step_length(const Growth& run, double slowness) const {
  const double remaining =
      std::min(options_.length.value_or(HUGE_VAL) - run.length,
               (options_.years.value_or(HUGE_VAL) - run.times.back()) / slowness);
  const double steps = std::ceil(almost_one * remaining / options_.step);
  return steps <= 2.0 ? remaining / steps : options_.step;
}

double Schedule::corrected(const Growth& run, double planned, double predicted_slowness,
                           double slowness) const {
  const double remaining_years = options_.years.value_or(HUGE_VAL) - run.times.back();
  const bool is_last =
      planned * std::max(predicted_slowness, slowness) >= almost_one * remaining_years;
  return is_last
             ? std::min(remaining_years / slowness, options_.length.value_or(HUGE_VAL) - run.length)
             : planned;
}

double Schedule::fraction(const Growth& run) const {
  const double steps = options_.steps ? static_cast<double>(*options_.steps) : HUGE_VAL;
  return std::max({run.length / options_.length.value_or(HUGE_VAL),
                   run.times.back() / options_.years.value_or(HUGE_VAL),
                   static_cast<double>(run.times.size() - 1) / steps});
}

bool shorten(Reach& reach, double length, Reaches& reaches) {
  for (std::size_t k = reach.segments(); k-- > 0;) {
    const Point along = reach.segment(k).to - reach.segment(k).from;
    const double t = 1.0 - length / norm(along);
    length -= norm(along);
    if (t < (k == 0 ? 0.01 : 0.0)) continue;
    Node tip = between(reach.nodes[k], reach.nodes[k + 1], t, reaches.new_id());
    if (reach.segments() > 1) {
      const double bend = (curvature_at(reach, std::max<std::size_t>(k, 1)) +
                           curvature_at(reach, std::min(k + 1, reach.segments() - 1))) /
                          2.0;
      tip.position = tip.position - (bend * norm(along) * t * (1.0 - t) / 2.0) * left_of(along);
    }
    // A very short last segment would give the tip a heading that is mostly rounding error.
    reach.nodes.resize(k > 0 && t < 0.3 ? k : k + 1);
    reach.nodes.push_back(tip);
    return true;
  }
  return false;
}

Obstacles::Obstacles(const Domain& domain, double resolution)
    : outline_(barrier_edges(domain)), resolution_(resolution) {}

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
      reach.nodes.back().position = longer.at(first);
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
