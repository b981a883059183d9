// Simulated annealing of an optimal channel network, whose energy is
//
//   E = sum over cells of A^gamma,
//
// with the drainage area A in cells. The outlets are fixed, streams never cross, and none leaves
// the mask unless the grid is periodic. By Metropolis's rule, a move is accepted if it changes E by
// less than T X, where X is drawn from the exponential distribution. In sweep k of n, counted from
// 1, the temperature is T = T0 (1 - k / n). A sweep has three stages:
//
// 1. The grid is cut into tiles, at a random offset, and a new receiver is proposed for each cell.
//    If the old and the new flow path meet inside the tile, nothing outside it changes. All tiles
//    therefore make such moves at once, each with its exact change of energy.
// 2. A sample of the proposals that reach further is screened on the network as it then stands,
//    with one avulsion for each cell of a large stream. This only reads, so it too is parallel.
// 3. The few that pass are evaluated again, exactly and in a fixed order, and made if accepted.
//
// Moves of single cells shift a large stream only very slowly, and avulsions make up for that. They
// have no reverse move, so this is a minimiser, and doesn't sample Boltzmann's distribution.
//
// Random numbers depend on the seed, the sweep and the tile alone. So the result is the same on any
// number of threads, and a paused run resumes from nothing but its network.
#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <tuple>
#include <vector>

#include "core/check.hpp"
#include "core/elementary.hpp"
#include "drainage/anneal_grid.hpp"
#include "drainage/anneal_moves.hpp"

namespace thalweg::drainage {
namespace detail::annealing {
namespace {

namespace math = thalweg::detail::math;

/// A tile of this side stays in the processor's fastest caches.
constexpr std::size_t tile_side = 64;

/// One in this many of the proposals that reach beyond their tile is evaluated. Their flow paths
/// are long, so they would otherwise take most of the time.
constexpr std::uint64_t far_proposal_sampling = 16;

/// On fewer cells, a stage is over about as soon as a thread has started.
constexpr Index min_cells_for_threads = 6000;

/// Returns roughly the energy that rerouting one cell can gain or lose. Above gamma = 1 that grows
/// with the drainage areas downstream.
double temperature_scale(double gamma, Index cells) {
  return 1.7 * std::abs(gamma) * math::pow(std::max(cells, 1), std::max(0.0, gamma - 1.0) / 2.0);
}

/// Returns the start of each tile along one axis, followed by the end of the last.
std::vector<std::size_t> tile_edges(std::size_t size, bool periodic, Random& random) {
  const std::size_t start = periodic ? random.below(static_cast<std::uint32_t>(size)) : 0;
  std::vector<std::size_t> edges{start};
  if (size > tile_side) {
    for (std::size_t k = 1 + random.below(tile_side); k < size; k += tile_side) {
      edges.push_back(start + k);
    }
  }
  edges.push_back(start + size);
  return edges;
}

/// The window of a tile, and the work that it does in one sweep.
struct Tile {
  Window window;
  Random random;
  Tally tally;
  std::vector<Rerouting> far_proposals;
  std::vector<Avulsion> avulsions;
};

/// The largest tiles come first, so that the threads finish together.
std::vector<Tile> cut_into_tiles(const FlowGrid& grid, Random random) {
  const std::vector<std::size_t> rows = tile_edges(grid.rows(), grid.is_periodic(), random);
  const std::vector<std::size_t> columns = tile_edges(grid.columns(), grid.is_periodic(), random);
  std::vector<Tile> tiles;
  for (std::size_t i = 0; i + 1 < rows.size(); ++i) {
    for (std::size_t j = 0; j + 1 < columns.size(); ++j) {
      const Window window{rows[i], rows[i + 1] - rows[i], columns[j], columns[j + 1] - columns[j]};
      tiles.push_back({window, Random(random.bits()), {}, {}, {}});
    }
  }
  std::ranges::sort(tiles, {}, [](const Tile& tile) {
    const Window& window = tile.window;
    const auto cells = static_cast<Index>(window.rows * window.columns);
    return std::tuple(-cells, window.first_row, window.first_column);
  });
  return tiles;
}

/// Draws one of the seven other directions from the upper half of some random bits.
Direction another_direction(Direction present, std::uint64_t bits) {
  return rotated(present, 1 + static_cast<unsigned>(((bits >> 32U) * 7U) >> 32U));
}

/// A proposed direction for a cell, and the random bits that will decide whether to accept it.
struct Proposal {
  Index cell;
  Direction direction;
  std::uint32_t bits;
};

/// Draws a proposal for each cell in the row of a tile that starts at `first`, and returns how many
/// it kept. A third of them would cross a stream or reverse one, and are dropped here without a
/// branch.
std::size_t draw_proposals(const FlowGrid& tile, Index first, Random& generator,
                           std::array<Proposal, tile_side>& proposals) {
  Random random = generator;
  std::size_t count = 0;
  for (Index cell = first; cell < first + static_cast<Index>(tile.columns()); ++cell) {
    const std::uint64_t bits = random.bits();
    const Direction present = tile.flow_direction(cell);
    const Direction direction = another_direction(present, bits);
    proposals[count] = {cell, direction, static_cast<std::uint32_t>(bits)};
    count += static_cast<std::size_t>(present < direction_count) &
             static_cast<std::size_t>(!tile.crosses(cell, direction)) &
             static_cast<std::size_t>(tile.receiver(tile.neighbour(cell, direction)) != cell);
  }
  generator = random;
  return count;
}

class Annealer {
 public:
  Annealer(const Grid& grid, const AnnealOptions& options, const Progress& progress)
      : options_(options),
        grid_(grid),
        cost_(power_table(grid_.cell_count(), options.gamma)),
        objective_{cost_, static_cast<unsigned>(std::min<std::uint64_t>(
                              options.max_inflows.value_or(direction_count), direction_count))},
        ticker_(progress),
        mover_(grid_, objective_, ticker_),
        energy_(grid_.energy(objective_)),
        peak_energy_(energy_) {
    for (std::size_t k = 0; k < exponential_quantiles_.size(); ++k) {
      exponential_quantiles_[k] = -math::log((static_cast<double>(k) + 0.5) /
                                             static_cast<double>(exponential_quantiles_.size()));
    }
  }

