// Retraction takes its speeds from halfway back, which makes it of second order, as growth is.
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
  static constexpr int steps = 5;

  Regrower(const Reaches& present, Solver& solve, double eta, double length)
      : present_(&present), solve_(&solve), law_{eta, 1.0, 0.0}, length_(length) {}

  Regrowth run(const std::vector<Expansion>& now) {
    const Reaches halfway = shortened(*present_, lengths_for(*present_, now), 0.5);
    const std::vector<double> lengths = lengths_for(halfway, (*solve_)(halfway));
    const Reaches past = shortened(*present_, lengths, 1.0);
    const Reaches regrown = regrow(past, lengths);

    constexpr double nan = std::numeric_limits<double>::quiet_NaN();
    Regrowth result;
    for (std::size_t r = 0; r < lengths.size(); ++r) {
      const Reach& real = present_->all[r];
      if (!real.is_tip()) continue;
      const Point start = past.all[r].tip();
      const Point course = real.tip() - start;
      const bool tells =
          lengths[r] > 0.0 && lengths[r] < 0.8 * real.length() && !regrown.all[r].is_stopped;
      result.tips.push_back(real.nodes.back().id);
      result.a1.push_back(now[r].a1);
      result.lengths.push_back(real.length() - past.all[r].length());
      result.beta.push_back(
          tells ? angle_between(course, regrown.all[r].tip() - start) / core::math::degree : nan);
      result.tangent.push_back(
          tells ? angle_between(course, past.all[r].heading()) / core::math::degree : nan);
    }
    return result;
  }

 private:
  [[nodiscard]] std::vector<double> lengths_for(const Reaches& reaches,
                                                const std::vector<Expansion>& expansions) const {
    std::vector<double> lengths = Speeds(reaches, expansions, law_, 0.0).shares;
    const auto moving = static_cast<double>(lengths.size() - std::ranges::count(lengths, 0.0));
    const double total = std::accumulate(lengths.begin(), lengths.end(), 0.0);
    for (double& own : lengths)
      own = own * moving < 0.02 * total || total == 0.0 ? 0.0 : length_ * moving * own / total;
    return lengths;
  }

  Reaches regrow(Reaches reaches, const std::vector<double>& lengths) {
    const Obstacles obstacles(*solve_->domain, reaches.resolution);
    std::vector<Expansion> expansions = (*solve_)(reaches);
    const auto advance = [&](bool again) {
      std::vector<Index> moved;
      for (Index r = 0; r < std::ssize(lengths); ++r) {
        Reach& reach = reaches.all[r];
        if (lengths[r] == 0.0 || reach.is_stopped) continue;
        if (again) reach.nodes.pop_back();
        const double length = std::min(lengths[r], 0.9 * present_->all[r].length()) / steps;
        reach.nodes.push_back({steer(reach.places(), length, expansions[r].push),
                               reach.nodes.back().elevation, 0.0, reaches.new_id()});
        moved.push_back(r);
      }
      obstacles.stop_blocked_tips(reaches, moved);
    };
    for (int step = 0; step < steps; ++step) {
      advance(false);
      expansions = (*solve_)(reaches);
      advance(true);
    }
    return reaches;
  }

  const Reaches* present_;
  Solver* solve_;
  GrowthLaw law_;
  double length_;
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
  Retraction result{{}, given.streams(0.0)};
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
