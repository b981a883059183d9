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

/// Refuses a bed that moves so far, up and down, that its positions would be too many.
void require_bed_travel(const StratigraphyOptions& options, double years, double max_rise) {
  double travel = 0.0;
  for (std::size_t i = 0; i < options.aggradation.size(); ++i) {
    const auto [start, rate] = options.aggradation[i];
    const double end =
        i + 1 < options.aggradation.size() ? options.aggradation[i + 1].start : years;
    travel += std::abs(rate) * (std::clamp(end, 0.0, years) - std::clamp(start, 0.0, years));
  }
  if (travel > max_rise * static_cast<double>(max_channels)) {
    detail::fail("aggradation_rate moves the bed by " + detail::show(travel) +
                 " m, which at this depth needs more than " + std::to_string(max_channels) +
                 " positions of the channel: check both");
  }
}

Stepper stepper_from_saved(const Run& run, std::size_t saved, std::uint64_t steps,
                           const Options& options) {
  const double time = run.times[saved];
  Stepper stepper({run.lines[saved], run.state.axis, run.state.reference_sinuosity, time, steps, 0,
                   run.widths.empty() ? std::vector<double>() : run.widths.at(saved)},
                  options);
  stepper.line_at(time + 0.5 * stepper.time_step());  // This measures the fastest node's speed.
  return stepper;
}

Polyline advance_to(Stepper& stepper, double time, detail::Ticker& ticker) {
  const State& state = stepper.state();
  while (state.time + stepper.time_step() <= time) {
    stepper.step();
    stepper.take_cutoffs();
    ticker.tick(2 * state.line.size() + 200);
  }
  ticker.tick(2 * state.line.size() + 200);
  return stepper.line_at(time);
}

}  // namespace

std::vector<Channel> replay(const Run& run, const Options& options,
                            const StratigraphyOptions& deposition, double max_shift,
                            const Progress& progress) {
  if (run.lines.empty() || run.times.size() != run.lines.size())
    detail::fail("the run must have a line for each of its times");
  const double max_rise = 0.1 * detail::DepositionModel(deposition).depth;
  detail::require_within("max_shift", max_shift, 0.01 * options.width, 0.5 * options.width);
  const double years = run.times.back();
  detail::Ticker ticker(progress);
  Stepper stepper = stepper_from_saved(run, 0, 0, options);
  detail::require_within("the number of steps", years / stepper.time_step(), 0.0, max_steps);
  require_bed_travel(deposition, years, max_rise);
  std::vector<Channel> channels{{0.0, stepper.state().line, stepper.state().widths}};
  std::size_t saved = 1;
  double points = 0.0;
  for (double time = 0.0; time < years;) {
    const double interval = std::min(years / fewest_floods, max_shift / stepper.fastest());
    time += interval_within(deposition, time, interval, max_rise);
    if (time > years * (1.0 - 1e-9)) time = years;
    // A run from another version may take other steps. Its saved lines then correct the replay.
    for (; saved + 1 < run.times.size() && run.times[saved] <= time; ++saved) {
      const Polyline line = advance_to(stepper, run.times[saved], ticker);
      if (line.x != run.lines[saved].x || line.y != run.lines[saved].y)
        stepper = stepper_from_saved(run, saved, stepper.state().steps, options);
    }
    Polyline line = advance_to(stepper, time, ticker);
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
                     "raise max_shift, check depth and aggradation_rate, or use a shorter run");
    }
    ticker.set_fraction(time / years);
  }
  ticker.finish();
  return channels;
}

}  // namespace thalweg::meander