  void run(GridRun& result) {
    const std::uint64_t count =
        options_.count.value_or(options_.sweeps - std::min(options_.first, options_.sweeps));
    result.history.push_back(energy_);
    for (std::uint64_t done = 0; done < count; ++done) {
      ticker_.set_fraction(static_cast<double>(done) / static_cast<double>(count));
      Tally tally;
      if (done == 0) tally += mover_.enforce_donor_limit(Random(options_.seed));
      tally += sweep(options_.first + done);
      update_energy(tally.energy_change);
      result.reroutings += tally.reroutings;
      result.history.push_back(energy_);
    }
    result.reason = options_.first + count < options_.sweeps ? Stop::step_limit : Stop::cooled;
    result.grid.codes = grid_.codes();
  }

 private:
  [[nodiscard]] double temperature_of(std::uint64_t sweep_number) const {
    const double remaining =
        1.0 - static_cast<double>(sweep_number + 1) / static_cast<double>(options_.sweeps);
    if (remaining <= 0.0) return 0.0;
    return options_.temperature * temperature_scale(options_.gamma, grid_.cell_count()) * remaining;
  }

  /// Draws the largest rise of energy to accept, T X, from the lowest ten of some random bits.
  [[nodiscard]] double threshold(std::uint64_t bits) const {
    return temperature_ * exponential_quantiles_[bits % exponential_quantiles_.size()];
  }

  Tally sweep(std::uint64_t number) {
    temperature_ = temperature_of(number);
    const Random random(options_.seed, number);
    return options_.gamma < 0.0 ? sweep_cell_by_cell(random) : sweep_by_tiles(random);
  }

  /// At a negative gamma streams gain by winding. Few flow paths then meet within a tile, and
  /// straight avulsions are of no help.
  Tally sweep_cell_by_cell(Random random) {
    Tally tally;
    grid_.for_each_cell(grid_.extent(), [&](Index cell) {
      ticker_.tick(1);
      if (grid_.flow_direction(cell) >= direction_count) return;
      const std::uint64_t bits = random.bits();
      const Direction direction = another_direction(grid_.flow_direction(cell), bits);
      tally += mover_.attempt(Rerouting{cell, direction, threshold(bits)});
    });
    return tally;
  }

