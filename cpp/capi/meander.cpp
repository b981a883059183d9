#include "thalweg/meander.hpp"

#include <utility>

#include "arguments.hpp"
#include "handles.hpp"

using namespace thalweg;
using namespace thalweg::capi;

static_assert(THALWEG_ENDS_PINNED == static_cast<int>(meander::Ends::pinned) &&
              THALWEG_ENDS_FREE == static_cast<int>(meander::Ends::free) &&
              THALWEG_ENDS_PERIODIC == static_cast<int>(meander::Ends::periodic) &&
              THALWEG_ENDS_PERTURBED == static_cast<int>(meander::Ends::perturbed));

struct thalweg_meander_stepper {
  meander::Stepper stepper;
  bool has_failed = false;  ///< A step that throws may leave the state half updated.
};

template <>
thalweg_meander_options capi::defaults() {
  const meander::Options core;
  thalweg_meander_options options{};
  options.width = core.width;
  options.migration_rate = core.migration_rate;
  options.omega = core.omega;
  options.gamma = core.gamma;
  options.decay_length = core.decay_length;
  options.phase = core.phase;
  options.rate_exponent = core.rate_exponent;
  options.decay_exponent = core.decay_exponent;
  options.chute_ratio = core.chute_ratio;
  options.quarter_wavelength = options.reference_sinuosity = options.cutoff_distance = unset;
  options.spacing = options.time_step = options.save_every = unset;
  options.valley_width = options.chute_length = options.width_smoothing = unset;
  return options;
}

namespace {

meander::Options core_options(const thalweg_meander_options& given) {
  meander::Options core;
  core.width = given.width;
  core.migration_rate = given.migration_rate;
  core.omega = given.omega;
  core.gamma = given.gamma;
  core.decay_length = given.decay_length;
  core.quarter_wavelength = if_set(given.quarter_wavelength);
  core.phase = given.phase;
  core.rate_exponent = given.rate_exponent;
  core.decay_exponent = given.decay_exponent;
  core.reference_sinuosity = if_set(given.reference_sinuosity);
  core.cutoff_distance = if_set(given.cutoff_distance);
  core.spacing = if_set(given.spacing);
  core.time_step = if_set(given.time_step);
  core.save_every = if_set(given.save_every);
  core.ends = choice("ends", given.ends, meander::Ends::perturbed);
  core.seed = given.seed;
  core.valley_width = if_set(given.valley_width);
  core.valley = polygon_or_none(given.valley);
  if (given.erodibility != nullptr) {
    core.erodibility = [function = given.erodibility, data = given.erodibility_data](
                           double x, double y) { return function(x, y, data); };
  }
  core.bank_variation = given.bank_variation;
  core.bank_drift = given.bank_drift;
  core.chute_rate = given.chute_rate;
  core.chute_length = if_set(given.chute_length);
  core.chute_ratio = given.chute_ratio;
  core.widths = vector_of("widths", given.widths, given.width_count);
  core.width_smoothing = if_set(given.width_smoothing);
  core.rate_scales_with_width = flag("rate_scales_with_width", given.rate_scales_with_width);
  const auto bends = span_of("rate_law_curvature", given.rate_law_curvature, given.rate_law_count);
  const auto rates = span_of("rate_law_rate", given.rate_law_rate, given.rate_law_count);
  for (std::size_t k = 0; k < bends.size(); ++k) core.rate_law.push_back({bends[k], rates[k]});
  return core;
}

thalweg_result result_of(const Polyline& line, std::vector<double> widths) {
  thalweg_result made;
  made.add("x", line.x);
  made.add("y", line.y);
  made.add("widths", std::move(widths));
  made.add_number("sinuosity", sinuosity(line));
  return made;
}

void add_cutoffs(thalweg_result& result, std::vector<meander::Cutoff> cutoffs) {
  std::vector<double> times;
  std::vector<Index> is_chute;
  std::vector<Polyline> loops;
  for (meander::Cutoff& cutoff : cutoffs) {
    times.push_back(cutoff.time);
    is_chute.push_back(cutoff.is_chute ? 1 : 0);
    loops.push_back(std::move(cutoff.loop));
  }
  result.add("cutoff_time", std::move(times));
  result.add("cutoff_is_chute", std::move(is_chute));
  result.add_lines("cutoff_", loops);
}

template <class Handle>
auto& working(Handle* stepper) {
  if (required("stepper", stepper).has_failed)
    fail("a step of this stepper has failed: free it, and restore a checkpoint");
  return stepper->stepper;
}

// A checkpoint holds its format, the numbers of points and of widths, the time, the steps, the
// kinks removed and the reference sinuosity. The x and y of the axis and of the line follow, and
// then the widths. Programs store it, so any other layout needs a new format.
constexpr double checkpoint_format = 1.0;
constexpr std::size_t checkpoint_head = 11;

std::vector<double> checkpoint_of(const meander::State& state) {
  std::vector<double> all{checkpoint_format,
                          static_cast<double>(state.line.size()),
                          static_cast<double>(state.widths.size()),
                          state.time,
                          static_cast<double>(state.steps),
                          static_cast<double>(state.kinks_removed),
                          state.reference_sinuosity};
  for (const auto* part :
       {&state.axis.x, &state.axis.y, &state.line.x, &state.line.y, &state.widths}) {
    all.insert(all.end(), part->begin(), part->end());
  }
  return all;
}

meander::State state_of(std::span<const double> all) {
  if (all.size() < checkpoint_head || all[0] != checkpoint_format)
    fail("checkpoint isn't from thalweg_meander_stepper_save, or is from a later release");
  const auto count_at = [&](std::size_t k) {
    detail::require_within("a count in the checkpoint", all[k], 0.0, 1e15);
    return static_cast<std::uint64_t>(all[k]);
  };
  const std::uint64_t points = count_at(1);
  const std::uint64_t widths = count_at(2);
  if (const std::uint64_t size = checkpoint_head + 2 * points + widths; size != all.size())
    fail("checkpoint has " + std::to_string(size) + " values, not " + std::to_string(all.size()));
  meander::State state;
  state.time = all[3];
  state.steps = count_at(4);
  state.kinks_removed = count_at(5);
  state.reference_sinuosity = all[6];
  state.axis = line_of(&all[7], &all[9], 2);
  const double* const x = all.data() + checkpoint_head;
  state.line = line_of(x, x + points, points);
  state.widths = vector_of("widths", x + 2 * points, widths);
  return state;
}

}  // namespace

