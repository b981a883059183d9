// Retraction runs the growth law backward along the given streams: each tip's length L obeys
//
//   dL/dt = -rate a1^eta.
//
// `retract` uses the midpoint rule, and `regrow` the Adams-Bashforth rule, so both are of second
// order. `regrow` then grows the tips again with a2 = 0, which is the test in Figure 6 of Cohen et
// al. (2015). Neither can restore a stream that has been abandoned.
#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "core/check.hpp"
#include "core/elementary.hpp"
#include "core/parallel.hpp"
#include "seepage/motion.hpp"
#include "seepage/steering.hpp"

namespace thalweg::seepage {
namespace detail {
namespace {

namespace core = thalweg::detail;

/// Solves for the tips' coefficients of successive networks in one domain.
struct Solver {
  std::vector<Expansion> operator()(const Reaches& reaches) {
    return WaterTable(reaches, *domain, accuracy, seconds, ticker).expansions;
  }

  const Domain* domain;
  Accuracy accuracy;
  Ticker ticker;
  Seconds seconds;
};

/// Shortens each reach by a fraction of its entry in `lengths`, but by at most 90%, so that none
/// vanishes.
Reaches shortened(Reaches reaches, const std::vector<double>& lengths, double fraction) {
  for (std::size_t r = 0; r < lengths.size(); ++r) {
    Reach& reach = reaches.all[r];
    if (lengths[r] > 0.0)
      shorten(reach, std::min(fraction * lengths[r], 0.9 * reach.length()), reaches);
  }
  return reaches;
}

class Regrower {
 public:
  static constexpr std::size_t steps = 5;

  Regrower(const Reaches& present, Solver& solve, double eta, double length)
      : states_{present},
        solve_(&solve),
        law_{eta, 1.0, 0.0},
        length_(length),
        is_regrown_(present.all.size()) {}

  Regrowth run(const std::vector<Expansion>& now) {
    retract_tips(now);
    const Reaches& present = states_.front();
    const Reaches& past = states_.back();
    for (std::size_t r = 0; r < is_regrown_.size(); ++r) {
      const double removed = present.all[r].length() - past.all[r].length();
      is_regrown_[r] = present.all[r].is_tip() && removed > min_removed_fraction * length_ &&
                       removed < 0.8 * present.all[r].length();
    }
    const Reaches regrown = regrow_tips();

    constexpr double nan = std::numeric_limits<double>::quiet_NaN();
    Regrowth result;
    for (std::size_t r = 0; r < is_regrown_.size(); ++r) {
      const Reach& observed = present.all[r];
      if (!observed.is_tip()) continue;
      const auto error = [&](Point direction) {
        return angle_between(observed.tip() - past.all[r].tip(), direction) / core::math::degree;
      };
      const bool is_measurable = is_regrown_[r] && !regrown.all[r].is_stopped;
      result.tips.push_back(observed.nodes.back().id);
      result.a1.push_back(now[r].a1);
      result.lengths.push_back(observed.length() - past.all[r].length());
      result.beta.push_back(is_measurable ? error(regrown.all[r].tip() - past.all[r].tip()) : nan);
      result.tangent.push_back(is_measurable ? error(past.all[r].heading()) : nan);
    }
    return result;
  }

 private:
  /// A head that loses less than this fraction of the mean has no measurable direction.
  static constexpr double min_removed_fraction = 0.005;

  /// Each state is cut from the present network, so that interpolation errors don't accumulate.
  void retract_tips(std::vector<Expansion> expansions) {
    std::vector<double> removed(is_regrown_.size());
    std::vector<double> before(is_regrown_.size());
    while (states_.size() <= steps) {
      if (states_.size() > 1) expansions = (*solve_)(states_.back());
      const std::vector<double> relative = Speeds(states_.back(), expansions, law_, 0.0).relative;
      const auto moving = static_cast<double>(relative.size() - std::ranges::count(relative, 0.0));
      const double total = std::accumulate(relative.begin(), relative.end(), 0.0);
      Reaches state = states_.front();
      for (Index r = 0; r < std::ssize(relative); ++r) {
        const double now = relative[r] > 0.0 ? length_ / steps * moving * relative[r] / total : 0.0;
        removed[r] += before[r] > 0.0 ? now + std::clamp(now - before[r], -now, now) / 2.0 : now;
        before[r] = now;
        if (removed[r] > 0.0 && !shorten(state.all[r], removed[r], state)) state.remove(r);
      }
      states_.push_back(std::move(state));
    }
  }

