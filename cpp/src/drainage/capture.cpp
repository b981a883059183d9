// Stream capture. Stored heights pick the candidates, and a walk down the old and the new course to
// where they meet gives the exact gain in steepness and in power.
//
// A capture changes discharge on those two courses only, and so the heights upstream of them. Each
// round renews just those heights and looks just there, until a round changes nothing. Divides go
// on creeping long after the rest has settled, so between rounds the cells that are closing in on a
// capture are watched by themselves.
#include <algorithm>
#include <cmath>
#include <utility>

#include "core/check.hpp"
#include "core/memory.hpp"
#include "core/simd.hpp"
#include "core/ticker.hpp"
#include "drainage/cells.hpp"

namespace thalweg::drainage {
namespace detail {
namespace {

/// At z = -1 power is mere length, so ties are broken as they are just above that.
constexpr double least_exponent = 1e-7;

/// Gains smaller than this share of the terms behind them are rounding errors.
constexpr double margin = 1e-12;

class Capturer {
 public:
  Capturer(const Grid& grid, double z, const Progress& progress)
      : cells_(grid),
        drains_(cells_, grid),
        lengths_(step_lengths(grid)),
        exponent_(1.0 + z),
        slope_(power_table(drains_.count, std::max(exponent_, least_exponent) - 1.0)),
        height_(thalweg::detail::large_vector(cells_.way.size(), HUGE_VAL)),
        excess_(cells_.way.size()),
        stamp_(cells_.way.size()),
        flags_(cells_.way.size()),
        ticker_(progress) {}

  void run(GridRun& result) {
    for (Index cell = 0; cell < cells_.size(); ++cell) {
      if (cells_.way[cell] < ways) power_ += true_cost(cell);
      if (cells_.way[cell] == outlet) mark_changed(cell);
    }
    result.history.push_back(power_);
    while (!changed_.empty()) {
      work_ = 0;
      renew_heights();
      result.reroutings += examine_pending(false);
      const std::size_t budget = 3 * work_;
      for (std::uint64_t found = 1; found > 0 && work_ < budget; result.reroutings += found) {
        ++epoch_;
        for (const Index cell : watched_) enqueue(cell);
        found = examine_pending(true);
      }
      for (const Index cell : watched_) clear(cell, is_watched);
      watched_.clear();
      result.history.push_back(power_);
      const auto rounds = static_cast<double>(result.history.size());
      ticker_.set_fraction(rounds / (rounds + 20.0));
    }
    result.grid.codes = cells_.codes();
  }

 private:
  static constexpr std::uint8_t is_pending = 1;
  static constexpr std::uint8_t is_changed = 2;
  static constexpr std::uint8_t is_watched = 4;

  [[nodiscard]] Index area(Index cell) const { return drains_.nodes[cell].area; }
  [[nodiscard]] double length(Index cell) const {
    return cells_.way[cell] == outlet ? 0.0 : lengths_[cells_.way[cell]];
  }
  [[nodiscard]] double cost(Index area) const { return area * slope_[area]; }
  [[nodiscard]] double true_cost(Index cell) const {
    return length(cell) * (exponent_ == 0.0 ? 1.0 : cost(area(cell)));
  }

  void clear(Index cell, unsigned flag) {
    flags_[cell] = static_cast<std::uint8_t>(flags_[cell] & ~flag);
  }

  void mark_changed(Index cell) {
    if ((flags_[cell] & is_changed) == 0) changed_.push_back(cell);
    flags_[cell] |= is_changed;
  }

  void enqueue(Index cell) {
    if (cells_.way[cell] >= ways || (flags_[cell] & is_pending) != 0) return;
    flags_[cell] |= is_pending;
    pending_.push_back(cell);
  }

  void enqueue_around(Index cell) {
    enqueue(cell);
    for (Way toward = 0; toward < ways; ++toward) enqueue(cells_.neighbour(cell, toward));
  }

  void set_height(Index cell) {
    height_[cell] = cells_.way[cell] == outlet
                        ? 0.0
                        : height_[drains_.nodes[cell].next] + length(cell) * slope_[area(cell)];
  }

  /// Renews the heights down from `cell`, once in each epoch.
  void freshen(Index cell) {
    for (; cells_.way[cell] < ways && stamp_[cell] != epoch_; cell = drains_.nodes[cell].next) {
      stamp_[cell] = epoch_;
      course_.push_back(cell);
    }
    work_ += course_.size();
    for (; !course_.empty(); course_.pop_back()) set_height(course_.back());
  }

  /// Returns the number of captures.
  std::uint64_t examine_pending(bool with_stale_heights) {
    std::uint64_t found = 0;
    while (!pending_.empty()) {
      std::swap(pending_, current_);
      pending_.clear();
      for (const Index cell : current_) {
        clear(cell, is_pending);
        if (with_stale_heights) {
          freshen(cell);
          for (Way toward = 0; toward < ways; ++toward) freshen(cells_.neighbour(cell, toward));
        }
        found += static_cast<std::uint64_t>(try_capture(cell));
      }
    }
    return found;
  }

