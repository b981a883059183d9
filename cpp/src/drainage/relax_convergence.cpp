// Relaxation to a local minimum of power, by domain decomposition.
//
// The equations are grad P = 0 at every free node, for the power P of relax_flow.hpp. Sources,
// anchors and outlets are fixed (a Dirichlet condition on their positions). An anchor is a node
// that has absorbed a source. The residual at a node is the force -grad P.
//
// Each step finds the flow in the whole network, cuts the plane into tiles, and relaxes the patch
// in each tile independently (relax_descent.hpp). The discharge that enters a patch and the cost
// downstream of it are held fixed meanwhile. The tiles shift from step to step. They depend only on
// the network and the number of the step, so the thread count doesn't change the result.
//
// The run has converged when a step finds every residual within the tolerance, and no node that
// would split. Which local minimum that is depends on the start and on the order of the steps.
#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

#include "core/check.hpp"
#include "core/ticker.hpp"
#include "drainage/relax_descent.hpp"
#include "drainage/relax_junctions.hpp"
#include "drainage/relax_tiling.hpp"

namespace thalweg::drainage::migration {
namespace {

/// This tolerance applies while the topology is still changing, which would undo any finer work.
constexpr double coarse_tolerance = 1e-2;

/// The topology counts as settled once at most this fraction of the nodes is out of equilibrium.
constexpr double settled_fraction = 2e-3;

/// In the first steps nearly all nodes move, and tiles are small enough for the L2 cache.
constexpr std::size_t steps_with_small_tiles = 8;
constexpr double nodes_in_small_tile = 8000.0;

constexpr Index nodes_in_large_network = 250'000;
constexpr int max_sweeps = 40;
constexpr int max_slow_steps = 3;
constexpr int max_steps_without_progress = 5;

/// The counts of nodes that a step found at its start.
struct UnsettledCounts {
  std::size_t unsettled = 0;  ///< This many nodes were out of equilibrium.
  std::size_t unblocked = 0;  ///< This many of them were not blocked by another stream.
};

void require_no_crossing(Patch& patch, core::Ticker& ticker) {
  for (Index i = 0; i < patch.size(); ++i) {
    ticker.tick(10);
    const Index other = patch[i].is_removed ? -1 : patch.find_crossing(i);
    if (other < 0) continue;
    const Segment segment = patch.planned_segment(i);
    const Point point = segment.at(closest_approach(segment, patch.planned_segment(other)).s);
    core::fail("two streams cross at " + core::show_point(point.x, point.y) +
               ": join or part them first");
  }
}

UnsettledCounts queue_unsettled_nodes(Patch& patch, core::Ticker& ticker) {
  UnsettledCounts counts;
  for (Index i = 0; i < patch.size(); ++i) {
    ticker.tick(5);
    if (patch[i].is_ghost || patch[i].donor_count == 0 || is_in_equilibrium(patch, i)) continue;
    ++counts.unsettled;
    counts.unblocked += static_cast<std::size_t>(patch[i].state.damping == 0.0F);
    patch.queue(patch.is_outlet(i) ? patch[i].first_donor : i);
  }
  return counts;
}

/// A sweep visits each queued component once.
void run_sweeps(Patch& patch, int sweeps, core::Ticker& ticker) {
  Descent descent(patch);
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    for (const Index i : patch.start_sweep()) {
      if (patch[i].is_removed || patch[i].visited_in == patch.sweep()) continue;
      ticker.tick(30 * descent.visit(i));
    }
  }
}

class Convergence {
 public:
  Convergence(Channels& channels, const RelaxOptions& options, double mean_segment,
              Relaxation& result)
      : channels_(&channels),
        options_(&options),
        result_(&result),
        settings_{.law = PowerLaw(options.hydrology),
                  .mean_segment = mean_segment,
                  .makes_anchors = options.anchor} {
    set_tolerance(std::max(options.tolerance, coarse_tolerance));
  }

  void run(const Progress& progress) {
    std::vector<double>& history = result_->history;
    const double initial_power = update_flow();
    if (history.empty()) history.push_back(initial_power);
    core::Ticker ticker(progress);
    result_->reason = Stop::step_limit;
    while (result_->reason == Stop::step_limit && history.size() <= options_->max_steps) {
      ticker.set_fraction(static_cast<double>(step_) / static_cast<double>(step_ + 4));
      ticker.tick(1'000'000);
      take_step(ticker);
    }
    remove_anchor_discharge();
    history.back() = update_flow();
  }

 private:
  /// In the first stage, anchors keep the discharge of the sources that they absorb, and those may
  /// split off again. The second stage is one step without that discharge, at the coarse tolerance.
  /// The third uses the tolerance that was asked for.
  enum class Stage : std::uint8_t { reshaping, removing_anchor_discharge, refining };

  void set_tolerance(double tolerance) {
    settings_.tolerance = tolerance;
    settings_.split_tolerance = std::max(tolerance, 10.0 * options_->tolerance);
  }

  /// Updates the flow in the whole network, and returns the power.
  double update_flow() {
    flow_.update(*channels_, settings_.law);
    return flow_.power(settings_.law);
  }

  void remove_anchor_discharge() {
    settings_.anchors_keep_discharge = false;
    for (Index i = 0; i < channels_->size(); ++i) {
      if (channels_->donor_count[i] > 0) channels_->source_discharge[i] = 0.0;
    }
  }

