// The procedure of Howard (1990), section 2.2.4, in each basin by itself.
//
// The scheme is steepest descent with a fixed step. Each free node moves by
//
//   dx = -Kf La g / max |g|    (equation 19),
//
// where La is the mean length of a segment, and g is the local gradient of power,
//
//   g = -c_out t + sum over donors d of (c_out,d + c_out - c_in) t_d    (equation 16).
//
// Here t is the direction of the node's segment, and c_in and c_out are Q^(1 + z) at its ends.
// Unlike the exact gradient, g leaves out the effect of a longer segment further downstream.
//
// Sources and the outlet are fixed (a Dirichlet condition on their positions). Short segments and
// overrun sources are removed. The run ends when two junctions meet or the gradient has become
// small. Nothing keeps a stream from crossing another basin.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "core/parallel.hpp"
#include "core/ticker.hpp"
#include "drainage/relax_local_flow.hpp"
#include "geometry/box_grid.hpp"

namespace thalweg::drainage::migration {
namespace {

constexpr double small_gradient_fraction = 0.05;

/// Steps of a fixed size can oscillate about the minimum for ever, so a run stops after this many
/// without a new lowest power. The paper's runs ended sooner.
constexpr std::size_t max_steps_without_gain = 50;

class PublishedRun {
 public:
  PublishedRun(Channels& basin, const RelaxOptions& options)
      : basin_(&basin), law_(options.hydrology), relaxation_(options.relaxation) {}

  std::vector<double> history;
  Events events;
  std::optional<Stop> stop;

  void step() {
    if (history.empty()) start();
    if (stop) return;
    const double largest_gradient = flow_.largest_gradient;
    initial_gradient_ = initial_gradient_ > 0.0 ? initial_gradient_ : largest_gradient;
    // Straight streams have a gradient of rounding errors, which the step would blow up.
    if (largest_gradient <=
        std::max(small_gradient_fraction * initial_gradient_, 1e-12 * flow_.outlet_cost)) {
      stop = Stop::small_gradient;
      return;
    }
    move(relaxation_ * mean_length() / largest_gradient);
    flow_.update(*basin_, law_, true);
    handle_events();
    history.push_back(flow_.power);
    if (history.back() < history[best_step_]) best_step_ = history.size() - 1;
    if (!stop && history.size() > best_step_ + max_steps_without_gain) stop = Stop::stalled;
  }

 private:
  void start() {
    flow_.index(*basin_);
    flow_.update(*basin_, law_, true);
    history.push_back(flow_.power);
    if (history.back() == 0.0) stop = Stop::small_gradient;
    search_radius_ = 0.5 * mean_length();
    marked_.resize(basin_->receiver.size());
    clearance_.resize(basin_->receiver.size());
    if (!stop) index_sources();
  }

  /// The outlet is the last node, and starts no segment.
  [[nodiscard]] Index segment_count() const { return basin_->size() - 1; }

  [[nodiscard]] double mean_length() const {
    return flow_.total_length / std::max(1, segment_count());
  }

  /// Moves the nodes by `-factor` times the gradient, which is kept in `last_gradient_`.
  void move(double factor) {
    factor_ = factor;
    std::swap(last_gradient_, flow_.gradient);
    core::resize(flow_.gradient, last_gradient_.size());
    travel_.resize(last_gradient_.size());
    core::vectorised([&] {
      const std::size_t count = last_gradient_.size();
      const double size = factor;
      for (const auto axis : {&Polyline::x, &Polyline::y}) {
        const std::span<const double> slope = last_gradient_.*axis;
        const std::span<double> coordinate = basin_->points.*axis;
        for (std::size_t i = 0; i < count; ++i) coordinate[i] -= size * slope[i];
      }
      for (std::size_t i = 0; i < count; ++i) {
        travel_[i] = size * (std::abs(last_gradient_.x[i]) + std::abs(last_gradient_.y[i]));
      }
    });
  }

  void index_sources() {
    std::vector<Box> boxes;
    for (Index i = 0; i < segment_count(); ++i) {
      if (basin_->donor_count[i] > 0) continue;
      sources_.push_back(i);
      boxes.push_back(around(at(basin_->points, i)));
    }
    grid_.build(std::move(boxes), 4.0 * search_radius_);
  }

  /// Marks the sources that segment i has just swept over, and finds its clearance from the rest.
  void find_overrun_sources(Index i) {
    const Segment now = basin_->segment(i);
    const Segment before{now.from + factor_ * at(last_gradient_, i),
                         now.to + factor_ * at(last_gradient_, basin_->receiver[i])};
    const Box swept = merged(around(now), around(before));
    double nearest = search_radius_ * search_radius_;
    const auto visit = [&](std::size_t k) {
      const Index source = sources_[k];
      if (source < 0 || source == i) return;
      const Point p = at(basin_->points, source);
      const double t = now.project(p);
      nearest = core::lesser(nearest, squared(now.at(t) - p));
      const bool passed = (cross(now.to - now.from, p - now.from) > 0.0) !=
                          (cross(before.to - before.from, p - before.from) > 0.0);
      if (passed && t > 0.0 && t < 1.0) mark(source, events.overrun_sources);
    };
    grid_.search({swept.low - Point{search_radius_, search_radius_},
                  swept.high + Point{search_radius_, search_radius_}},
                 visit);
    for (std::size_t k = grid_.boxes().size(); k < sources_.size(); ++k) visit(k);
    clearance_[i] = std::sqrt(nearest);
  }

