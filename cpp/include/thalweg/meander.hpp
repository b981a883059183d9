// River meandering with neck cutoffs, after Howard and Knutson (1984).
//
// The channel moves along its normal, to the left facing downstream, at
//
//   R1(s) = Omega R0(s) + Gamma integral(R0(s - u) G(u) du) / integral(G(u) du),
//
// where the nominal rate R0 follows from the curvature and G weights the channel upstream.
// Lengths are in metres and times in years. docs/meander.md gives the scheme and its limits.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "thalweg/core.hpp"
#include "thalweg/geometry.hpp"

namespace thalweg::meander {

/// Selects the boundary conditions at the inlet and the outlet.
enum class Ends : std::uint8_t {
  pinned,     ///< Both ends stay where they are.
  free,       ///< Each end slides sideways with its neighbour.
  periodic,   ///< The reach repeats: what leaves downstream enters upstream.
  perturbed,  ///< Seeded random bends arrive at a pinned inlet, and the outlet is free.
};

/// Holds one corner of a piecewise-linear rate law. The law starts at (0, 0), and is constant
/// beyond its last corner.
struct RatePoint {
  double curvature = 0.0;  ///< The dimensionless curvature is W / R.
  double rate = 0.0;       ///< The dimensionless rate is R0 / migration_rate.
};

/// Gives the rate law that is linear up to its peak at R / W = 3, and falls to zero at R / W = 1.
/// @return The corners, for Options::rate_law.
std::vector<RatePoint> peaked_rate_law();

/// Derives the decay length from the flow.
/// @param friction The dimensionless friction coefficient Cf.
/// @param depth The flow depth D, in m.
/// @return D / (2 Cf), in m.
double decay_length_from(double friction, double depth);

/// Derives the weight of the upstream term from the flow.
/// @param froude The Froude number F.
/// @return Gamma = (A + 2 + F^2) / 2, with the scour factor A = 2.9.
double gamma_from(double froude);

/// Gives the factor on the migration rate at a point (x, y) in m: 1 is ordinary ground, and 0 is
/// rock or a revetment. The lesser of the values at the centerline and at the eroding bank applies.
/// An ensemble calls the function from several threads.
using Erodibility = std::function<double(double x, double y)>;

/// A greater erodibility than this is refused.
inline constexpr double max_erodibility = 1000.0;

/// Makes an erodibility from a raster.
/// @param window The position and cell size of the grid, in m.
/// @param values The dimensionless erodibility of each cell, row by row.
/// @return A function that gives the cell's value, or 1 outside the grid and in cells that are NaN.
Erodibility erodibility_of(const Window& window, std::vector<double> values);

/// Makes an erodibility from polygons.
/// @param polygons The zones, in m. They may overlap.
/// @param values The dimensionless erodibility of each zone.
/// @return A function that gives the least value of the zones that contain a point, or else 1.
Erodibility erodibility_of(const std::vector<Polygon>& polygons, std::vector<double> values);

/// Describes how each part of a surveyed river departs from the uniform model. A node takes the
/// values at the nearest point of `line`. They fade out from two to five widths away.
struct LocalRates {
  Polyline line;               ///< This is the survey, in m. If it is empty, nothing applies.
  std::vector<double> factor;  ///< This multiplies the migration rate at each point.
  std::vector<double> drift;   ///< This leftward speed is added at the start of a run, in m/yr.
  /// The channel moves this far to the left early in a run, in m, which undoes the survey's error.
  std::vector<double> shift;
  double persistence = 1.0;  ///< The drift falls by a factor e in this many years.
  /// Where banks drift at random, that drift also moves the channel about this far early in a run,
  /// in m. It stands for the error that remains in the survey.
  double survey_error = 0.0;
};

/// Holds the parameters of the model and of its numerical scheme.
struct Options {
  double width = 200.0;  ///< The channel has this width W, in m.

  /// If not empty, this has a width in m for each point of the starting line. The widths move with
  /// the channel, and replace `width` in W / R and in locating the banks.
  std::vector<double> widths;

  /// `widths` are first averaged over this distance on each side, in m. The default is two widths.
  std::optional<double> width_smoothing;

  /// If true, the rate is proportional to the local width, and so is uniform in widths per year.
  bool rate_scales_with_width = false;

  double migration_rate = 60.0;     ///< The linear law gives this R0 at W / R = 1, in m/yr.
  std::vector<RatePoint> rate_law;  ///< If there are no corners, the law is linear.

