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

/// The cells of an avulsion's new channel, and the direction in which each will drain.
struct Channel {
  std::array<Index, longest_avulsion + 1> cells;  ///< The channel ends in the last of these.
  std::array<Direction, longest_avulsion> directions;
  std::size_t length = 0;
};

/// Returns the directions from `cell` to the upper and the lower cell of the stream that a diagonal
/// step would cross.
std::pair<Direction, Direction> crossed_stream(const FlowGrid& grid, Index cell,
                                               Direction direction) {
  const Direction left = rotated(direction, 7);
  const Direction right = rotated(direction, 1);
  const bool flows_right = grid.flow_direction(grid.neighbour(cell, left)) == rotated(direction, 2);
  return flows_right ? std::pair(left, right) : std::pair(right, left);
}

/// Follows the line of an avulsion by Bresenham's method. Returns false if it leaves the network,
/// or finds nothing to join within the length scale of the stream's basin, which is twice the
/// square root of its area.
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
    Direction direction = offset > 255U ? diagonal : axis;
    // A larger stream that passes diagonally between two cells of the line is joined.
    const Direction left = rotated(direction, 7);
    const Direction right = rotated(direction, 1);
    const Index beside =
        std::min(grid.area(grid.neighbour(cell, left)), grid.area(grid.neighbour(cell, right)));
    if (beside > moved && grid.crosses(cell, direction)) {
      direction = crossed_stream(grid, cell, direction).second;
    }
    cell = channel.cells[channel.length] = grid.neighbour(cell, direction);
    channel.directions[channel.length - 1] = direction;
    if (grid.flow_direction(cell) == missing_cell) return false;
    if (grid.area(cell) > moved || grid.flow_direction(cell) == outlet_cell)
      return channel.length > 1;
  }
  return false;
}

/// Estimates the change of energy as if only the avulsing stream were rerouted.
bool is_promising(const FlowGrid& grid, const Objective& objective, const Avulsion& move,
                  const Channel& channel, Ticker& ticker) {
  // The estimate leaves out what is saved on the small streams that the channel captures.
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
  if (!grid.is_allowed(move.cell, move.direction, objective.max_donors)) return false;
  const Trial trial = grid.trial(move.cell, grid.neighbour(move.cell, move.direction), objective);
  ticker.tick(trial.steps);
  return trial.outcome == Trial::Outcome::valid && trial.energy_change < move.threshold;
}

bool is_promising(const FlowGrid& grid, const Objective& objective, const Avulsion& move,
                  Ticker& ticker) {
  Channel channel;
  return trace(grid, move, channel) && is_promising(grid, objective, move, channel, ticker);
}

Tally Mover::attempt(const Rerouting& move) {
  if (!grid_->is_allowed(move.cell, move.direction, objective_->max_donors)) return {};
  const Trial trial =
      grid_->trial(move.cell, grid_->neighbour(move.cell, move.direction), *objective_);
  ticker_->tick(trial.steps);
  if (trial.outcome != Trial::Outcome::valid || trial.energy_change >= move.threshold) return {};
  grid_->reroute(move.cell, move.direction);
  return {trial.energy_change, 1};
}

Tally Mover::attempt(const Avulsion& move) {
  Channel channel;
  if (!trace(*grid_, move, channel) ||
      !is_promising(*grid_, *objective_, move, channel, *ticker_)) {
    return {};
  }
  // The channel is made from its lower end up, so that each new receiver already drains to an
  // outlet.
  for (std::size_t k = channel.length; k-- > 0;) {
    const Index cell = channel.cells[k];
    const Direction direction = channel.directions[k];
    if (grid_->crosses(cell, direction)) {
      const auto [upper, lower] = crossed_stream(*grid_, cell, direction);
      if (!reroute(grid_->neighbour(cell, upper), lower)) return commit_or_undo(false);
    }
    if (!reroute(cell, direction)) return commit_or_undo(false);
  }
  for (std::size_t k = 1; k <= channel.length; ++k) {
    while (grid_->donor_count(channel.cells[k]) > objective_->max_donors) {
      if (!reroute_cheapest_donor(channel.cells[k])) return commit_or_undo(false);
    }
  }
  return commit_or_undo(energy_change_ < move.threshold);
}

Tally Mover::enforce_donor_limit(Random random) {
  Tally tally;
  grid_->for_each_cell(grid_->extent(), [&](Index cell) {
    while (grid_->donor_count(cell) > objective_->max_donors) {
      const unsigned donor_count = grid_->donor_count(cell);
      if (!remove_excess_donor(cell, random)) {
        thalweg::detail::fail("the cell at " + grid_->describe(cell) + " has " +
                              std::to_string(donor_count) +
                              " donors, and none of them could be rerouted: raise max_inflows, or "
                              "widen the mask there");
      }
      tally += commit_or_undo(true);
    }
  });
  return tally;
}

bool Mover::reroute(Index cell, Direction direction) {
  if (grid_->flow_direction(cell) == direction) return true;
  if (!grid_->is_allowed(cell, direction, direction_count)) return false;
  const Trial trial = grid_->trial(cell, grid_->neighbour(cell, direction), *objective_);
  ticker_->tick(trial.steps + 1);
  if (trial.outcome != Trial::Outcome::valid) return false;
  undo_log_.push_back({cell, grid_->flow_direction(cell)});
  energy_change_ += trial.energy_change;
  grid_->reroute(cell, direction);
  return true;
}

bool Mover::reroute_cheapest_donor(Index cell) {
  std::optional<CellDirection> cheapest;
  double least = std::numeric_limits<double>::infinity();
  for (Direction side = 0; side < direction_count; ++side) {
    const Index donor = grid_->neighbour(cell, side);
    if (grid_->flow_direction(donor) != opposite(side)) continue;
    for (Direction direction = 0; direction < direction_count; ++direction) {
      if (!grid_->is_allowed(donor, direction, objective_->max_donors)) continue;
      const Trial trial = grid_->trial(donor, grid_->neighbour(donor, direction), *objective_);
      ticker_->tick(trial.steps);
      if (trial.outcome != Trial::Outcome::valid || trial.energy_change >= least) continue;
      least = trial.energy_change;
      cheapest = {donor, direction};
    }
  }
  return cheapest && reroute(cheapest->cell, cheapest->direction);
}

bool Mover::remove_excess_donor(Index cell, Random& random) {
  // If all neighbours are at the limit, the excess donor is passed on in a random walk until it
  // reaches a cell that can take it.
  constexpr int max_tries = 20'000;
  if (reroute_cheapest_donor(cell)) return true;
  for (int tries = 0; tries < max_tries; ++tries) {
    const Direction side = random.below(direction_count);
    const Index donor = grid_->neighbour(cell, side);
    const Direction direction = random.below(direction_count);
    if (grid_->flow_direction(donor) != opposite(side) || !reroute(donor, direction)) continue;
    cell = grid_->receiver(donor);
    if (grid_->donor_count(cell) <= objective_->max_donors || reroute_cheapest_donor(cell))
      return true;
  }
  return false;
}

Tally Mover::commit_or_undo(bool is_accepted) {
  const Tally tally = is_accepted ? Tally{energy_change_, undo_log_.size()} : Tally{};
  for (std::size_t k = undo_log_.size(); !is_accepted && k-- > 0;) {
    grid_->reroute(undo_log_[k].cell, undo_log_[k].direction);
  }
  undo_log_.clear();
  energy_change_ = 0.0;
  return tally;
}

}  // namespace thalweg::drainage::detail::annealing
