// Section 2.2.4 of Howard (1990): small steps down the local gradient, and three kinds of event.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "core/parallel.hpp"
#include "core/ticker.hpp"
#include "drainage/local_flow.hpp"
#include "geometry/box_grid.hpp"

namespace thalweg::drainage::detail {
namespace {

namespace core = thalweg::detail;

constexpr double small_gradient_share = 0.05;

/// A step of fixed size can hop across the minimum for ever, which the paper's runs never reached.
constexpr std::size_t patience = 50;

class Migration {
 public:
  Migration(Basin& basin, const RelaxOptions& options)
      : basin_(&basin), law_(law_of(options.hydrology)), relaxation_(options.relaxation) {}

  std::vector<double> history;
  Events events;
  std::optional<Stop> stop;

  void step() {
    if (history.empty()) start();
    if (stop) return;
    const double steepest = flow_.steepest;
    first_steepest_ = first_steepest_ > 0.0 ? first_steepest_ : steepest;
    // Straight streams have a gradient of rounding errors, which the step would blow up.
    if (steepest <= std::max(small_gradient_share * first_steepest_, 1e-12 * flow_.outlet_cost)) {
      stop = Stop::small_gradient;
      return;
    }
    move(relaxation_ * mean_length() / steepest);
    flow_.update(*basin_, law_, true);
    handle_events();
    history.push_back(flow_.power);
    if (history.back() < history[lowest_]) lowest_ = history.size() - 1;
    if (!stop && history.size() > lowest_ + patience) stop = Stop::stalled;
  }

 private:
  void start() {
    flow_.index(*basin_);
    flow_.update(*basin_, law_, true);
    history.push_back(flow_.power);
    if (history.back() == 0.0) stop = Stop::small_gradient;
    reach_ = 0.5 * mean_length();
    marked_.resize(basin_->next.size());
    clearance_.resize(basin_->next.size());
    if (!stop) index_sources();
  }

  [[nodiscard]] double mean_length() const {
    return flow_.total_length / std::max(1, basin_->segments());
  }

  /// Leaves the gradient that it followed in `moved_`.
  void move(double factor) {
    factor_ = factor;
    std::swap(moved_, flow_.gradient);
    core::resize(flow_.gradient, moved_.size());
    travel_.resize(moved_.size());
    core::vectorised([&] {
      const std::size_t count = moved_.size();
      const double size = factor;
      for (const auto axis : {&Polyline::x, &Polyline::y}) {
        const std::span<const double> slope = moved_.*axis;
        const std::span<double> place = basin_->points.*axis;
        for (std::size_t i = 0; i < count; ++i) place[i] -= size * slope[i];
      }
      for (std::size_t i = 0; i < count; ++i) {
        travel_[i] = size * (std::abs(moved_.x[i]) + std::abs(moved_.y[i]));
      }
    });
  }

  void index_sources() {
    std::vector<Box> places;
    for (Index i = 0; i < basin_->segments(); ++i) {
      if (basin_->inflows[i] > 0) continue;
      sources_.push_back(i);
      places.push_back(around(at(basin_->points, i)));
    }
    grid_.build(std::move(places), 4.0 * reach_);
  }

  /// Marks the sources that segment i has just swept over, and finds how far off the rest are.
  void look_around(Index i) {
    const Segment now = basin_->segment(i);
    const Segment before{now.from + factor_ * at(moved_, i),
                         now.to + factor_ * at(moved_, basin_->next[i])};
    const Box swept = merged(around(now), around(before));
    double nearest = reach_ * reach_;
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
    grid_.search({swept.low - Point{reach_, reach_}, swept.high + Point{reach_, reach_}}, visit);
    for (std::size_t k = grid_.boxes().size(); k < sources_.size(); ++k) visit(k);
    clearance_[i] = std::sqrt(nearest);
  }

  void mark(Index node, std::uint64_t& counter) {
    counter += static_cast<std::uint64_t>(marked_[node] == 0);
    marked_[node] = 1;
    any_marked_ = true;
  }

  void drop_short_segment(Index i) {
    const Index next = basin_->next[i];
    std::uint64_t bends = 0;
    if (basin_->inflows[i] == 0) {
      mark(i, events.short_sources);
    } else if (basin_->inflows[i] == 1) {
      mark(i, bends);
    } else if (basin_->inflows[next] == 1 && basin_->is_free(next)) {
      mark(next, bends);
    } else {
      stop = Stop::junctions_met;
    }
  }

