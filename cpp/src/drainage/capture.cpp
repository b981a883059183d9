// Stream capture, after Howard (1990), section 2.2.1.
//
// With the drainage area A and the segment length L in cells, the elevation h and the power P are
//
//   h(cell) = h(receiver) + A^z L,    P = sum over cells of A^(1 + z) L.
//
// The outlets have the Dirichlet condition h = 0. No stream leaves the mask, unless the grid is
// periodic. A cell is rerouted to a neighbour if the slope to that neighbour is steeper than A^z,
// the neighbour has fewer than two donors and no stream is crossed. With segments of unequal length
// a steeper flow path can raise P, so a capture must also lower P. The run ends when no capture is
// left, at a local minimum that depends on the order of the captures.
//
// Divides creep a cell at a time, long after the rest has settled, and a capture changes areas all
// the way to the outlets. So the lattice is cut into tiles, and the work goes in rounds:
//
// 1. All areas and elevations are made exact. Each tile looks for one capture that it can verify
//    along the whole of both flow paths. If no tile finds one, the run has converged.
// 2. The disturbed tiles capture independently for some sweeps. Tiles of one colour don't touch,
//    and run in parallel. A tile sees the others only through the forest of border cells, which is
//    cheap to update.
// 3. Tiles that act at once can spoil each other's gains. If P has not fallen, the round is undone
//    and a single verified capture is made instead. So P falls in every round, and the run ends.
//
// The tiles and their order don't depend on the number of threads, and so neither does the result.
#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <numeric>
#include <optional>
#include <stdexcept>
#include <utility>

#include "core/check.hpp"
#include "core/elementary.hpp"
#include "core/ticker.hpp"
#include "drainage/capture_tile.hpp"
#include "drainage/point_lattice.hpp"
#include "network/checks.hpp"

namespace thalweg::drainage {
namespace detail {
namespace {

using thalweg::detail::Ticker;

constexpr int sweeps_per_round = 24;
constexpr int passes_per_sweep = 3;

/// Within a round, a tile is searched again only once its elevations have shifted by this much. The
/// segment of a source falls by about 1.
constexpr double disturbance_tolerance = 0.15;

class Capturer {
 public:
  /// `directions` are those of the lattice. They are updated at the end of each round.
  Capturer(Tiling tiling, std::span<Direction> directions, double z, Ticker& ticker)
      : tiling_(std::move(tiling)),
        directions_(directions),
        law_(z, static_cast<Index>(std::ranges::count_if(
                    directions, [](Direction direction) { return direction <= outlet_cell; }))),
        is_power_length_(z == -1.0),
        borders_(tiling_.tile_of_border.size()),
        ticker_(&ticker),
        all_tiles_(tiling_.tiles.size()),
        verified_(tiling_.tiles.size()) {
    tiles_.reserve(tiling_.tiles.size());
    for (const TileLayout& layout : tiling_.tiles) tiles_.emplace_back(layout, law_, borders_);
    std::iota(all_tiles_.begin(), all_tiles_.end(), 0);
  }

  /// Records the power at the start and after each round, and returns the number of captures.
  std::uint64_t run(std::vector<double>& history) {
    load_tiles();
    history.push_back(reported_power());
    std::uint64_t total = 0;
    // The last search covers every tile, so that convergence depends on no estimate.
    while (verify_captures(0.0) || verify_captures(-HUGE_VAL)) {
      const double before = power();
      const std::vector<std::optional<Capture>> verified = verified_;
      std::uint64_t captures = sweep_until_settled();
      if (power() >= before) {
        load_tiles();
        captures = make_first_capture(verified);
      }
      for_each(all_tiles_, [&](Index tile) { tiles_[tile].store(directions_); });
      total += captures;
      history.push_back(reported_power());
      const auto rounds = static_cast<double>(history.size());
      ticker_->set_fraction(rounds / (rounds + 3.0));
    }
    return total;
  }

