// One time step of the meander model of Howard and Knutson (1984). Each node x moves by
//
//   dx/dt = E (R1 + drift) n,
//
// where R1 is the migration rate (migration.hpp), E the erodibility of the eroding bank (banks.hpp)
// and n the unit normal to the left. The line is then confined to its valley, regridded where its
// spacing has drifted, and cut at its necks.
//
// Scheme: an explicit low-storage Runge-Kutta method, x_k = x_0 + a_k dt v(x_{k-1}), with a =
// (0.0521, 0.1708, 1/2, 1). The last two stages make it of second order. The first two extend the
// stability interval on the negative real axis from Euler's 2 to 10.5, so a simulated year costs
// less than by Euler's method.
//
// Boundary conditions: a pinned end is fixed (Dirichlet). At a free end the last segment keeps its
// direction (Neumann). Periodic ends keep their offset. Perturbed ends are a pinned inlet and a
// free outlet.
//
// Limits: the local term is a diffusion, so the stable step falls with the square of the spacing.
// The banks and the sinuosity corrections are held constant within a step.
#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "core/check.hpp"
#include "core/simd.hpp"
#include "core/ticker.hpp"
#include "geometry/point.hpp"
#include "geometry/polyline.hpp"
#include "geometry/resample.hpp"
#include "meander/banks.hpp"
#include "meander/cutoff.hpp"
#include "meander/migration.hpp"
#include "meander/necks.hpp"
#include "meander/valley.hpp"
#include "thalweg/meander.hpp"

namespace thalweg::meander {

using namespace detail;

namespace {

/// These stage coefficients minimise the largest amplification factor over the eigenvalues -10.5
/// sin^2(a) + 1.2 i sin(2 a), which are those of discrete advection and diffusion.
constexpr double first_stage = 0.0521;
constexpr double second_stage = 0.1708;

/// A step of up to `short_step` times the stable one takes three stages, with this first
/// coefficient. Their stability interval is 6.2.
constexpr double first_of_three_stages = 0.125;
constexpr double short_step = 0.45;

/// The automatic time step is this fraction of the stable one.
constexpr double safety_factor = 0.9;

/// Moves the nodes of a tile along their normals.
THALWEG_KERNEL void displace(const Polyline& from, const Tile& tile, const double* __restrict rate,
                             double years, double* __restrict to_x, double* __restrict to_y) {
  const double* const x = &from.x[tile.begin];
  const double* const y = &from.y[tile.begin];
  const double* const normal_x = &tile.normal_x[tile.halo];
  const double* const normal_y = &tile.normal_y[tile.halo];
  for (std::size_t i = 0, count = tile.count; i < count; ++i) {
    to_x[i] = x[i] + (years * rate[i]) * normal_x[i];
    to_y[i] = y[i] + (years * rate[i]) * normal_y[i];
  }
}

/// Returns the length of the shortest segment, clamped between the minimum that regridding allows
/// and the nominal spacing.
double shortest_segment(const Polyline& line, double spacing) {
  const double shortfall = vectorised([&] {
    return largest(line.size() - 1, [&](std::size_t i) {
      return greater(spacing * spacing - squared(at(line, i + 1) - at(line, i)), 0.0);
    });
  });
  return std::max(Resampler::shortest * spacing, std::sqrt(spacing * spacing - shortfall));
}

void require_separate_ends(const Polyline& line, double spacing, double cutoff_distance) {
  const double apart = norm(chord(line));
  const double least = std::max(4.0 * spacing, cutoff_distance);
  if (apart >= least) return;
  fail("the ends of the channel are " + show(apart) + " m apart, but the model needs " +
       show(least) +
       " m (four spacings, and the cutoff distance): check the line, its width and their units");
}

/// Returns the number of nodes, about half a wavelength, over which the upstream term fades out
/// before a pinned outlet. Bends would otherwise wind round the outlet.
std::size_t fading_nodes(const Options& options, double spacing) {
  if (options.ends != Ends::pinned) return 0;
  const double length = 5.0 / magnitude(weighting_of(options).exponent);
  return static_cast<std::size_t>(std::min(length / spacing, double{max_line_points}));
}

State checked(State state) {
  require_line("the saved line", state.line);
  require_widths(state.widths, state.line.size());
  require_line("the saved axis", state.axis);
  require_within("the saved time", state.time, 0.0, max_coordinate);
  require_within("the saved reference sinuosity", state.reference_sinuosity, 0.5, max_coordinate);
  return state;
}

State state_with_axis(const Polyline& line) {
  require_line("line", line);
  State state;
  append(state.axis, at(line, 0));
  append(state.axis, last(line));
  return state;
}

}  // namespace

class Stepper::Impl {
 public:
  Impl(State state, const Options& options)
      : options_(resolve(options)),
        spacing_(options_.spacing.value_or(0.0)),
        cutoff_distance_(options_.cutoff_distance.value_or(0.0)),
        fading_(fading_nodes(options_, spacing_)),
        state_(std::move(state)),
        migration_(options_, spacing_),
        banks_(options_),
        valley_(options_, segment(state_.axis, 0)),
        resampler_(spacing_),
        finder_(spacing_, options_.ends == Ends::periodic) {}

