#include "drainage/anneal_moves.hpp"

#include <array>
#include <cmath>
#include <limits>
#include <string>
#include <utility>

#include "core/check.hpp"

namespace thalweg::drainage::detail::annealing {
namespace {

constexpr std::size_t longest_avulsion = 64;

/// The new channel of an avulsion: each cell of it, and the direction in which that will drain.
struct Channel {
  std::array<Index, longest_avulsion + 1> cells;  ///< The last is where it ends.
  std::array<Direction, longest_avulsion> directions;
  std::size_t length = 0;
};

/// For a diagonal step that crosses a stream: the direction of that stream's upper cell from
/// `cell`, and that of its lower cell.
std::pair<Direction, Direction> crossed_stream(const FlowGrid& grid, Index cell, Direction toward) {
  const Direction left = rotated(toward, 7);
  const Direction right = rotated(toward, 1);
  const bool flows_right = grid.direction(grid.neighbour(cell, left)) == rotated(toward, 2);
  return flows_right ? std::pair(left, right) : std::pair(right, left);
}

/// Follows the line by Bresenham's method. Returns false if it leaves the network, or finds nothing
/// to join within twice the square root of the stream's area, which is its basin's scale.
bool trace(const FlowGrid& grid, const Avulsion& move, Channel& channel) {
  const Index moved = grid.area(move.cell);
  const std::size_t reach = std::min(
      longest_avulsion, static_cast<std::size_t>(2.0 * std::sqrt(static_cast<double>(moved))));
  const Direction axis = 2 * (move.heading & 3U);
  const Direction diagonal = rotated(axis, (move.heading & 4U) != 0 ? 1 : 7);
  const unsigned slope = (move.heading >> 8U) & 255U;
  unsigned offset = (move.heading >> 16U) & 255U;

  Index cell = channel.cells[0] = move.cell;
  for (channel.length = 1; channel.length <= reach; ++channel.length) {
    offset = (offset & 255U) + slope;
    Direction toward = offset > 255U ? diagonal : axis;
    // A larger stream that passes diagonally between two cells of the line is joined.
    const Direction left = rotated(toward, 7);
    const Direction right = rotated(toward, 1);
    const Index beside =
        std::min(grid.area(grid.neighbour(cell, left)), grid.area(grid.neighbour(cell, right)));
    if (beside > moved && grid.crosses(cell, toward)) {
      toward = crossed_stream(grid, cell, toward).second;
    }
    cell = channel.cells[channel.length] = grid.neighbour(cell, toward);
    channel.directions[channel.length - 1] = toward;
    if (grid.direction(cell) == absent_cell) return false;
    if (grid.area(cell) > moved || grid.direction(cell) == outlet_cell) return channel.length > 1;
  }
  return false;
}

/// Estimates the change of energy from the stream's own area alone.
bool is_promising(const FlowGrid& grid, const Objective& objective, const Avulsion& move,
                  const Channel& channel, Ticker& ticker) {
  // The estimate leaves out what is saved on the small streams that the channel takes in.
  constexpr double discount = 0.9;
  const Trial trial = grid.trial(move.cell, channel.cells[channel.length], objective);
  ticker.tick(trial.steps);
  double channel_cost = 0.0;
  for (std::size_t k = 1; k < channel.length; ++k) {
    const Index area = grid.area(channel.cells[k]);
    const Index new_area = std::min(area + grid.area(move.cell), grid.cell_count());
    channel_cost += objective.cost[new_area] - objective.cost[area];
  }
  return trial.outcome == Trial::Outcome::valid &&
         trial.energy_change + discount * channel_cost < move.threshold;
}

}  // namespace

bool is_promising(const FlowGrid& grid, const Objective& objective, const Rerouting& move,
                  Ticker& ticker) {
  if (!grid.is_open(move.cell, move.toward, objective.max_inflows)) return false;
  const Trial trial = grid.trial(move.cell, grid.neighbour(move.cell, move.toward), objective);
  ticker.tick(trial.steps);
  return trial.outcome == Trial::Outcome::valid && trial.energy_change < move.threshold;
}

bool is_promising(const FlowGrid& grid, const Objective& objective, const Avulsion& move,
                  Ticker& ticker) {
  Channel channel;
  return trace(grid, move, channel) && is_promising(grid, objective, move, channel, ticker);
}

Tally Mover::attempt(const Rerouting& move) {
  if (!grid_->is_open(move.cell, move.toward, objective_->max_inflows)) return {};
  const Trial trial =
      grid_->trial(move.cell, grid_->neighbour(move.cell, move.toward), *objective_);
  ticker_->tick(trial.steps);
  if (trial.outcome != Trial::Outcome::valid || trial.energy_change >= move.threshold) return {};
  grid_->reroute(move.cell, move.toward);
  return {trial.energy_change, 1};
}

Tally Mover::attempt(const Avulsion& move) {
  Channel channel;
  if (!trace(*grid_, move, channel) ||
      !is_promising(*grid_, *objective_, move, channel, *ticker_)) {
    return {};
  }
  // From the lower end up, so that every cell is given a receiver that already leads to an outlet.
  for (std::size_t k = channel.length; k-- > 0;) {
    const Index cell = channel.cells[k];
    const Direction toward = channel.directions[k];
    if (grid_->crosses(cell, toward)) {
      const auto [upper, lower] = crossed_stream(*grid_, cell, toward);
      if (!reroute(grid_->neighbour(cell, upper), lower)) return conclude(false);
    }
    if (!reroute(cell, toward)) return conclude(false);
  }
  for (std::size_t k = 1; k <= channel.length; ++k) {
    while (grid_->inflows(channel.cells[k]) > objective_->max_inflows) {
      if (!shed_cheapest_donor(channel.cells[k])) return conclude(false);
    }
  }
  return conclude(energy_change_ < move.threshold);
}

Tally Mover::enforce_inflow_limit(Random random) {
  Tally tally;
  grid_->for_each_cell(grid_->extent(), [&](Index cell) {
    while (grid_->inflows(cell) > objective_->max_inflows) {
      const unsigned inflows = grid_->inflows(cell);
      if (!relieve(cell, random)) {
        thalweg::detail::fail(grid_->describe(cell) + " has " + std::to_string(inflows) +
                              " inflows, and no way was found to lead any of them elsewhere: " +
                              "raise max_inflows, or widen the mask there");
      }
      tally += conclude(true);
    }
  });
  return tally;
}

bool Mover::reroute(Index cell, Direction toward) {
  if (grid_->direction(cell) == toward) return true;
  if (!grid_->is_open(cell, toward, direction_count)) return false;
  const Trial trial = grid_->trial(cell, grid_->neighbour(cell, toward), *objective_);
  ticker_->tick(trial.steps + 1);
  if (trial.outcome != Trial::Outcome::valid) return false;
  undo_log_.push_back({cell, grid_->direction(cell)});
  energy_change_ += trial.energy_change;
  grid_->reroute(cell, toward);
  return true;
}

bool Mover::shed_cheapest_donor(Index cell) {
  std::optional<Outflow> cheapest;
  double least = std::numeric_limits<double>::infinity();
  for (Direction side = 0; side < direction_count; ++side) {
    const Index donor = grid_->neighbour(cell, side);
    if (grid_->direction(donor) != rotated(side, 4)) continue;
    for (Direction toward = 0; toward < direction_count; ++toward) {
      if (!grid_->is_open(donor, toward, objective_->max_inflows)) continue;
      const Trial trial = grid_->trial(donor, grid_->neighbour(donor, toward), *objective_);
      ticker_->tick(trial.steps);
      if (trial.outcome != Trial::Outcome::valid || trial.energy_change >= least) continue;
      least = trial.energy_change;
      cheapest = {donor, toward};
    }
  }
  return cheapest && reroute(cheapest->cell, cheapest->toward);
}

bool Mover::relieve(Index cell, Random& random) {
  // Where no neighbour has room, the excess is passed on at random until it comes to one that has.
  constexpr int most_tries = 20'000;
  if (shed_cheapest_donor(cell)) return true;
  for (int tries = 0; tries < most_tries; ++tries) {
    const Direction side = random.below(direction_count);
    const Index donor = grid_->neighbour(cell, side);
    const Direction toward = random.below(direction_count);
    if (grid_->direction(donor) != rotated(side, 4) || !reroute(donor, toward)) continue;
    cell = grid_->receiver(donor);
    if (grid_->inflows(cell) <= objective_->max_inflows || shed_cheapest_donor(cell)) return true;
  }
  return false;
}

Tally Mover::conclude(bool is_accepted) {
  const Tally tally = is_accepted ? Tally{energy_change_, undo_log_.size()} : Tally{};
  for (std::size_t k = undo_log_.size(); !is_accepted && k-- > 0;) {
    grid_->reroute(undo_log_[k].cell, undo_log_[k].toward);
  }
  undo_log_.clear();
  energy_change_ = 0.0;
  return tally;
}

}  // namespace thalweg::drainage::detail::annealing