  /// The heads that can't be tested follow their observed paths.
  Reaches regrow_tips() {
    Reaches reaches = states_.back();
    const Obstacles obstacles(*solve_->domain, reaches.resolution);
    std::vector<Expansion> expansions = (*solve_)(reaches);
    for (std::size_t k = steps; k-- > 0;) {
      const auto advance = [&](bool is_corrector) {
        std::vector<Index> moved;
        for (Index r = 0; r < std::ssize(is_regrown_); ++r) {
          Reach& reach = reaches.all[r];
          if (!is_regrown_[r]) reach = states_[k].all[r];
          if (!is_regrown_[r] || reach.is_stopped) continue;
          if (is_corrector) reach.nodes.pop_back();
          const double length = states_[k].all[r].length() - states_[k + 1].all[r].length();
          reach.nodes.push_back(
              {steer(reach.positions(), std::max(length, min_removed_fraction * length_ / 50.0),
                     expansions[r]),
               reach.nodes.back().elevation});
          moved.push_back(r);
        }
        obstacles.stop_blocked_tips(reaches, moved);
      };
      advance(false);
      expansions = (*solve_)(reaches);
      advance(true);
    }
    return reaches;
  }

  std::vector<Reaches> states_;  ///< The present network is followed by that after each step back.
  Solver* solve_;
  GrowthLaw law_;
  double length_;
  std::vector<bool> is_regrown_;
};

/// Retracts each tip, and dates the given nodes that it passes.
void retract_and_date(Reaches& reaches, const std::vector<double>& lengths, double now,
                      double years, std::vector<double>& ages) {
  for (Index r = 0; r < std::ssize(lengths); ++r) {
    Reach& reach = reaches.all[r];
    if (lengths[r] == 0.0) continue;
    double passed = 0.0;
    for (std::size_t k = reach.nodes.size(); k-- > 0;) {
      // The nodes just past the cut are dated too, in case `shorten` drops one.
      if (reach.nodes[k].id < std::ssize(ages))
        ages[reach.nodes[k].id] = now + years * passed / lengths[r];
      if (passed > lengths[r] || k == 0) break;
      passed += norm(reach.nodes[k].position - reach.nodes[k - 1].position);
    }
    if (!shorten(reach, lengths[r], reaches)) reaches.remove(r);
  }
}

}  // namespace
}  // namespace detail

Retraction retract(const Streams& streams, const Domain& domain, const GrowOptions& options,
                   const Progress& progress) {
  using detail::Reach;
  const detail::Schedule schedule(options);
  const detail::Reaches given(streams, domain);
  Retraction result;
  result.dated = given.streams(0.0);
  result.dated.age.clear();
  detail::Reaches reaches(result.dated, domain);
  detail::Solver solve{&domain, detail::Accuracy(options.tolerance), detail::Ticker(progress), {}};
  std::vector<double> ages(result.dated.network.forest.size(), HUGE_VAL);
  Growth& run = result.past;
  run.times.push_back(0.0);
  std::optional<Stop> stop;
  while (!(stop = schedule.stop(run)) && std::ranges::any_of(reaches.all, &Reach::is_tip)) {
    const detail::Speeds now(reaches, solve(reaches), options.law, options.sleep);
    if (now.slowness == 0.0) break;
    const double planned = schedule.step_length(run, now.slowness);
    const detail::Reaches halfway = detail::shortened(reaches, now.relative, planned / 2.0);
    detail::Speeds mean(halfway, solve(halfway), options.law, options.sleep);
    if (mean.slowness == 0.0) mean = now;
    const double step_length = schedule.corrected(run, planned, now.slowness, mean.slowness);
    for (double& fraction : mean.relative) fraction *= step_length;
    detail::retract_and_date(reaches, mean.relative, run.times.back(), step_length * mean.slowness,
                             ages);
    run.length += step_length;
    run.times.push_back(run.times.back() + step_length * mean.slowness);
    solve.ticker.set_fraction(schedule.fraction(run));
  }
  run.reason = stop.value_or(
      std::ranges::any_of(reaches.all, &Reach::is_tip) ? Stop::no_tip_moves : Stop::no_stream_left);
  run.streams = reaches.streams(0.0);
  run.clipping = given.clipping;
  run.seconds = solve.seconds;
  for (double& age : ages) age = std::min(age, run.times.back());
  result.dated.age = std::move(ages);
  return result;
}

Regrowths regrow(const Streams& streams, const Domain& domain, const std::vector<double>& etas,
                 double length, double tolerance, const Progress& progress) {
  namespace core = thalweg::detail;
  core::require_positive("length", length);
  for (const double eta : etas) core::require_within("eta", eta, -10.0, 10.0);
  const detail::Reaches given(streams, domain);
  Regrowths result{given.streams(0.0), given.clipping, std::vector<Regrowth>(etas.size())};
  // The clipped streams are read again, so that the ids are their node numbers.
  const detail::Reaches present(result.streams, domain);
  if (length < 1e7 * present.resolution)
    core::fail("a length of " + core::show(length) + " m is too small for a domain of this size");
  const detail::Accuracy accuracy(tolerance);
  const std::vector<detail::Expansion> now =
      detail::Solver{&domain, accuracy, core::Ticker(progress), {}}(present);
  core::parallel_for(etas.size(), progress, [&](std::size_t k, const Progress& task_progress) {
    detail::Solver solve{&domain, accuracy, core::Ticker(task_progress), {}};
    result.by_eta[k] = detail::Regrower(present, solve, etas[k], length).run(now);
  });
  return result;
}

}  // namespace thalweg::seepage