  void mark(Index node, std::uint64_t& counter) {
    counter += static_cast<std::uint64_t>(marked_[node] == 0);
    marked_[node] = 1;
    any_marked_ = true;
  }

  void drop_short_segment(Index i) {
    const Index receiver = basin_->receiver[i];
    std::uint64_t bends = 0;
    if (basin_->donor_count[i] == 0) {
      mark(i, events.short_sources);
    } else if (basin_->donor_count[i] == 1) {
      mark(i, bends);
    } else if (basin_->donor_count[receiver] == 1 && !basin_->is_outlet(receiver)) {
      mark(receiver, bends);
    } else {
      stop = Stop::junctions_met;
    }
  }

  void handle_events() {
    const double shortest = short_segment_fraction * mean_length();
    const Index count = segment_count();
    for (Index i = 0; flow_.shortest < 2.0 * shortest && i < count; ++i) {
      if (flow_.length[i] < shortest) drop_short_segment(i);
    }
    // Sources are fixed, so a segment needn't look for one until it has used up its clearance.
    due_.resize(count + 1);
    std::size_t due = 0;
    for (Index i = 0; i < count; ++i) {
      clearance_[i] -= core::greater(travel_[i], travel_[basin_->receiver[i]]);
      due_[due] = i;
      due += static_cast<std::size_t>(clearance_[i] < 0.0);
    }
    for (std::size_t k = 0; k < due; ++k) find_overrun_sources(due_[k]);
    if (any_marked_) remove_marked();
  }

  void remove_marked() {
    for (Index i = 0; i < segment_count(); ++i) {
      if (marked_[basin_->receiver[i]] != 0) clearance_[i] = 0.0;
    }
    const std::vector<Index> old_donor_count = basin_->donor_count;
    const std::vector<Index> new_index = basin_->remove(marked_);
    for (Index& source : sources_) source = source < 0 ? -1 : new_index[source];
    for (Index i = 0; i < std::ssize(new_index); ++i) {
      if (new_index[i] >= 0) clearance_[new_index[i]] = clearance_[i];
    }
    for (Index i = 0; i + 1 < std::ssize(new_index); ++i) {
      if (new_index[i] < 0 || old_donor_count[i] == 0 || basin_->donor_count[new_index[i]] > 0)
        continue;
      sources_.push_back(new_index[i]);
      const Box new_source = around(at(basin_->points, new_index[i]));
      for (Index k = 0; k < segment_count(); ++k) {
        if (squared_gap(new_source, around(basin_->segment(k))) < search_radius_ * search_radius_)
          clearance_[k] = 0.0;
      }
    }
    marked_.assign(basin_->receiver.size(), 0);
    any_marked_ = false;
    flow_.index(*basin_);
    flow_.update(*basin_, law_, true);
  }

  Channels* basin_;
  PowerLaw law_;
  double relaxation_;
  LocalFlow flow_;
  Polyline last_gradient_;
  double factor_ = 0.0;
  std::vector<double> travel_;     ///< No node's last move was longer than this.
  std::vector<double> clearance_;  ///< A segment can move this far before it may meet a source.
  std::vector<Index> due_;         ///< These segments have used up their clearance.
  std::vector<std::uint8_t> marked_;
  bool any_marked_ = false;
  std::vector<Index> sources_;  ///< The sources in `grid_` come first, and then any newer ones.
  core::BoxGrid grid_;
  double search_radius_ = 0.0;
  double initial_gradient_ = 0.0;
  std::size_t best_step_ = 0;
};

}  // namespace

void relax_as_published(std::vector<Channels>& basins, const RelaxOptions& options,
                        const Progress& progress, Relaxation& result) {
  std::vector<PublishedRun> runs;
  runs.reserve(basins.size());
  for (Channels& basin : basins) runs.emplace_back(basin, options);
  std::vector<std::size_t> active(basins.size());
  std::iota(active.begin(), active.end(), 0);
  std::ranges::sort(active, {}, [&](std::size_t b) { return std::pair(-basins[b].size(), b); });
  const std::size_t largest = active.front();

  core::Ticker ticker(progress);
  for (std::uint64_t done = 0; done < options.max_steps && !active.empty();) {
    std::size_t nodes = 0;
    for (const std::size_t b : active) nodes += basins[b].receiver.size();
    const std::uint64_t batch =
        std::min<std::uint64_t>(options.max_steps - done, 1 + 1'000'000 / nodes);
    core::parallel_for(active.size(), [&](std::size_t k) {
      PublishedRun& run = runs[active[k]];
      for (std::uint64_t step = 0; step < batch && !run.stop; ++step) run.step();
    });
    std::erase_if(active, [&](std::size_t b) { return runs[b].stop.has_value(); });
    done += batch;
    ticker.set_fraction(1.0 -
                        static_cast<double>(active.size()) / static_cast<double>(runs.size()));
    ticker.tick(batch * nodes);
  }
  for (const PublishedRun& run : runs) {
    result.history.resize(std::max(result.history.size(), run.history.size()));
    result.events += run.events;
  }
  for (const PublishedRun& run : runs) {
    for (std::size_t k = 0; k < result.history.size(); ++k) {
      result.history[k] += run.history[std::min(k, run.history.size() - 1)];
    }
  }
  result.reason = runs[largest].stop.value_or(Stop::step_limit);
}

}  // namespace thalweg::drainage::migration
