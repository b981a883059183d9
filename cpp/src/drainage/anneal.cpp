// Simulated annealing of an optimal channel network. A sweep offers each cell one other neighbour.
// The energy changes only on the two courses down to where they meet.
#include <algorithm>
#include <cmath>

#include "core/check.hpp"
#include "core/elementary.hpp"
#include "core/random.hpp"
#include "core/ticker.hpp"
#include "drainage/cells.hpp"

namespace thalweg::drainage {
namespace detail {
namespace {

namespace math = thalweg::detail::math;

/// About what moving one cell can gain or lose. Above gamma = 1 that grows with the areas below it.
double natural_temperature(double gamma, Index cells) {
  return 1.7 * std::abs(gamma) * math::pow(std::max(cells, 1), std::max(0.0, gamma - 1.0) / 2.0);
}

class Annealer {
 public:
  Annealer(const Grid& grid, const AnnealOptions& options, const Progress& progress)
      : options_(options),
        cells_(grid),
        drains_(cells_, grid),
        cost_(power_table(drains_.count, options.gamma)),
        ticker_(progress) {
    for (std::size_t k = 0; k < allowances_.size(); ++k) {
      allowances_[k] =
          -math::log((static_cast<double>(k) + 0.5) / static_cast<double>(allowances_.size()));
    }
    for (Index cell = 0; cell < cells_.size(); ++cell) {
      if (cells_.way[cell] <= outlet) energy_ += cost_[drains_.nodes[cell].area];
    }
  }

  void run(GridRun& result) {
    const std::uint64_t count =
        options_.count.value_or(options_.sweeps - std::min(options_.first, options_.sweeps));
    result.history.push_back(energy_);
    for (std::uint64_t done = 0; done < count; ++done) {
      ticker_.set_fraction(static_cast<double>(done) / static_cast<double>(count));
      result.reroutings += sweep(options_.first + done);
      result.history.push_back(energy_);
    }
    result.reason = options_.first + count < options_.sweeps ? Stop::step_limit : Stop::cooled;
    result.grid.codes = cells_.codes();
  }

 private:
  [[nodiscard]] double temperature(std::uint64_t number) const {
    const double left =
        1.0 - static_cast<double>(number + 1) / static_cast<double>(options_.sweeps);
    if (left <= 0.0) return 0.0;
    return options_.temperature * natural_temperature(options_.gamma, drains_.count) * left;
  }

  std::uint64_t sweep(std::uint64_t number) {
    thalweg::detail::Random random(options_.seed, number);
    const double warmth = temperature(number);
    std::uint64_t accepted = 0;
    for (Index cell = 0; cell < cells_.size(); ++cell) {
      if (cells_.way[cell] >= ways) continue;
      const std::uint64_t bits = random.bits();
      const Way toward =
          turned(cells_.way[cell], 1U + static_cast<unsigned>(((bits >> 32U) * 7U) >> 32U));
      const Index to = cells_.neighbour(cell, toward);
      if (cells_.way[to] > outlet || cells_.crosses(cell, toward)) continue;
      const Index moved = drains_.nodes[cell].area;
      double change = 0.0;
      std::size_t steps = 1;
      const auto leave = [&](Index on) {
        change += cost_[drains_.nodes[on].area - moved] - cost_[drains_.nodes[on].area];
      };
      const auto enter = [&](Index on) {
        const Index area = drains_.nodes[on].area;
        change += cost_[std::min(area + moved, drains_.count)] - cost_[area];
        ++steps;
      };
      // On the way up to `cell` itself, the sum of areas could pass the table's end.
      const bool is_tree = drains_.walk(cell, to, leave, enter);
      ticker_.tick(steps);
      if (!is_tree || change >= warmth * allowances_[bits % allowances_.size()]) continue;
      drains_.reroute(cell, to, [](Index) {});
      cells_.way[cell] = toward;
      energy_ += change;
      ++accepted;
    }
    return accepted;
  }

  AnnealOptions options_;
  Cells cells_;
  Drains drains_;
  std::vector<double> cost_;
  std::array<double, 1024> allowances_{};  ///< Quantiles of the exponential distribution.
  thalweg::detail::Ticker ticker_;
  double energy_ = 0.0;
};

}  // namespace
}  // namespace detail

GridRun anneal(const Grid& grid, const AnnealOptions& options, const Progress& progress) {
  using thalweg::detail::require_within;
  constexpr double most_sweeps = 1e8;
  require_within("gamma", options.gamma, -3.0, 5.0);
  require_within("sweeps", static_cast<double>(options.sweeps), 1.0, most_sweeps);
  require_within("sweeps", static_cast<double>(options.count.value_or(0)), 0.0, most_sweeps);
  require_within("temperature", options.temperature, 0.0, 1e6);
  GridRun result{grid, {}};
  detail::Annealer(grid, options, progress).run(result);
  return result;
}

}  // namespace thalweg::drainage
