// River meandering with neck cutoffs, after Howard and Knutson (1984).
//
// The channel moves along its normal, to the left facing downstream, at
//
//   R1(s) = Omega R0(s) + Gamma integral(R0(s - u) G(u) du) / integral(G(u) du),
//
// where the nominal rate R0 follows from the curvature and G weights the channel upstream.
// docs/meander.md gives the scheme and its limits.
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

enum class Ends : std::uint8_t {
  pinned,     ///< Both ends stay where they are.
  free,       ///< Each end slides sideways with its neighbour.
  periodic,   ///< The reach repeats: what leaves downstream enters upstream.
  perturbed,  ///< Seeded random bends arrive at a pinned inlet, and the outlet is free.
};

/// A corner of a piecewise-linear rate law. The law starts at (0, 0) and is level past its end.
struct RatePoint {
  double curvature = 0.0;  ///< W / R
  double rate = 0.0;       ///< R0 / migration_rate
};

/// The law that is linear up to its peak at R / W = 3, and falls to zero at R / W = 1.
std::vector<RatePoint> peaked_rate_law();

/// The decay length D / (2 Cf) of flow with a depth D and a friction coefficient Cf.
double decay_length_from(double friction, double depth);

/// Gamma = (A + 2 + F^2) / 2, with the scour factor A = 2.9 and the Froude number F.
double gamma_from(double froude);

/// How fast the ground at a place erodes: 1 is usual, and 0 is rock or a revetment. A channel moves
/// at the lesser of the values at its centre and at its eroding bank. An ensemble calls it from
/// several threads.
using Erodibility = std::function<double(double x, double y)>;

inline constexpr double max_erodibility = 1000.0;

/// The value of the cell, row by row. It is 1 outside the grid and in cells that are NaN.
Erodibility erodibility_of(const Window& window, std::vector<double> values);

/// The least value of the polygons around a place, or 1 if there are none.
Erodibility erodibility_of(const std::vector<Polygon>& polygons, std::vector<double> values);

struct Options {
  double width = 200.0;

  /// None, or one for each point of the starting line. They move with the channel, and take the
  /// place of `width` in W / R and at the banks.
  std::vector<double> widths;

  /// They are first averaged over this distance on each side, by default two widths.
  std::optional<double> width_smoothing;

  /// A wider reach also migrates as many widths a year, and so more metres.
  bool rate_scales_with_width = false;

  double migration_rate = 60.0;     ///< The nominal rate of the linear law at W / R = 1.
  std::vector<RatePoint> rate_law;  ///< Empty for the linear law.

  double omega = -1.0;
  double gamma = 2.5;
  double decay_length = 273.0;  ///< 1 / alpha, in G = exp(-alpha u).
  /// pi / (2 beta). If set, G = exp(-alpha u) cos(beta u - phase), for which the paper takes
  /// omega = 0 and gamma = 1.
  std::optional<double> quarter_wavelength;
  double phase = 0.0;

  /// The rate and the decay length are multiplied by these powers of the sinuosity over
  /// `reference_sinuosity`, which is the starting sinuosity unless set.
  double rate_exponent = -2.0 / 3.0;
  double decay_exponent = 1.0 / 3.0;
  std::optional<double> reference_sinuosity;

  std::optional<double> cutoff_distance;  ///< One width unless set.
  std::optional<double> valley_width;     ///< Walls on both sides of the line joining the ends.
  Polygon valley;                         ///< Walls of any shape; no rings for none.
  Ends ends = Ends::pinned;
  std::uint64_t seed = 0;  ///< For Ends::perturbed, varying banks and chutes.

  Erodibility erodibility;  ///< 1 everywhere unless set.

  /// Random fields, fixed to the ground, that vary over about four widths.
  double bank_variation = 0.0;  ///< The standard deviation of the logarithm of erodibility.
  double bank_drift = 0.0;      ///< That of a sideways speed that curvature doesn't explain.

