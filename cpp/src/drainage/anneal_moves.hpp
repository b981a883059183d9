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

/// What some accepted moves came to.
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
  Direction toward = 0;
  double threshold = 0.0;  ///< It is accepted if the energy changes by less than this.
};

/// A proposal that a stream leave its channel, and run in a straight line to a larger stream or an
/// outlet. It takes in the smaller streams that it meets on the way.
struct Avulsion {
  /// Smaller streams move quickly enough one cell at a time.
  static constexpr Index least_area = 32;

  Index cell = 0;
  std::uint32_t heading = 0;  ///< Random bits, which choose the line.
  double threshold = 0.0;     ///< It is accepted if the energy changes by less than this.
};

/// Whether the move is likely to be accepted. Any number of threads may ask at once.
bool is_promising(const FlowGrid& grid, const Objective& objective, const Rerouting& move,
                  Ticker& ticker);
bool is_promising(const FlowGrid& grid, const Objective& objective, const Avulsion& move,
                  Ticker& ticker);

/// Makes moves, each of which it judges by its exact change of energy.
class Mover {
 public:
  /// All three must outlive this object.
  Mover(FlowGrid& grid, const Objective& objective, Ticker& ticker)
      : grid_(&grid), objective_(&objective), ticker_(&ticker) {}

  Tally attempt(const Rerouting& move);
  Tally attempt(const Avulsion& move);

  /// Reroutes donors, whatever that costs, until no cell has more than the allowed inflows.
  /// Throws if it finds no way to do so.
  Tally enforce_inflow_limit(Random random);

 private:
  struct Outflow {
    Index cell;
    Direction toward;
  };

  /// Reroutes a cell, unless that makes a crossing or a cycle. It ignores the limit on inflows.
  bool reroute(Index cell, Direction toward);

  /// Moves the donor of `cell` that costs least to a neighbour with room, if there is one.
  bool shed_cheapest_donor(Index cell);

  /// Takes one inflow from `cell`, and leaves no other cell further past the limit.
  bool relieve(Index cell, Random& random);

  /// Keeps the reroutings since the last call if `is_accepted`, and otherwise undoes them.
  Tally conclude(bool is_accepted);

  FlowGrid* grid_;
  const Objective* objective_;
  Ticker* ticker_;
  std::vector<Outflow> undo_log_;
  double energy_change_ = 0.0;
};

}  // namespace thalweg::drainage::detail::annealing
