// Grows streams by the model of Cohen et al. (2015). Each tip keeps a2 = 0 (see steering.hpp), and
// its length L obeys their equation 9,
//
//   dL/dt = rate a1^eta   while a1 > threshold.
//
// Each step predicts the new tips by Euler's rule, solves the field there, and corrects them by the
// trapezoid rule. That solution also starts the next step, so the scheme is of second order with
// one solution a step. The step is a fixed length for the fastest tip, and the time follows from
// it. A tip stops for good at the outline or at another stream: streams never merge.
#include <algorithm>

#include "core/check.hpp"
#include "core/elementary.hpp"
#include "core/random.hpp"
#include "seepage/motion.hpp"
#include "seepage/steering.hpp"

namespace thalweg::seepage {
namespace detail {
namespace {

namespace core = thalweg::detail;

/// With all streams and heads at the base and no outflow, the maximum principle says that growth
/// only lowers the water table. The a1 of a tip that stands still can then only fall.
bool growth_lowers_water_table(const Streams& streams, const Domain& domain) {
  const auto is_inflow = [](const Boundary& edge) {
    return edge.is_head ? edge.value == 0.0 : edge.value >= 0.0;
  };
  return domain.recharge >= 0.0 && std::ranges::all_of(domain.boundaries, is_inflow) &&
         std::ranges::all_of(streams.elevation, [](double height) { return height == 0.0; });
}

class Grower {
 public:
  Grower(const Streams& streams, const Domain& domain, const GrowOptions& options,
         const Progress& progress)
      : options_(options),
        schedule_(options),
        accuracy_(options.tolerance),
        domain_(&domain),
        reaches_(streams, domain),
        obstacles_(domain, reaches_.resolution),
        ticker_(progress) {
    if (growth_lowers_water_table(streams, domain)) {
      dormant_a1_ = options.law.threshold * (1.0 - 2.0 * options.tolerance);
    }
    if (options.step < 1e5 * reaches_.resolution) {
      core::fail("a step of " + core::show(options.step) +
                 " m is too small for a domain of this size");
    }
    for (Reach& reach : reaches_.all) {
      reach.is_stopped =
          reach.is_tip() && std::ranges::binary_search(streams.stopped, reach.nodes.back().id);
    }
  }

  Growth run() {
    run_.times.push_back(0.0);
    solve();
    std::optional<Stop> stop;
    while (!(stop = schedule_.stop(run_)) && step()) ticker_.set_fraction(schedule_.fraction(run_));
    run_.reason = stop.value_or(Stop::no_tip_moves);
    run_.streams = reaches_.streams(run_.times.back());
    run_.clipping = reaches_.clipping;
    return std::move(run_);
  }

 private:
  void solve() {
    expansions_ = WaterTable(reaches_, *domain_, accuracy_, run_.seconds, ticker_).expansions;
  }

  [[nodiscard]] bool branches(Index r, double length) const {
    const Expansion& expansion = expansions_[r];
    if (options_.branching == Branching::none) return false;
    if (reaches_.all[r].length() < options_.min_link.value_or(5.0 * options_.step) * (1.0 - 1e-9))
      return false;
    if (options_.branching == Branching::a1) return expansion.a1 > options_.branch_at;
    if (options_.branching == Branching::a3)
      return expansion.a3 / expansion.a1 < options_.branch_at;
    const std::uint64_t number = options_.first_step + run_.times.size();
    core::Random random(options_.seed, (number << 32U) + static_cast<std::uint64_t>(
                                                             reaches_.all[r].nodes.back().id));
    return random.uniform() < length / options_.branch_at;
  }

  void extend(Index r, Point position) {
    std::vector<Node>& nodes = reaches_.all[r].nodes;
    nodes.push_back({position, nodes.back().elevation, 0.0, reaches_.new_id()});
  }