  void start(const Polyline& line, const Progress& progress) {
    require_separate_ends(line, spacing_, cutoff_distance_);
    valley_.require_inside(line, options_.width / 2.0);
    const double furthest = std::max({std::abs(line.x[0]), std::abs(line.y[0]), norm(chord(line))});
    if (spacing_ < 1e-10 * furthest) {
      fail("a spacing of " + show(spacing_) + " m is lost in coordinates as large as " +
           show(furthest));
    }
    state_.line = resample(line, spacing_);
    resampler_.resample_uneven(state_.line, scratch_);
    state_.reference_sinuosity =
        options_.reference_sinuosity.value_or(thalweg::sinuosity(state_.line));
    Ticker ticker(progress);
    record_cutoffs(regrid_and_cut_off(state_.line, cutoff_distance_, ticker), false);
    state_.widths = starting_widths(line, options_, state_.line);
    update_stable_step();
  }

  /// Updates the sinuosity corrections and the banks for the present line, and with them the stable
  /// time step.
  void update_stable_step() {
    const double length = total_length(state_.line);
    if (!std::isfinite(length)) fail("the run became unstable in year " + show(state_.time));
    require_point_count(length, spacing_);
    if (norm(chord(state_.line)) < spacing_) {
      fail("the ends of the channel met in year " + show(state_.time) +
           ": use a longer reach, or ends that aren't free");
    }
    sinuosity_ = length / norm(chord(state_.line));
    migration_.set_sinuosity(sinuosity_ / state_.reference_sinuosity);
    migration_.set_widths(state_.widths);
    const double gain = banks_.sample(state_.line, state_.widths);
    // A fixed time step must be stable for the shortest segment that may arise during the run.
    const double shortest = options_.time_step ? Resampler::shortest * spacing_
                                               : shortest_segment(state_.line, spacing_);
    stable_step_ = migration_.stable_step(shortest) / gain;
    if (options_.bank_drift > 0.0)
      stable_step_ = std::min(stable_step_, 0.1 * spacing_ / options_.bank_drift / gain);
    if (options_.chute_rate > 0.0) stable_step_ = std::min(stable_step_, 0.1 / options_.chute_rate);
  }

  [[nodiscard]] const State& state() const { return state_; }
  [[nodiscard]] double sinuosity() const { return sinuosity_; }
  [[nodiscard]] double fastest() const { return fastest_; }

  [[nodiscard]] std::vector<double> widths_of(const Polyline& line) const {
    return transfer_values(state_.line, state_.widths, line, 2.0 * spacing_);
  }

  [[nodiscard]] double time_step() const {
    if (!options_.time_step)
      return std::min(safety_factor * stable_step_, banks_.longest_step(state_.time));
    if (*options_.time_step > stable_step_) {
      fail("time_step " + show(*options_.time_step) + " is unstable: the limit is " +
           show(stable_step_) + " years at a spacing of " + show(spacing_) + " m" +
           (state_.steps == 0 ? "" : ", since the sinuosity changed by year " + show(state_.time)) +
           ". Leave time_step out to have it chosen");
    }
    return *options_.time_step;
  }

  double step() {
    const double years = time_step();
    return step(years, state_.time + years);
  }

  void step_to(double time) {
    if (time == state_.time) return;
    require_within("time", time, state_.time, state_.time + time_step());
    step(time - state_.time, time);
  }

  /// The end time is given as well as the duration, since either would round the other.
  double step(double years, double end) {
    const double mean_rate = advance(years);
    Ticker ticker;
    state_.time = end;
    record_cutoffs(regrid_and_cut_off(next_, cutoff_distance_, ticker), false);
    if (std::vector<Neck> chutes = find_chutes(next_, options_, state_.steps, years);
        !chutes.empty()) {
      record_cutoffs(cut_loops(std::move(chutes), next_, scratch_), true);
      record_cutoffs(regrid_and_cut_off(next_, cutoff_distance_, ticker), false);
    }
    state_.widths = widths_of(next_);
    std::swap(state_.line, next_);
    ++state_.steps;
    update_stable_step();
    return mean_rate;
  }

  Polyline line_at(double time) {
    if (time == state_.time) return state_.line;
    require_within("time", time, state_.time, state_.time + time_step());
    advance(time - state_.time);
    // Only actual crossings are cut here. The full step cuts and records any other neck.
    Ticker ticker;
    regrid_and_cut_off(next_, 1e-6 * spacing_, ticker);
    return next_;
  }

  std::vector<Cutoff> take_cutoffs() { return std::exchange(cutoffs_, {}); }

 private:
  /// Writes the channel after `years` to `next_`, and returns its present mean speed.
  double advance(double years) {
    banks_.begin_step(state_.time, years);
    const bool is_short = years <= short_step * stable_step_;
    const double first = (is_short ? first_of_three_stages : first_stage) * years;
    const double second = is_short ? first : second_stage * years;
    const double mean_rate = stage(state_.line, 0.0, first, is_short ? next_ : scratch_);
    if (!is_short) stage(scratch_, first, second, next_);
    stage(next_, second, 0.5 * years, scratch_);
    stage(scratch_, 0.5 * years, years, next_);
    return mean_rate;
  }