 private:
  /// A position is a cell of some tile, or the base level if the tile is -1.
  struct Position {
    Index tile = -1;
    LocalIndex cell = 0;
    bool operator==(const Position&) const = default;
  };

  template <class Work>
  void for_each(const std::vector<Index>& tiles, const Work& work) {
    // Concurrent tasks take tiles from far apart in the list, so that they share no cache line.
    const std::size_t tasks = std::min<std::size_t>(tiles.size(), 48);
    const auto run_task = [&](std::size_t task, Ticker& ticker) {
      const std::size_t part = task % 2 == 0 ? task / 2 : tasks - 1 - task / 2;
      for (std::size_t k = tiles.size() * part / tasks; k < tiles.size() * (part + 1) / tasks;
           ++k) {
        work(tiles[k]);
        ticker.tick(2000);
      }
    };
    ticker_->parallel_for(tasks, run_task, tiles.size() >= 8);
  }

  void propagate_outflows(const std::vector<Index>& tiles) {
    std::vector<InflowChange> changes;
    for (const Index tile : tiles) tiles_[tile].collect_outflow_changes(changes);
    borders_.propagate(changes);
  }

  void load_tiles() {
    for_each(all_tiles_, [&](Index tile) { tiles_[tile].load(directions_); });
    for (CaptureTile& tile : tiles_) tile.count_halo_donors();
    propagate_outflows(all_tiles_);
    make_exact();
  }

  void make_exact() {
    for_each(all_tiles_, [&](Index tile) { tiles_[tile].update_areas(); });
    borders_.update_elevations();
  }

  [[nodiscard]] double power() const {
    double sum = 0.0;
    for (const CaptureTile& tile : tiles_) sum += tile.power();
    return sum;
  }

  /// Returns the power without the term by which the SlopeLaw breaks ties at z = -1.
  [[nodiscard]] double reported_power() const {
    double length = 0.0;
    for (const CaptureTile& tile : tiles_) length += tile.total_length();
    return is_power_length_ ? length : power();
  }

  [[nodiscard]] Position locate(Index tile, LocalIndex slot) const {
    const TileLayout& layout = tiling_.tiles[tile];
    if (slot < layout.stencil->cell_count) return {tile, slot};
    if (slot == layout.stencil->missing_slot) return {};
    const Index number = layout.halo[slot - layout.stencil->cell_count];
    const Index other = tiling_.tile_of_border[number];
    return {other, static_cast<LocalIndex>(number - tiling_.tiles[other].first_border)};
  }

  /// Follows both flow paths through all tiles, whose areas must be exact.
  [[nodiscard]] bool is_favourable(Index tile, Capture capture) const {
    const auto [cell, direction] = capture;
    const Stencil& stencil = *tiling_.tiles[tile].stencil;
    CaptureEffect effect(law_, tiles_[tile].area(cell),
                         stencil.lengths_of(cell)[direction] - tiles_[tile].length(cell));
    const auto area = [&](Position at) {
      return at.tile < 0 ? std::numeric_limits<Index>::max() : tiles_[at.tile].area(at.cell);
    };
    Position from = locate(tile, tiles_[tile].receiver(cell));
    Position to = locate(tile, stencil.neighbours[cell][direction]);
    while (from != to) {
      const bool is_old = area(from) < area(to);
      Position& at = is_old ? from : to;
      effect.add_segment(is_old ? -1 : 1, area(at), tiles_[at.tile].length(at.cell));
      at = locate(at.tile, tiles_[at.tile].receiver(at.cell));
    }
    return effect.is_favourable();
  }

  /// Returns whether any tile that is disturbed by more than `tolerance` has a capture.
  bool verify_captures(double tolerance) {
    for_each(all_tiles_, [&](Index tile) {
      verified_[tile].reset();
      if (std::isfinite(tolerance) && !tiles_[tile].is_disturbed(tolerance)) return;
      const std::vector<Capture> candidates = tiles_[tile].candidates();
      const auto found = std::ranges::find_if(
          candidates, [&](Capture capture) { return is_favourable(tile, capture); });
      if (found != candidates.end()) verified_[tile] = *found;
    });
    return std::ranges::any_of(verified_, [](const auto& capture) { return capture.has_value(); });
  }

