// Speeds change as tips go back, so they are taken from halfway through each step, or extrapolated
// to there. That makes retraction of second order, as growth is.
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

/// Solves one domain again and again.
struct Solver {
  std::vector<Expansion> operator()(const Reaches& reaches) {
    return WaterTable(reaches, *domain, accuracy, seconds, ticker).expansions;
  }

  const Domain* domain;
  Accuracy accuracy;
  Ticker ticker;
  Seconds seconds;
};

/// No reach loses more than nine tenths, so all are still there.
Reaches shortened(Reaches reaches, const std::vector<double>& lengths, double share) {
  for (std::size_t r = 0; r < lengths.size(); ++r) {
    Reach& reach = reaches.all[r];
    if (lengths[r] > 0.0)
      shorten(reach, std::min(share * lengths[r], 0.9 * reach.length()), reaches);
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
        free_(present.all.size()) {}

  Regrowth run(const std::vector<Expansion>& now) {
    go_back(now);
    const Reaches& present = states_.front();
    const Reaches& past = states_.back();
    for (std::size_t r = 0; r < free_.size(); ++r) {
      const double removed = present.all[r].length() - past.all[r].length();
      free_[r] = present.all[r].is_tip() && removed > slowest * length_ &&
                 removed < 0.8 * present.all[r].length();
    }
    const Reaches regrown = go_forward();

    constexpr double nan = std::numeric_limits<double>::quiet_NaN();
    Regrowth result;
    for (std::size_t r = 0; r < free_.size(); ++r) {
      const Reach& real = present.all[r];
      if (!real.is_tip()) continue;
      const auto error = [&](Point direction) {
        return angle_between(real.tip() - past.all[r].tip(), direction) / core::math::degree;
      };
      const bool tells = free_[r] && !regrown.all[r].is_stopped;
      result.tips.push_back(real.nodes.back().id);
      result.a1.push_back(now[r].a1);
      result.lengths.push_back(real.length() - past.all[r].length());
      result.beta.push_back(tells ? error(regrown.all[r].tip() - past.all[r].tip()) : nan);
      result.tangent.push_back(tells ? error(past.all[r].heading()) : nan);
    }
    return result;
  }

 private:
  /// A head that loses less than this share of the mean has no direction worth measuring.
  static constexpr double slowest = 0.005;

  /// Each state is cut from the present one, so that the cuts don't wear the curves down.
  void go_back(std::vector<Expansion> expansions) {
    std::vector<double> removed(free_.size());
    std::vector<double> before(free_.size());
    while (states_.size() <= steps) {
      if (states_.size() > 1) expansions = (*solve_)(states_.back());
      const std::vector<double> shares = Speeds(states_.back(), expansions, law_, 0.0).shares;
      const auto moving = static_cast<double>(shares.size() - std::ranges::count(shares, 0.0));
      const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
      Reaches state = states_.front();
      for (Index r = 0; r < std::ssize(shares); ++r) {
        const double now = shares[r] > 0.0 ? length_ / steps * moving * shares[r] / total : 0.0;
        removed[r] += before[r] > 0.0 ? now + std::clamp(now - before[r], -now, now) / 2.0 : now;
        before[r] = now;
        if (removed[r] > 0.0 && !shorten(state.all[r], removed[r], state)) state.remove(r);
      }
      states_.push_back(std::move(state));
    }
  }

  /// The heads that can't be tested follow their real courses.
  Reaches go_forward() {
    Reaches reaches = states_.back();
    const Obstacles obstacles(*solve_->domain, reaches.resolution);
    std::vector<Expansion> expansions = (*solve_)(reaches);
    for (std::size_t k = steps; k-- > 0;) {
      const auto advance = [&](bool again) {
        std::vector<Index> moved;
        for (Index r = 0; r < std::ssize(free_); ++r) {
          Reach& reach = reaches.all[r];
          if (!free_[r]) reach = states_[k].all[r];
          if (!free_[r] || reach.is_stopped) continue;
          if (again) reach.nodes.pop_back();
          const double length = states_[k].all[r].length() - states_[k + 1].all[r].length();
          reach.nodes.push_back(
              {steer(reach.places(), std::max(length, slowest * length_ / 50.0), expansions[r]),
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

  std::vector<Reaches> states_;  ///< The present, and then each step back.
  Solver* solve_;
  GrowthLaw law_;
  double length_;
  std::vector<bool> free_;
};

/// Takes each tip back, and dates the given nodes that it passes.
void take_back(Reaches& reaches, const std::vector<double>& lengths, double now, double years,
               std::vector<double>& ages) {
  for (Index r = 0; r < std::ssize(lengths); ++r) {
    Reach& reach = reaches.all[r];
    if (lengths[r] == 0.0) continue;
    double passed = 0.0;
    for (std::size_t k = reach.nodes.size(); k-- > 0;) {
      // Those just past the cut are dated too, in case `shorten` drops one.
      if (reach.nodes[k].id < std::ssize(ages))
        ages[reach.nodes[k].id] = now + years * passed / lengths[r];
      if (passed > lengths[r] || k == 0) break;
      passed += norm(reach.nodes[k].place - reach.nodes[k - 1].place);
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
    const double planned = schedule.stride(run, now.slowness);
    const detail::Reaches halfway = detail::shortened(reaches, now.shares, planned / 2.0);
    detail::Speeds mean(halfway, solve(halfway), options.law, options.sleep);
    if (mean.slowness == 0.0) mean = now;
    const double stride = schedule.corrected(run, planned, now.slowness, mean.slowness);
    for (double& share : mean.shares) share *= stride;
    detail::take_back(reaches, mean.shares, run.times.back(), stride * mean.slowness, ages);
    run.length += stride;
    run.times.push_back(run.times.back() + stride * mean.slowness);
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
  // Read again, so that ids are the numbers of the clipped nodes.
  const detail::Reaches present(result.streams, domain);
  if (length < 1e7 * present.resolution)
    core::fail("a length of " + core::show(length) + " m is too small for a domain of this size");
  const detail::Accuracy accuracy(tolerance);
  const std::vector<detail::Expansion> now =
      detail::Solver{&domain, accuracy, core::Ticker(progress), {}}(present);
  core::parallel_for(etas.size(), progress, [&](std::size_t k, const Progress& own) {
    detail::Solver solve{&domain, accuracy, core::Ticker(own), {}};
    result.by_eta[k] = detail::Regrower(present, solve, etas[k], length).run(now);
  });
  return result;
}

}  // namespace thalweg::seepage
