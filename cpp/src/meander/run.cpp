// Whole runs. A line is saved by a partial step that is then discarded, so neither saving nor
// stopping changes the sequence of steps or the result.
#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "core/check.hpp"
#include "core/ticker.hpp"
#include "thalweg/meander.hpp"

namespace thalweg::meander {
namespace {

using detail::fail;
using detail::show;

constexpr std::uint64_t max_history = 4096;

/// Times this close, relative to their size, differ only by rounding.
constexpr double same_time = 1e-12;

/// Records step number `step`, thinning the history each time that it fills.
void record(History& history, std::uint64_t step, double time, double sinuosity, double mean_rate) {
  if (step % std::bit_ceil(step / max_history + 1) != 0) return;
  if (history.time.size() >= max_history) {
    for (std::vector<double>* const values :
         {&history.time, &history.sinuosity, &history.mean_rate}) {
      for (std::size_t i = 0; i < max_history / 2; ++i) (*values)[i] = (*values)[2 * i];
      values->resize(max_history / 2);
    }
  }
  history.time.push_back(time);
  history.sinuosity.push_back(sinuosity);
  history.mean_rate.push_back(mean_rate);
}

void require_saved_points(double points, const Options& options) {
  if (points <= max_saved_points) return;
  fail("save_every " + show(options.save_every.value_or(0.0)) + " would keep " + show(points) +
       " points or more, and the limit is " + show(max_saved_points) + ": save less often");
}

void require_feasible(const Stepper& stepper, double end, const Options& options) {
  const double years = end - stepper.state().time;
  if (years / stepper.time_step() > max_steps) {
    fail(show(years) + " years would take " + show(years / stepper.time_step()) + " steps of " +
         show(stepper.time_step()) + " years, and the limit is " + show(max_steps) +
         ": check years, migration_rate and spacing");
  }
  if (options.save_every) {
    // The overhead of a saved line equals the memory of about 50 points.
    const auto points = static_cast<double>(stepper.state().line.size() + 50);
    require_saved_points(points * years / *options.save_every, options);
  }
}

/// Extends `run`, whose last saved line is at time 0 or a multiple of `save_every`, to time `end`.
Run extend(Run run, Stepper stepper, double end, const Options& options, const Progress& progress) {
  require_feasible(stepper, end, options);
  detail::Ticker ticker(progress);
  const State& state = stepper.state();
  const double start = state.time;
  double saved_points = 0.0;
  while (run.times.back() < end) {
    double target = end;
    if (options.save_every) {
      const double saves = std::floor(run.times.back() / *options.save_every * (1.0 + same_time));
      const double next = (saves + 1.0) * *options.save_every;
      if (next < end * (1.0 - same_time)) target = next;
    }
    while (state.time + stepper.time_step() <= target) {
      const double time = state.time;
      const double sinuosity = stepper.sinuosity();
      const double mean_rate = stepper.step();
      record(run.history, state.steps - 1, time, sinuosity, mean_rate);
      ticker.set_fraction((state.time - start) / (end - start));
      ticker.tick(2 * state.line.size() + 200);
    }
    run.times.push_back(target);
    run.lines.push_back(stepper.line_at(std::max(target, state.time)));
    if (!state.widths.empty()) run.widths.push_back(stepper.widths_of(run.lines.back()));
    saved_points += static_cast<double>(state.line.size());
    require_saved_points(saved_points, options);
    ticker.tick(2 * state.line.size() + 200);
  }
  for (Cutoff& cutoff : stepper.take_cutoffs()) run.cutoffs.push_back(std::move(cutoff));
  run.state = state;
  ticker.finish();
  return run;
}

}  // namespace

Run simulate(const Polyline& line, double years, const Options& options, const Progress& progress) {
  detail::require_within("years", years, 0.0, max_coordinate);
  Stepper stepper(line, options, progress);
  Run run;
  run.times.push_back(0.0);
  run.lines.push_back(stepper.state().line);
  if (!options.widths.empty()) run.widths.push_back(stepper.state().widths);
  return extend(std::move(run), std::move(stepper), years, options, progress);
}

Run resume(Run run, double years, const Options& options, const Progress& progress) {
  detail::require_within("years", years, 0.0, max_coordinate);
  const History& history = run.history;
  if (run.times.empty() || run.times.size() != run.lines.size() ||
      history.time.size() != history.sinuosity.size() ||
      history.time.size() != history.mean_rate.size()) {
    fail("the run to resume is incomplete: its arrays differ in length");
  }
  detail::require_within("the run's last time", run.times.back(), run.state.time, max_coordinate);
  Stepper stepper(std::move(run.state), options);
  const double end = run.times.back() + years;

  // The old final line is dropped. If it was due to be saved, extend() saves it again.
  if (run.times.size() > 1) {
    run.times.pop_back();
    run.lines.pop_back();
    if (!run.widths.empty()) run.widths.pop_back();
  }
  return extend(std::move(run), std::move(stepper), end, options, progress);
}

}  // namespace thalweg::meander