  void take_step(core::Ticker& ticker) {
    const UnsettledCounts counts = relax_tiles(ticker);
    if (stage_ == Stage::refining && counts.unsettled == 0) {
      result_->reason = Stop::converged;
      return;
    }
    plan_next_step(counts);
    if (stage_ == Stage::removing_anchor_discharge) {
      start_stage(Stage::refining);
      set_tolerance(options_->tolerance);
    } else if (stage_ == Stage::reshaping && (is_settled(counts) || has_stalled())) {
      start_stage(Stage::removing_anchor_discharge);
      remove_anchor_discharge();
    } else if (has_stalled()) {
      result_->reason = Stop::stalled;
    }
    std::vector<double>& history = result_->history;
    const double power = update_flow();
    if (power < history.back() * (1.0 - 1e-13)) steps_without_progress_ = 0;
    if (counts.unsettled > 0 || power != history.back()) history.push_back(power);
  }

  void plan_next_step(const UnsettledCounts& counts) {
    ++step_;
    sweeps_ = std::min(max_sweeps, sweeps_ + 1 + sweeps_ / 3);
    // Slow progress among nodes that nothing blocks is the sign of a component that is longer than
    // the tiles, and that needs a step without them.
    const bool is_slow = step_ > steps_with_small_tiles &&
                         counts.unblocked > std::max(last_unblocked_, counts.unsettled) / 2;
    slow_steps_ = is_slow && !needs_one_tile() ? slow_steps_ + 1 : 0;
    last_unblocked_ = counts.unblocked;
    // The last gains in a large network are below the rounding of its power, but show in the count.
    steps_without_progress_ =
        counts.unsettled < fewest_unsettled_ ? 0 : steps_without_progress_ + 1;
    fewest_unsettled_ = std::min(fewest_unsettled_, counts.unsettled);
  }

  [[nodiscard]] bool is_settled(const UnsettledCounts& counts) const {
    return static_cast<double>(counts.unsettled) <= settled_fraction * channels_->size();
  }

  /// One tile takes half as much memory again, so a large network waits longer for it, and gets it
  /// only while it is still making progress.
  [[nodiscard]] bool needs_one_tile() const {
    if (channels_->size() < nodes_in_large_network) return slow_steps_ >= max_slow_steps;
    return slow_steps_ >= 3 * max_slow_steps && steps_without_progress_ == 0;
  }

  [[nodiscard]] bool has_stalled() const {
    return steps_without_progress_ >= max_steps_without_progress;
  }

  void start_stage(Stage stage) {
    stage_ = stage;
    last_unblocked_ = fewest_unsettled_ = no_count;
    steps_without_progress_ = slow_steps_ = 0;
  }

  /// Returns the number of lines that cut each axis.
  [[nodiscard]] std::size_t cuts() const {
    const double small_tiles = channels_->size() / nodes_in_small_tile;
    if (needs_one_tile() || small_tiles < 1.0) return 0;
    const auto many = std::max<std::size_t>(2, static_cast<std::size_t>(std::sqrt(small_tiles)));
    return step_ < steps_with_small_tiles || many <= 3 ? many : std::max<std::size_t>(3, many / 3);
  }

  UnsettledCounts relax_tiles(core::Ticker& ticker) {
    const Tiling tiling(*channels_, cuts(), step_);
    const std::vector<std::size_t> tiles = tiling.largest_first();
    local_index_.resize(channels_->size());
    std::vector<UnsettledCounts> tile_counts(tiles.size());
    std::vector<Events> events(tiles.size());
    std::vector<TopologyChanges> changes(tiles.size());
    const bool is_input = step_ == 0 && result_->events.new_streams == 0;
    ticker.parallel_for(tiles.size(), [&](std::size_t k, core::Ticker& tile_ticker) {
      Patch patch(*channels_, flow_, tiling.bounds(tiles[k]), tiling.segments(tiles[k]),
                  local_index_, settings_);
      if (is_input) require_no_crossing(patch, tile_ticker);
      tile_counts[k] = queue_unsettled_nodes(patch, tile_ticker);
      run_sweeps(patch, sweeps_, tile_ticker);
      events[k] = patch.events;
      changes[k] = patch.store(*channels_);
    });
    apply_changes(changes, *channels_);
    UnsettledCounts total;
    for (std::size_t k = 0; k < tiles.size(); ++k) {
      total.unsettled += tile_counts[k].unsettled;
      total.unblocked += tile_counts[k].unblocked;
      result_->events += events[k];
    }
    return total;
  }

  static constexpr std::size_t no_count = std::numeric_limits<std::size_t>::max();

  Channels* channels_;
  const RelaxOptions* options_;
  Relaxation* result_;
  StepSettings settings_;
  Flow flow_;
  std::vector<Index> local_index_;
  Stage stage_ = Stage::reshaping;
  std::size_t step_ = 0;
  int sweeps_ = 1;
  int slow_steps_ = 0;
  int steps_without_progress_ = 0;
  std::size_t fewest_unsettled_ = no_count;  ///< It is reset at the start of each stage.
  std::size_t last_unblocked_ = no_count;
};

}  // namespace

void relax_to_convergence(Channels& channels, const RelaxOptions& options, double mean_segment,
                          const Progress& progress, Relaxation& result) {
  Convergence(channels, options, mean_segment, result).run(progress);
}

}  // namespace thalweg::drainage::migration