  std::uint64_t sweep(const std::vector<Index>& colour) {
    std::vector<std::uint64_t> captures(tiles_.size());
    for_each(colour, [&](Index tile) {
      if (!verified_[tile] && !tiles_[tile].is_disturbed(disturbance_tolerance)) return;
      captures[tile] =
          tiles_[tile].make_captures(std::exchange(verified_[tile], {}), passes_per_sweep);
    });
    std::vector<Index> changed = colour;
    std::erase_if(changed, [&](Index tile) { return captures[tile] == 0; });
    propagate_outflows(changed);
    return std::accumulate(captures.begin(), captures.end(), std::uint64_t{0});
  }

  std::uint64_t sweep_until_settled() {
    std::uint64_t total = 0;
    for (int count = 0; count < sweeps_per_round; ++count) {
      // Each tile updates the elevations of its border for its neighbours, so the global update is
      // needed only every second sweep.
      if (count > 0 && count % 2 == 0) borders_.update_elevations();
      const std::uint64_t before = total;
      for (const std::vector<Index>& colour : tiling_.colours) total += sweep(colour);
      if (total == before) break;
    }
    make_exact();
    return total;
  }

  std::uint64_t make_first_capture(const std::vector<std::optional<Capture>>& verified) {
    Index tile = 0;
    while (!verified[tile]) ++tile;
    const std::uint64_t captures = tiles_[tile].make_captures(verified[tile], 0);
    if (captures == 0) throw std::logic_error("a verified capture was refused");
    propagate_outflows({tile});
    make_exact();
    return captures;
  }

  Tiling tiling_;
  std::span<Direction> directions_;
  SlopeLaw law_;
  bool is_power_length_;
  TileBorders borders_;
  Ticker* ticker_;
  std::vector<CaptureTile> tiles_;
  std::vector<Index> all_tiles_;
  std::vector<std::optional<Capture>> verified_;
};

}  // namespace
}  // namespace detail

GridRun capture(const Grid& grid, double z, const Progress& progress) {
  thalweg::detail::require_within("z", z, -1.0, 0.0);
  thalweg::detail::Ticker ticker(progress);
  detail::GridLattice cells(grid);
  GridRun result{grid, {}};
  detail::Tiling tiling = detail::tile_grid(cells, detail::step_lengths(grid), ticker);
  result.reroutings =
      detail::Capturer(std::move(tiling), cells.flow_direction, z, ticker).run(result.history);
  result.grid.codes = cells.codes();
  return result;
}

PointRun capture_on_points(const Network& network, double spacing, double z,
                           const Progress& progress) {
  namespace core = thalweg::detail;
  core::require_network(network);
  core::require_positive("spacing", spacing);
  core::require_within("z", z, -1.0, 0.0);
  if (network.forest.size() > max_cells) core::fail("the network has too many nodes for capture");
  std::vector<core::Point> points(network.forest.size());
  for (std::size_t k = 0; k < points.size(); ++k) {
    points[k] = (1.0 / spacing) * (core::at(network.points, k) - core::at(network.points, 0));
    core::require_within("a distance over the spacing", core::norm(points[k]), 0.0, 1e9);
  }
  core::Ticker ticker(progress);
  detail::PointLattice lattice(std::move(points), network.forest.receiver(), {}, ticker);
  PointRun result;
  detail::Capturer capturer(detail::tile_points(lattice, ticker), lattice.flow_direction, z,
                            ticker);
  result.reroutings = capturer.run(result.history);
  result.forest = Forest(lattice.receivers());
  std::vector<double> drops = accumulate(result.forest);
  core::math::raise(drops, z, drops);
  std::ranges::transform(drops, segment_lengths({network.points, result.forest}), drops.begin(),
                         std::multiplies{});
  result.elevation = sum_to_outlet(result.forest, std::move(drops));
  return result;
}

}  // namespace thalweg::drainage