  double omega = -1.0;          ///< Omega weights the local term.
  double gamma = 2.5;           ///< Gamma weights the upstream term.
  double decay_length = 273.0;  ///< This is 1 / alpha in G = exp(-alpha u), in m.
  /// This is pi / (2 beta), in m. If it is set, G = exp(-alpha u) cos(beta u - phase), for which
  /// the paper takes omega = 0 and gamma = 1.
  std::optional<double> quarter_wavelength;
  double phase = 0.0;  ///< The damped cosine has this phase, in degrees.

  /// The rate is multiplied by this power of sinuosity / `reference_sinuosity`.
  double rate_exponent = -2.0 / 3.0;
  /// The lengths in G are multiplied by this power of sinuosity / `reference_sinuosity`.
  double decay_exponent = 1.0 / 3.0;
  /// Both corrections are 1 at this sinuosity. The default is that of the starting line.
  std::optional<double> reference_sinuosity;

  /// A neck narrower than this is cut off, in m. The default is one width.
  std::optional<double> cutoff_distance;
  /// If set, straight walls stand this far apart, in m, centred on the line that joins the ends.
  std::optional<double> valley_width;
  Polygon valley;            ///< If this has rings, the centerline stays inside it.
  Ends ends = Ends::pinned;  ///< These boundary conditions hold at the inlet and the outlet.
  std::uint64_t seed = 0;    ///< This seeds Ends::perturbed, the random banks and the chutes.

  Erodibility erodibility;  ///< If this is empty, the erodibility is 1 everywhere.

  /// The logarithm of erodibility gains a random field with this standard deviation. The field is
  /// fixed to the ground, and varies over about four widths.
  double bank_variation = 0.0;
  /// The lateral speed gains a similar random field with this standard deviation, in m/yr.
  double bank_drift = 0.0;

  /// Floods attempt a chute cutoff from a random node this many times a year in every ten widths of
  /// channel. Among the straight paths from that node that `chute_length` and `chute_ratio` allow,
  /// the one that shortens the river most is chosen. It is cut with a probability equal to the
  /// least erodibility along it.
  double chute_rate = 0.0;
  /// A chute is at most this long, in m. The default is five widths.
  std::optional<double> chute_length;
  double chute_ratio = 2.0;  ///< A loop must be at least this many times as long as its chute.

  /// Nodes are about this far apart, in m. The default is a quarter of the width, or of the length
  /// scale of G if that is shorter.
  std::optional<double> spacing;
  /// Steps have this length, in years. By default each is chosen from the stability limit.
  std::optional<double> time_step;
  /// A line is saved at this interval, in years. By default only the first and last are saved.
  std::optional<double> save_every;

  LocalRates local_rates;  ///< A calibration finds these. They apply as well as `erodibility`.
};

/// Describes a loop that the river has abandoned.
struct Cutoff {
  double time = 0.0;      ///< The loop was cut off at this time, in years.
  Polyline loop;          ///< The points of the loop run downstream, in m.
  bool is_chute = false;  ///< This is true for a chute cutoff, and false for a neck cutoff.
};

/// Holds all that a Stepper needs, beside its Options, to continue with the same bits.
struct State {
  Polyline line;                     ///< This is the present centerline, in m.
  Polyline axis;                     ///< These are the two ends of the starting line, in m.
  double reference_sinuosity = 1.0;  ///< The sinuosity corrections are 1 at this sinuosity.
  double time = 0.0;                 ///< This many years have passed.
  std::uint64_t steps = 0;           ///< This many steps have been taken.
  std::uint64_t kinks_removed = 0;   ///< This many loops under two widths long were discarded.
  std::vector<double> widths;        ///< If widths vary, each point of `line` has one, in m.
};

/// Holds the terms of the model at each point of a line. Rates are positive to the left.
struct Rates {
  std::vector<double> curvature;  ///< The curvature 1 / R is positive in a clockwise turn, in 1/m.
  std::vector<double> nominal;    ///< The nominal rate R0 depends on the curvature alone, in m/yr.
  std::vector<double> adjusted;   ///< The adjusted rate R1 moves the channel, in m/yr.
};

/// Moves a channel one time step at a time. A Stepper can be moved, but not copied.
class Stepper {
 public:
  /// Starts a run: resamples the line, and cuts any necks that it already has.
  /// @param line The centerline from upstream to downstream, in m.
  /// @param options The parameters of the model.
  /// @param progress Is polled while a tangled line is cut, and may cancel the work.
  Stepper(const Polyline& line, const Options& options, const Progress& progress = {});

  /// Continues a run.
  /// @param state The state of an earlier Stepper or Run.
  /// @param options The parameters of the model.
  Stepper(State state, const Options& options);