int thalweg_meander_options_init(thalweg_meander_options* options, size_t size) {
  return initialise("options", options, size);
}

int thalweg_meander_straight_channel(double length, double width, uint64_t seed,
                                     thalweg_result** result) {
  return create("result", result, [&] {
    Polyline line = meander::straight_channel(length, width, seed);
    thalweg_result made;
    made.add("x", std::move(line.x));
    made.add("y", std::move(line.y));
    return made;
  });
}

int thalweg_meander_simulate(const double* x, const double* y, size_t count, double years,
                             const thalweg_meander_options* options, thalweg_result** result) {
  return create("result", result, [&] {
    const auto given = completed("options", options);
    meander::Run run = meander::simulate(line_of(x, y, count), years, core_options(given),
                                         progress_of(given.progress, given.progress_data));
    thalweg_result made =
        result_of(run.lines.back(), run.widths.empty() ? std::vector<double>{} : run.widths.back());
    made.add("times", std::move(run.times));
    made.add_lines("line_", run.lines);
    add_cutoffs(made, std::move(run.cutoffs));
    return made;
  });
}

int thalweg_meander_stepper_create(const double* x, const double* y, size_t count,
                                   const thalweg_meander_options* options,
                                   thalweg_meander_stepper** stepper) {
  return create("stepper", stepper, [&] {
    const auto given = completed("options", options);
    return thalweg_meander_stepper{{line_of(x, y, count), core_options(given),
                                    progress_of(given.progress, given.progress_data)}};
  });
}

int thalweg_meander_stepper_time(const thalweg_meander_stepper* stepper, double* time,
                                 double* time_step) {
  return guarded([&] {
    required("time", time) = working(stepper).state().time;
    required("time_step", time_step) = working(stepper).time_step();
  });
}

int thalweg_meander_stepper_step(thalweg_meander_stepper* stepper) {
  return guarded([&] {
    meander::Stepper& river = working(stepper);
    if (river.time_step() > max_coordinate)
      fail("nothing moves, so the automatic step has no end: set time_step");
    stepper->has_failed = true;
    river.step();
    stepper->has_failed = false;
  });
}

int thalweg_meander_stepper_line_at(thalweg_meander_stepper* stepper, double time,
                                    thalweg_result** result) {
  return create("result", result, [&] {
    meander::Stepper& river = working(stepper);
    detail::require_within("time", time, 0.0, max_coordinate);
    const Polyline line = river.line_at(time);
    return result_of(line,
                     time == river.state().time ? river.state().widths : river.widths_of(line));
  });
}

int thalweg_meander_stepper_take_cutoffs(thalweg_meander_stepper* stepper,
                                         thalweg_result** result) {
  return create("result", result, [&] {
    thalweg_result made;
    add_cutoffs(made, working(stepper).take_cutoffs());
    return made;
  });
}

int thalweg_meander_stepper_save(const thalweg_meander_stepper* stepper, thalweg_result** result) {
  return create("result", result, [&] {
    thalweg_result made;
    made.add("checkpoint", checkpoint_of(working(stepper).state()));
    return made;
  });
}

int thalweg_meander_stepper_restore(const double* checkpoint, size_t count,
                                    const thalweg_meander_options* options,
                                    thalweg_meander_stepper** stepper) {
  return create("stepper", stepper, [&] {
    return thalweg_meander_stepper{{state_of(span_of("checkpoint", checkpoint, count)),
                                    core_options(completed("options", options))}};
  });
}

void thalweg_meander_stepper_free(thalweg_meander_stepper* stepper) { destroy(stepper); }