  Tally sweep_by_tiles(Random random) {
    std::vector<Tile> tiles = cut_into_tiles(grid_, random);
    const bool is_threaded = grid_.cell_count() >= min_cells_for_threads;
    ticker_.parallel_for(
        tiles.size(), [&](std::size_t k, Ticker& ticker) { reroute_within(tiles[k], ticker); },
        is_threaded);
    ticker_.parallel_for(
        tiles.size(), [&](std::size_t k, Ticker& ticker) { screen_far_moves(tiles[k], ticker); },
        is_threaded);
    Tally tally;
    for (const Tile& tile : tiles) {
      tally += tile.tally;
      for (const Rerouting& move : tile.far_proposals) tally += mover_.attempt(move);
      for (const Avulsion& move : tile.avulsions) tally += mover_.attempt(move);
    }
    return tally;
  }

  /// Does stage 1 on a copy of the tile.
  void reroute_within(Tile& tile, Ticker& ticker) {
    const Window window = tile.window;
    const Objective objective = objective_;
    FlowGrid local(grid_, window);
    Tally tally;
    std::array<Proposal, tile_side> proposals;
    for (std::size_t row = 0; row < window.rows; ++row) {
      const Index first = local.cell_at(row, 0);
      const std::size_t count = draw_proposals(local, first, tile.random, proposals);
      std::size_t steps = 0;
      for (const auto& [cell, direction, bits] : std::span(proposals).first(count)) {
        const Index to = local.neighbour(cell, direction);
        if (local.crosses(cell, direction) || local.donor_count(to) >= objective.max_donors)
          continue;
        const Trial trial = local.trial(cell, to, objective);
        steps += trial.steps;
        if (trial.outcome == Trial::Outcome::valid && trial.energy_change < threshold(bits)) {
          local.reroute(cell, direction);
          tally += {trial.energy_change, 1};
        } else if (trial.outcome == Trial::Outcome::leaves_window &&
                   (bits >> 10U) % far_proposal_sampling == 0) {
          const auto column = static_cast<std::size_t>(cell - first);
          const Index in_grid = grid_.cell_at(window.first_row + row, window.first_column + column);
          tile.far_proposals.push_back({in_grid, direction, threshold(bits)});
        }
      }
      ticker.tick(window.columns + steps);
    }
    grid_.paste(local, window);
    tile.tally = tally;
  }

  /// Does stage 2 for one tile.
  void screen_far_moves(Tile& tile, Ticker& ticker) const {
    std::erase_if(tile.far_proposals, [&](const Rerouting& move) {
      return !is_promising(grid_, objective_, move, ticker);
    });
    Random random = tile.random;
    grid_.for_each_cell(tile.window, [&](Index cell) {
      if (grid_.area(cell) < Avulsion::min_area || grid_.flow_direction(cell) == outlet_cell)
        return;
      const std::uint64_t bits = random.bits();
      const Avulsion move{cell, static_cast<std::uint32_t>(bits >> 32U), threshold(bits)};
      if (is_promising(grid_, objective_, move, ticker)) tile.avulsions.push_back(move);
    });
  }

  /// A running sum has the rounding error of its largest value, so it is summed afresh each time
  /// that it halves. At a large gamma it falls by many powers of ten.
  void update_energy(double change) {
    energy_ += change;
    peak_energy_ = std::max(peak_energy_, energy_);
    if (energy_ < 0.5 * peak_energy_) energy_ = peak_energy_ = grid_.energy(objective_);
  }

  AnnealOptions options_;
  FlowGrid grid_;
  std::vector<double> cost_;
  Objective objective_;
  Ticker ticker_;
  Mover mover_;
  std::array<double, 1024> exponential_quantiles_{};
  double temperature_ = 0.0;
  double energy_;
  double peak_energy_;
};

}  // namespace
}  // namespace detail::annealing

GridRun anneal(const Grid& grid, const AnnealOptions& options, const Progress& progress) {
  using thalweg::detail::require_within;
  constexpr double max_sweeps = 1e8;
  require_within("gamma", options.gamma, -3.0, 5.0);
  require_within("sweeps", static_cast<double>(options.sweeps), 1.0, max_sweeps);
  require_within("sweeps", static_cast<double>(options.count.value_or(0)), 0.0, max_sweeps);
  require_within("temperature", options.temperature, 0.0, 1e6);
  if (options.max_inflows && *options.max_inflows < 2) {
    thalweg::detail::fail("max_inflows must be at least 2, since a junction needs that many, not " +
                          std::to_string(*options.max_inflows));
  }
  GridRun result{grid, {}};
  detail::annealing::Annealer(grid, options, progress).run(result);
  return result;
}

}  // namespace thalweg::drainage
