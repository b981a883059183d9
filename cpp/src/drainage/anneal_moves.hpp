// The moves of annealing that may reach across the whole grid, and so are made one at a time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "core/random.hpp"
#include "core/ticker.hpp"
#include "drainage/anneal_grid.hpp"

namespace thalweg::drainage::detail::annealing {

using thalweg::detail::Random;
using thalweg::detail::Ticker;

/// The total effect of some accepted moves.
struct Tally {
  double energy_change = 0.0;
  std::uint64_t reroutings = 0;

  Tally& operator+=(const Tally& other) {
    energy_change += other.energy_change;
    reroutings += other.reroutings;
    return *this;
  }
};

/// A proposal that one cell drain in another direction.
struct Rerouting {
  Index cell = 0;
  Direction direction = 0;
  double threshold = 0.0;  ///< The move is accepted if the energy changes by less than this.
};

/// A proposal that a stream leave its channel, and run in a straight line to a larger stream or an
/// outlet. It captures the smaller streams that the line meets.
struct Avulsion {
  /// Smaller streams move quickly enough one cell at a time.
  static constexpr Index min_area = 32;

  Index cell = 0;
  std::uint32_t heading = 0;  ///< These random bits choose the line.
  double threshold = 0.0;     ///< The move is accepted if the energy changes by less than this.
};

/// Returns whether the move is likely to be accepted. Any number of threads may ask at once.
bool is_promising(const FlowGrid& grid, const Objective& objective, const Rerouting& move,
                  Ticker& ticker);
bool is_promising(const FlowGrid& grid, const Objective& objective, const Avulsion& move,
                  Ticker& ticker);

/// Accepts or rejects moves by their exact change of energy, and makes those that it accepts.
class Mover {
 public:
  /// The grid, the objective and the ticker must outlive this object.
  Mover(FlowGrid& grid, const Objective& objective, Ticker& ticker)
      : grid_(&grid), objective_(&objective), ticker_(&ticker) {}

  Tally attempt(const Rerouting& move);
  Tally attempt(const Avulsion& move);

  /// Reroutes donors, whatever that costs, until no cell has more than `max_donors`. Throws if it
  /// fails.
  Tally enforce_donor_limit(Random random);

 private:
  struct CellDirection {
    Index cell;
    Direction direction;
  };

  /// Reroutes a cell, unless that makes a crossing or a cycle. It ignores the limit on donors.
  bool reroute(Index cell, Direction direction);

  /// Reroutes one donor of `cell` to a neighbour that is below the limit on donors, at the least
  /// cost in energy. Returns false if none can be rerouted.
  bool reroute_cheapest_donor(Index cell);

  /// Removes one donor from `cell`, without leaving any other cell further past the limit.
  bool remove_excess_donor(Index cell, Random& random);

  /// Keeps the reroutings since the last call if `is_accepted`, and otherwise undoes them.
  Tally commit_or_undo(bool is_accepted);

  FlowGrid* grid_;
  const Objective* objective_;
  Ticker* ticker_;
  std::vector<CellDirection> undo_log_;
  double energy_change_ = 0.0;
};

}  // namespace thalweg::drainage::detail::annealing
