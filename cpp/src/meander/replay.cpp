// Repeats a run, and keeps its channel often enough for a continuous deposit. Lines come from
// partial steps, so they may be closer together than the steps, and don't change the run.
#include <algorithm>
#include <cmath>

#include "core/check.hpp"
#include "core/ticker.hpp"
#include "meander/stratigraphy_options.hpp"
#include "thalweg/stratigraphy.hpp"

namespace thalweg::meander {
namespace {

/// Even a river that stands still has this many floods, so that its mud has a range of ages.
constexpr double fewest_floods = 50.0;

/// A point of a channel takes this many bytes, with its profile and its index.
constexpr double bytes_of_channel_point = 80.0;

/// Shortens an interval until the bed moves by at most `limit` in it.
double interval_within(const StratigraphyOptions& options, double time, double interval,
                       double limit) {
  const auto rise = [&](double years) {
    return std::abs(detail::aggradation_between(options.aggradation, time, time + years));
  };
  while (std::max(rise(interval), rise(0.5 * interval)) > limit) interval *= 0.8;
  return interval;
}

}  // namespace

std::vector<Channel> replay(const Run& run, const Options& options,
                            const StratigraphyOptions& deposition, double max_shift,
                            const Progress& progress) {
  if (run.lines.empty() || run.times.empty()) detail::fail("the run has no lines");
  const double max_rise = 0.1 * detail::DepositionModel(deposition).depth;
  detail::require_within("max_shift", max_shift, 0.01 * options.width, 0.5 * options.width);
  const double years = run.times.back();
  Stepper stepper({run.lines[0], run.state.axis, run.state.reference_sinuosity, 0.0, 0, 0,
                   run.widths.empty() ? std::vector<double>() : run.widths[0]},
                  options);
  const State& state = stepper.state();
  detail::require_within("the number of steps", years / stepper.time_step(), 0.0, max_steps);
  detail::Ticker ticker(progress);
  std::vector<Channel> channels{{0.0, state.line, state.widths}};
  stepper.line_at(0.5 * stepper.time_step());  // This measures the speed of the fastest node.
  double points = 0.0;
  for (double time = 0.0; time < years;) {
    const double interval = std::min(years / fewest_floods, max_shift / stepper.fastest());
    time += interval_within(deposition, time, interval, max_rise);
    if (time > years * (1.0 - 1e-9)) time = years;
    while (state.time + stepper.time_step() <= time) {
      stepper.step();
      stepper.take_cutoffs();
      ticker.tick(2 * state.line.size() + 200);
    }
    Polyline line = stepper.line_at(time);
    std::vector<double> widths = stepper.widths_of(line);
    points += static_cast<double>(line.size());
    channels.push_back({time, std::move(line), std::move(widths)});
    if (channels.size() > max_channels) {
      detail::fail("the deposits need more than " + std::to_string(max_channels) +
                   " positions of the channel by year " + detail::show(time) +
                   ": check years, depth, aggradation_rate and max_shift");
    }
    if (channels.size() % 256 == 0) {
      require_memory("keeping the channel's positions", bytes_of_channel_point * points,
                     "raise max_shift, or use a shorter run");
    }
    ticker.set_fraction(time / years);
    ticker.tick(2 * state.line.size() + 200);
  }
  ticker.finish();
  return channels;
}

}  // namespace thalweg::meander