  void handle_events() {
    const double shortest = short_share * mean_length();
    const Index count = basin_->segments();
    for (Index i = 0; flow_.shortest < 2.0 * shortest && i < count; ++i) {
      if (flow_.length[i] < shortest) drop_short_segment(i);
    }
    // Sources are fixed, so a segment needn't look for one until it has used up its clearance.
    due_.resize(count + 1);
    std::size_t due = 0;
    for (Index i = 0; i < count; ++i) {
      clearance_[i] -= core::greater(travel_[i], travel_[basin_->next[i]]);
      due_[due] = i;
      due += static_cast<std::size_t>(clearance_[i] < 0.0);
    }
    for (std::size_t k = 0; k < due; ++k) look_around(due_[k]);
    if (any_marked_) remove_marked();
  }

  void remove_marked() {
    for (Index i = 0; i < basin_->segments(); ++i) {
      if (marked_[basin_->next[i]] != 0) clearance_[i] = 0.0;
    }
    const std::vector<Index> before = basin_->inflows;
    const std::vector<Index> number = basin_->remove(marked_);
    for (Index& source : sources_) source = source < 0 ? -1 : number[source];
    for (Index i = 0; i < std::ssize(number); ++i) {
      if (number[i] >= 0) clearance_[number[i]] = clearance_[i];
    }
    for (Index i = 0; i + 1 < std::ssize(number); ++i) {
      if (number[i] < 0 || before[i] == 0 || basin_->inflows[number[i]] > 0) continue;
      sources_.push_back(number[i]);
      const Box place = around(at(basin_->points, number[i]));
      for (Index k = 0; k < basin_->segments(); ++k) {
        if (squared_gap(place, around(basin_->segment(k))) < reach_ * reach_) clearance_[k] = 0.0;
      }
    }
    marked_.assign(basin_->next.size(), 0);
    any_marked_ = false;
    flow_.index(*basin_);
    flow_.update(*basin_, law_, true);
  }

  Basin* basin_;
  Law law_;
  double relaxation_;
  LocalFlow flow_;
  Polyline moved_;
  double factor_ = 0.0;
  std::vector<double> travel_;
  std::vector<double> clearance_;
  std::vector<Index> due_;
  std::vector<std::uint8_t> marked_;
  bool any_marked_ = false;
  std::vector<Index> sources_;  ///< Those in `grid_`, and then any that have formed since.
  core::BoxGrid grid_;
  double reach_ = 0.0;
  double first_steepest_ = 0.0;
  std::size_t lowest_ = 0;
};

}  // namespace

void relax_as_published(std::vector<Basin>& basins, const RelaxOptions& options,
                        const Progress& progress, Relaxation& result) {
  std::vector<Migration> runs;
  runs.reserve(basins.size());
  for (Basin& basin : basins) runs.emplace_back(basin, options);
  std::vector<std::size_t> active(basins.size());
  std::iota(active.begin(), active.end(), 0);
  std::ranges::sort(active, {}, [&](std::size_t b) { return std::pair(-basins[b].segments(), b); });
  const std::size_t largest = active.front();

  core::Ticker ticker(progress);
  for (std::uint64_t done = 0; done < options.max_steps && !active.empty();) {
    std::size_t nodes = 0;
    for (const std::size_t b : active) nodes += basins[b].next.size();
    const std::uint64_t batch =
        std::min<std::uint64_t>(options.max_steps - done, 1 + 1'000'000 / nodes);
    core::parallel_for(active.size(), [&](std::size_t k) {
      Migration& run = runs[active[k]];
      for (std::uint64_t step = 0; step < batch && !run.stop; ++step) run.step();
    });
    std::erase_if(active, [&](std::size_t b) { return runs[b].stop.has_value(); });
    done += batch;
    ticker.set_fraction(1.0 -
                        static_cast<double>(active.size()) / static_cast<double>(runs.size()));
    ticker.tick(batch * nodes);
  }
  for (const Migration& run : runs) {
    result.history.resize(std::max(result.history.size(), run.history.size()));
    result.events += run.events;
  }
  for (const Migration& run : runs) {
    for (std::size_t k = 0; k < result.history.size(); ++k) {
      result.history[k] += run.history[std::min(k, run.history.size() - 1)];
    }
  }
  result.reason = runs[largest].stop.value_or(Stop::step_limit);
}

}  // namespace thalweg::drainage::detail