  /// Takes one Runge-Kutta stage: moves the present line for `years` with the velocity of `shape`,
  /// which lies `ahead` years in the future.
  double stage(const Polyline& shape, double ahead, double years, Polyline& out) {
    const Polyline& from = state_.line;
    const bool wants_mean = &shape == &from;
    double total_rate = 0.0;
    resize(out, from.size());
    const auto move = [&](const Tile& tile) {
      vectorised([&] {
        const double* const rate = banks_.rates(tile);
        const std::size_t i = tile.begin;
        displace(from, tile, rate, years, &out.x[i], &out.y[i]);
        if (!wants_mean) return;
        const auto speed = [&](std::size_t k) { return std::abs(rate[k]); };
        total_rate += sum(tile.count, speed);
        fastest_ = greater(i == 0 ? 0.0 : fastest_, largest(tile.count, speed));
      });
    };
    migration_.sweep(shape, state_.time + ahead, fading_, std::cref(move));
    apply_end_conditions(out);
    return total_rate / static_cast<double>(from.size());
  }

  void apply_end_conditions(Polyline& moved) const {
    const Polyline& from = state_.line;
    const std::size_t end = from.size() - 1;
    if (options_.ends == Ends::periodic) {
      put(moved, end, at(moved, 0) + chord(state_.axis));
      return;
    }
    // The end segment keeps its direction, so an end can't curl back.
    const auto slid = [&](std::size_t node, std::size_t neighbour) {
      const Point normal = left_of(unit(at(from, node) - at(from, neighbour)));
      return at(from, node) + dot(at(moved, neighbour) - at(from, neighbour), normal) * normal;
    };
    put(moved, 0, options_.ends == Ends::free && end > 1 ? slid(0, 1) : at(from, 0));
    put(moved, end, options_.ends != Ends::pinned && end > 1 ? slid(end, end - 1) : last(from));
  }

  /// Leaves `line` inside the valley, evenly spaced and without necks. Returns the loops cut off.
  std::vector<Polyline> regrid_and_cut_off(Polyline& line, double distance, Ticker& ticker) {
    std::vector<Polyline> loops;
    valley_.confine(line);
    for (int round = 0;; ++round) {
      ticker.tick(10 * line.size());
      // Regridding could recreate a neck endlessly, so it stops after 100 rounds. Cutting alone
      // shortens the line, and must terminate.
      if (round < 100 && resampler_.resample_uneven(line, scratch_)) valley_.confine(line);
      const std::vector<Neck>& necks = finder_.find(line, distance, line.size() + 1000);
      if (necks.empty()) return loops;
      for (Polyline& loop : cut_loops(necks, line, scratch_)) loops.push_back(std::move(loop));
      if (line.size() < 2) append(line, last(line));
    }
  }

  /// Records the loops as cutoffs, but only counts those shorter than two widths.
  void record_cutoffs(std::vector<Polyline> loops, bool is_chute) {
    for (Polyline& loop : loops) {
      if (total_length(loop) < 2.0 * options_.width) {
        ++state_.kinks_removed;
      } else {
        cutoffs_.push_back({state_.time, std::move(loop), is_chute});
      }
    }
  }

  Options options_;
  double spacing_;
  double cutoff_distance_;
  std::size_t fading_;
  State state_;
  double sinuosity_ = 1.0;
  double stable_step_ = 0.0;
  double fastest_ = 0.0;
  std::vector<Cutoff> cutoffs_;
  Migration migration_;
  Banks banks_;
  Valley valley_;
  Resampler resampler_;
  NeckFinder finder_;
  Polyline next_;
  Polyline scratch_;
};

Stepper::Stepper(const Polyline& line, const Options& options, const Progress& progress)
    : impl_(std::make_unique<Impl>(state_with_axis(line), options)) {
  impl_->start(line, progress);
}

Stepper::Stepper(State state, const Options& options)
    : impl_(std::make_unique<Impl>(checked(std::move(state)), options)) {
  impl_->update_stable_step();
}

Stepper::Stepper(Stepper&&) noexcept = default;
Stepper& Stepper::operator=(Stepper&&) noexcept = default;
Stepper::~Stepper() = default;

const State& Stepper::state() const { return impl_->state(); }
double Stepper::sinuosity() const { return impl_->sinuosity(); }
double Stepper::fastest() const { return impl_->fastest(); }
std::vector<double> Stepper::widths_of(const Polyline& line) const {
  return impl_->widths_of(line);
}
double Stepper::time_step() const { return impl_->time_step(); }
void Stepper::step_to(double time) { impl_->step_to(time); }
double Stepper::step() { return impl_->step(); }
Polyline Stepper::line_at(double time) { return impl_->line_at(time); }
std::vector<Cutoff> Stepper::take_cutoffs() { return impl_->take_cutoffs(); }

}  // namespace thalweg::meander