  Stepper(Stepper&&) noexcept;
  Stepper& operator=(Stepper&&) noexcept;
  Stepper(const Stepper&) = delete;
  Stepper& operator=(const Stepper&) = delete;
  ~Stepper();

  /// @return The state after the last step.
  [[nodiscard]] const State& state() const;

  /// @return The length of the present line divided by the distance between its ends.
  [[nodiscard]] double sinuosity() const;

  /// Throws if Options::time_step would be unstable.
  /// @return The length of the next step, in years.
  [[nodiscard]] double time_step() const;

  /// Takes one step.
  /// @return The mean speed of the nodes at the start of the step, in m/yr.
  double step();

  /// Takes a shortened step, with its cutoffs. Call this before continuing with other options.
  /// @param time A time within the next step, in years since the start of the run.
  void step_to(double time);

  /// @return The greatest speed of a node at the start of the last step, in m/yr.
  [[nodiscard]] double fastest() const;

  /// Takes a partial step, which leaves the state and all later steps unchanged.
  /// @param time A time within the next step, in years since the start of the run.
  /// @return The centerline at that time, in m.
  Polyline line_at(double time);

  /// Transfers the present widths to a nearby line.
  /// @param line A line that `line_at` has just returned.
  /// @return The width at each of its points, in m, or nothing if the width is uniform.
  [[nodiscard]] std::vector<double> widths_of(const Polyline& line) const;

  /// @return The cutoffs since the last call, in order of time.
  std::vector<Cutoff> take_cutoffs();

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

/// Holds an entry for every step or, in a long run, for every 2nd, 4th, ... step, so that there are
/// at most 4,096 entries.
struct History {
  std::vector<double> time;       ///< Each recorded step starts at this time, in years.
  std::vector<double> sinuosity;  ///< The channel has this sinuosity at that time.
  std::vector<double> mean_rate;  ///< The nodes have this mean speed at that time, in m/yr.
};

/// Holds the result of a simulation.
struct Run {
  /// Lines are saved at 0, at each multiple of Options::save_every and at the end, in years.
  std::vector<double> times;
  std::vector<Polyline> lines;              ///< There is a centerline for each of `times`, in m.
  std::vector<std::vector<double>> widths;  ///< If widths vary, each line has its widths, in m.
  std::vector<Cutoff> cutoffs;              ///< The cutoffs are in order of time.
  History history;                          ///< This tracks the sinuosity and the mean speed.
  State state;                              ///< This is the state after the last whole step.
};

/// A run that would take more steps than this is refused.
inline constexpr double max_steps = 1e9;
/// A run whose saved lines would hold more points than this in total is refused.
inline constexpr double max_saved_points = 2.5e8;

/// Lets a river migrate and cut off its loops.
/// @param line The centerline from upstream to downstream, in m.
/// @param years The duration, in years.
/// @param options The parameters of the model.
/// @param progress Receives the fraction done, and may cancel the work.
/// @return The saved lines, the cutoffs and the final state.
Run simulate(const Polyline& line, double years, const Options& options = {},
             const Progress& progress = {});

/// Continues a run.
/// @param run The run so far.
/// @param years The additional duration, in years.
/// @param options The parameters of the model.
/// @param progress Receives the fraction done, and may cancel the work.
/// @return The extended run. If the options are unchanged, it has the bits of one long run.
Run resume(Run run, double years, const Options& options = {}, const Progress& progress = {});

/// Evaluates the model on a fixed line with uniform banks.
/// @param line The centerline, in m. It is not resampled, and may be unevenly spaced.
/// @param options The parameters of the model.
/// @return The curvature (1/m) and the rates (m/yr) at each point.
Rates rates(const Polyline& line, const Options& options = {});

/// Evaluates the model on a fixed line with the erodibility, drift and widths of its banks.
/// @param line The centerline, in m. It is not resampled, and may be unevenly spaced.
/// @param options The parameters of the model. Any widths are those at the points of `line`.
/// @return The rate at which each point moves to the left, in m/yr.
std::vector<double> bank_rates(const Polyline& line, const Options& options = {});

/// Checks options, and throws std::invalid_argument for any that is out of range.
/// @param options The parameters of the model.
/// @return The options with the defaults of `spacing` and `cutoff_distance` filled in.
Options resolve(Options options);

/// Makes a nearly straight channel along the x axis, with noise from which bends can grow.
/// @param length The distance between the ends, in m.
/// @param width The width of the channel, in m.
/// @param seed The seed of the noise.
/// @return Points a quarter of a width apart and up to 1% of a width off the axis, in m.
Polyline straight_channel(double length, double width = 200.0, std::uint64_t seed = 0);

}  // namespace thalweg::meander