  /// Returns the reaches that gained a segment.
  std::vector<Index> predict(const Speeds& speeds, double step_length) {
    std::vector<Index> moved;
    for (Index r = 0; r < std::ssize(speeds.relative); ++r) {
      const double length = step_length * speeds.relative[r];
      if (length == 0.0) continue;
      if (!branches(r, length)) {
        extend(r, steer(reaches_.all[r].positions(), length, expansions_[r]));
        moved.push_back(r);
        continue;
      }
      ++run_.branchings;
      reaches_.all[r].children = 2;
      for (const double side : {0.5, -0.5}) {
        const Point heading =
            rotated(reaches_.all[r].heading(), side * options_.opening * core::math::degree);
        moved.push_back(static_cast<Index>(reaches_.all.size()));
        reaches_.all.push_back({{reaches_.all[r].nodes.back()}, r});
        extend(moved.back(), reaches_.all[r].tip() + length * heading);
      }
    }
    return moved;
  }

  bool step() {
    const Speeds before(reaches_, expansions_, options_.law, options_.sleep);
    if (before.slowness == 0.0) return false;
    for (std::size_t r = 0; r < expansions_.size(); ++r) {
      const double a1 = expansions_[r].a1;
      if (a1 > 0.0 && a1 < dormant_a1_) reaches_.all[r].is_dormant = true;
    }
    const Index first_new = reaches_.new_id();
    const double planned = schedule_.step_length(run_, before.slowness);
    const std::vector<Index> moved = predict(before, planned);
    run_.stopped_tips += obstacles_.stop_blocked_tips(reaches_, moved);
    solve();

    const Speeds after(reaches_, expansions_, options_.law, 0.0);
    const double slowness =
        after.slowness > 0.0 ? (before.slowness + after.slowness) / 2.0 : before.slowness;
    const double step_length = schedule_.corrected(run_, planned, before.slowness, slowness);
    std::vector<Index> corrected;
    for (const Index r : moved) {
      Reach& reach = reaches_.all[r];
      // A new branch's first segment keeps the opening angle and the speed of its parent.
      if (reach.is_stopped || r >= std::ssize(before.relative) || expansions_[r].a1 <= 0.0)
        continue;
      std::vector<Point> path = reach.positions();
      path.pop_back();
      reach.nodes.back().position =
          steer(path, step_length * (before.relative[r] + after.relative[r]) / 2.0, expansions_[r]);
      corrected.push_back(r);
    }
    run_.stopped_tips += obstacles_.stop_blocked_tips(reaches_, corrected);
    run_.length += step_length;
    run_.times.push_back(run_.times.back() + step_length * slowness);
    for (const Index r : moved) {
      std::vector<Node>& nodes = reaches_.all[r].nodes;
      if (!nodes.empty() && nodes.back().id > first_new)
        nodes.back().birth_time = run_.times.back();
    }
    return true;
  }

  GrowOptions options_;
  Schedule schedule_;
  Accuracy accuracy_;
  const Domain* domain_;
  Reaches reaches_;
  Obstacles obstacles_;
  Ticker ticker_;
  std::vector<Expansion> expansions_;

  /// A tip whose a1 is below this is under the threshold by more than the solver's error, and stays
  /// so.
  double dormant_a1_ = 0.0;
  Growth run_;
};

}  // namespace
}  // namespace detail

Growth grow(const Streams& streams, const Domain& domain, const GrowOptions& options,
            const Progress& progress) {
  namespace core = thalweg::detail;
  if (!options.length && !options.years && !options.steps)
    core::fail("give a length, years or steps at which to stop");
  core::require_within("opening", options.opening, 20.0, 160.0);
  core::require_within("min_link", options.min_link.value_or(0.0), 0.0, max_coordinate);
  core::require_within("branch_at", options.branch_at, -1e30, 1e30);
  if (options.branching == Branching::random)
    core::require_positive("branch_at", options.branch_at);
  return detail::Grower(streams, domain, options, progress).run();
}

}  // namespace thalweg::seepage