  /// Floods try a chute from a random place, `chute_rate` times a year in every ten widths of
  /// channel. Of the straight ways from there that are up to `chute_length` long, and at least
  /// `chute_ratio` times shorter than the channel, the one that saves most is taken. It is cut with
  /// a chance equal to the least erodibility along it.
  double chute_rate = 0.0;
  std::optional<double> chute_length;  ///< Five widths unless set.
  double chute_ratio = 2.0;

  std::optional<double> spacing;     ///< A quarter of the width unless set, or less if need be.
  std::optional<double> time_step;   ///< Chosen at every step unless set.
  std::optional<double> save_every;  ///< Unless set, a run keeps its first and last line only.
};

/// An abandoned loop, upstream to downstream.
struct Cutoff {
  double time = 0.0;
  Polyline loop;
  bool is_chute = false;
};

/// All that a Stepper needs, beside its Options, to go on with the same bits.
struct State {
  Polyline line;
  Polyline axis;  ///< The two ends of the starting line.
  double reference_sinuosity = 1.0;
  double time = 0.0;
  std::uint64_t steps = 0;
  std::uint64_t kinks_removed = 0;  ///< Loops under two widths long, cut but not kept.
  std::vector<double> widths;       ///< One for each point of `line`, if they vary.
};

/// The model at each point of a line.
struct Rates {
  std::vector<double> curvature;  ///< 1 / R, positive in a clockwise turn.
  std::vector<double> nominal;    ///< R0
  std::vector<double> adjusted;   ///< R1
};

/// Moves a channel one time step at a time.
class Stepper {
 public:
  /// Resamples `line`, which runs downstream, and cuts any necks that it already has.
  Stepper(const Polyline& line, const Options& options, const Progress& progress = {});
  Stepper(State state, const Options& options);
  Stepper(Stepper&&) noexcept;
  Stepper& operator=(Stepper&&) noexcept;
  Stepper(const Stepper&) = delete;
  Stepper& operator=(const Stepper&) = delete;
  ~Stepper();

  [[nodiscard]] const State& state() const;
  [[nodiscard]] double sinuosity() const;

  /// The length of the next step. Throws if Options::time_step would be unstable.
  [[nodiscard]] double time_step() const;

  /// Takes one step, and returns the mean speed of the channel at its start.
  double step();

  /// The greatest speed of the channel at the start of the last step.
  [[nodiscard]] double fastest() const;

  /// The line at a `time` within the next step. Looking doesn't change what follows.
  Polyline line_at(double time);

  /// The widths at the points of a line that `line_at` has just given; none unless they vary.
  [[nodiscard]] std::vector<double> widths_of(const Polyline& line) const;

  /// The cutoffs since the last call.
  std::vector<Cutoff> take_cutoffs();

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

/// Sinuosity and the mean speed of the channel, at every step or, in a long run, at every
/// 2nd, 4th, ... step, so that there are at most 4,096 entries.
struct History {
  std::vector<double> time;
  std::vector<double> sinuosity;
  std::vector<double> mean_rate;
};

struct Run {
  std::vector<double> times;    ///< 0, each multiple of Options::save_every, and the end.
  std::vector<Polyline> lines;  ///< One for each of `times`.
  std::vector<std::vector<double>> widths;  ///< Likewise, if they vary.
  std::vector<Cutoff> cutoffs;
  History history;
  State state;  ///< At the last whole step.
};

/// The most steps in a run, and the most points in all its saved lines together.
inline constexpr double max_steps = 1e9;
inline constexpr double max_saved_points = 2.5e8;

Run simulate(const Polyline& line, double years, const Options& options = {},
             const Progress& progress = {});

/// Goes on for `years` more. With the same options, the result is that of one long run.
Run resume(Run run, double years, const Options& options = {}, const Progress& progress = {});

/// The rates at the points of `line` as they stand, however unevenly spaced, with uniform banks.
Rates rates(const Polyline& line, const Options& options = {});

/// `options` with the defaults of `spacing` and `cutoff_distance` filled in. Throws if they are
/// bad.
Options resolve(Options options);

/// A line along the x axis, with points a quarter of a width apart and up to 1% of a width off it.
Polyline straight_channel(double length, double width = 200.0, std::uint64_t seed = 0);

}  // namespace thalweg::meander