  /// `excess` is how much steeper the best other course is.
  void consider_watching(Index cell, double excess) {
    const auto now = static_cast<float>(excess);
    const float moved = std::abs(now - std::exchange(excess_[cell], now));
    if (!(std::abs(now) < 4.0F * moved - 1e-6F) || (flags_[cell] & is_watched) != 0) return;
    flags_[cell] |= is_watched;
    watched_.push_back(cell);
  }

  void renew_heights() {
    // The largest first, so that one walk upstream covers all the changes above it.
    std::erase_if(changed_,
                  [&](Index cell) { return (flags_[drains_.nodes[cell].next] & is_changed) != 0; });
    std::ranges::sort(changed_, {}, [&](Index cell) { return std::pair(-area(cell), cell); });
    for (const Index root : changed_) {
      if ((flags_[root] & is_changed) == 0) continue;
      current_.assign(1, root);
      while (!current_.empty()) {
        const Index cell = current_.back();
        current_.pop_back();
        clear(cell, is_changed);
        set_height(cell);
        enqueue(cell);
        for (Way from = 0; from < ways; ++from) {
          const Index other = cells_.neighbour(cell, from);
          enqueue(other);
          if (cells_.way[other] == opposite(from)) current_.push_back(other);
        }
        ticker_.tick(4);
      }
    }
    changed_.clear();
  }

  /// The change of power if the course `toward` is steeper and lowers it, and otherwise zero.
  double gain(Index cell, Way toward) {
    const Index moved = area(cell);
    const double longer = lengths_[toward] - length(cell);
    double rise = longer * slope_[moved];
    double change = longer * cost(moved);
    double size = cost(moved);
    std::size_t steps = 0;
    const auto step = [&](Index sign) {
      return [&, sign](Index on) {
        rise += sign * length(on) * slope_[area(on)];
        change += length(on) * (cost(area(on) + sign * moved) - cost(area(on)));
        size += cost(area(on));
        ++steps;
      };
    };
    // A cell upstream is never lower, but a stale height may say so.
    const Index to = cells_.neighbour(cell, toward);
    for (Index on = to; area(on) <= moved; on = drains_.nodes[on].next) {
      if (on == cell) return 0.0;
    }
    drains_.walk(cell, to, step(-1), step(1));
    ticker_.tick(steps);
    work_ += steps;
    if (rise >= -margin || change >= -1e-3 * margin * size) return 0.0;
    power_ += exponent_ == 0.0 ? longer : change;
    return change;
  }

  bool try_capture(Index cell) {
    ticker_.tick(3);
    work_ += 4;
    std::array<double, ways> steepness{};
    for (Way toward = 0; toward < ways; ++toward) {
      steepness[toward] =
          (height_[cell] - height_[cells_.neighbour(cell, toward)]) / lengths_[toward];
    }
    steepness[cells_.way[cell]] = 0.0;
    double best = 0.0;
    for (const double own : steepness) best = thalweg::detail::greater(best, own);
    consider_watching(cell, best - slope_[area(cell)]);
    if (best <= slope_[area(cell)]) return false;
    for (;;) {
      const auto toward = static_cast<Way>(std::ranges::max_element(steepness) - steepness.begin());
      if (std::exchange(steepness[toward], 0.0) <= slope_[area(cell)] + margin / 10.0) return false;
      const Index to = cells_.neighbour(cell, toward);
      if (cells_.crosses(cell, toward) || cells_.inflows(to) >= 2 || gain(cell, toward) == 0.0)
        continue;
      enqueue_around(drains_.nodes[cell].next);
      drains_.reroute(cell, to, [&](Index on) { mark_changed(on); });
      cells_.way[cell] = toward;
      mark_changed(cell);
      set_height(cell);
      enqueue_around(cell);
      return true;
    }
  }

  Cells cells_;
  Drains drains_;
  std::array<double, ways> lengths_;
  double exponent_;
  std::vector<double> slope_;
  std::vector<double> height_;
  std::vector<float> excess_;
  std::vector<std::uint32_t> stamp_;
  std::vector<std::uint8_t> flags_;
  thalweg::detail::Ticker ticker_;
  std::vector<Index> changed_;
  std::vector<Index> pending_;
  std::vector<Index> current_;
  std::vector<Index> watched_;
  std::vector<Index> course_;
  std::uint32_t epoch_ = 0;
  std::size_t work_ = 0;
  double power_ = 0.0;
};

}  // namespace
}  // namespace detail

GridRun capture(const Grid& grid, double z, const Progress& progress) {
  thalweg::detail::require_within("z", z, -1.0, 0.0);
  GridRun result{grid, {}};
  detail::Capturer(grid, z, progress).run(result);
  return result;
}

}  // namespace thalweg::drainage
