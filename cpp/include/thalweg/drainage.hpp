// Optimal drainage networks, after Howard (1990).
//
// A channel's gradient is S = K Q^z, so it spends the power Q^(1 + z) on each unit of length.
// `capture` and `anneal` lower the total by rerouting the cells of a grid, and `relax` by moving
// the nodes of any network. docs/drainage.md gives the schemes and their limits.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "thalweg/core.hpp"
#include "thalweg/network.hpp"

namespace thalweg::drainage {

/// The most cells in a grid of these models.
inline constexpr std::size_t max_cells = 100'000'000;

/// A network on a grid, as `from_d8` takes it.
struct Grid {
  std::vector<std::uint8_t> codes;
  std::size_t columns = 0;
  bool periodic = false;  ///< Opposite edges are neighbours.
  double cell_width = 1.0;
  double cell_height = 1.0;
};

enum class Stop : std::uint8_t {
  converged,       ///< Nothing is left that lowers the power.
  cooled,          ///< Annealing reached the end of its schedule.
  junctions_met,   ///< The paper's first criterion.
  small_gradient,  ///< Its third.
  stalled,         ///< Power no longer falls, though the gradient isn't small.
  step_limit,
};

std::string_view name_of(Stop reason);

struct GrowOptions {
  /// Cells, counted row by row. If there are none, every cell on the mask's edge is an outlet.
  std::vector<std::size_t> outlets;
  bool periodic = false;
  bool drop_cut_off = false;  ///< Leave out a part of the mask with no outlet, and don't throw.
  std::uint64_t seed = 0;
};

/// Random headward growth over the cells of `mask` that aren't zero.
Grid grow(std::span<const std::uint8_t> mask, std::size_t columns, const GrowOptions& options = {},
          const Progress& progress = {});

/// Random headward growth on a lattice that favours no direction: as many random points as `mask`
/// has cells, joined by their Delaunay triangulation.
/// @param mask The cells that aren't zero are the ground, row by row.
/// @param columns The length of a row.
/// @param options The edges can't be periodic.
/// @param aspect The width of a cell over its height, from 1/3 to 3.
/// @param progress It is polled, and may cancel.
/// @return A network whose x counts columns and whose y counts rows, from the grid's first corner.
Network grow_on_points(std::span<const std::uint8_t> mask, std::size_t columns,
                       const GrowOptions& options = {}, double aspect = 1.0,
                       const Progress& progress = {});

struct GridRun {
  Grid grid;
  std::vector<double> history;  ///< Power or energy at the start, and after each round or sweep.
  std::uint64_t reroutings = 0;
  Stop reason = Stop::converged;
};

/// Reroutes cells to a steeper course until none is left that also lowers the power, which is the
/// sum of Q^(1 + z) L, with Q and L in cells.
GridRun capture(const Grid& grid, double z = -0.5, const Progress& progress = {});

/// The result of `capture_on_points`.
struct PointRun {
  Forest forest;                  ///< The new receivers of the same nodes.
  std::vector<double> elevation;  ///< Above the outlets, if the slope at a source is 1.
  std::vector<double> history;    ///< The power at the start, and after each round.
  std::uint64_t reroutings = 0;   ///< The number of captures.
};

/// Capture along the edges of a triangulation, for a network such as `grow_on_points` makes.
/// @param network Each node drains one cell of its own. The streams must not cross.
/// @param spacing The side of such a cell. It is the unit of length in the power.
/// @param z The exponent of the slope law, from -1 to 0.
/// @param progress It is polled, and may cancel.
PointRun capture_on_points(const Network& network, double spacing, double z = -0.5,
                           const Progress& progress = {});

struct AnnealOptions {
  double gamma = 0.5;
  std::uint64_t sweeps = 1000;  ///< The length of the cooling schedule.
  double temperature = 1.0;     ///< At its start, as a multiple of one that suits gamma.
  std::uint64_t seed = 0;

  /// The sweeps to do now. A run in parts gives the same bits as a whole one. Past its schedule it
  /// takes only what lowers the energy.
  std::uint64_t first = 0;
  std::optional<std::uint64_t> count;

  /// The most donors of any cell, from 2 up. The first sweep brings the start within this limit.
  std::optional<std::uint64_t> max_inflows = std::nullopt;
};

/// Lowers the energy, the sum over cells of A^gamma with A in cells, by simulated annealing.
///
/// @param grid The start. Its cells and outlets are kept.
/// @param options The energy, the cooling schedule and the part of it to do now.
/// @param progress Gets the fraction done, and may cancel the run.
/// @return The last network, and the energy at the start and after each sweep.
/// @throws std::invalid_argument on a bad grid or option, or if the start has a cell with more than
///         `max_inflows` donors, none of which can be led elsewhere.
GridRun anneal(const Grid& grid, const AnnealOptions& options = {}, const Progress& progress = {});

/// The height above its outlet of each node of `from_d8`, if `gradient` is that below one cell.
std::vector<double> elevation(const Grid& grid, double z, double gradient);

/// Discharge starts at each source, and grows by `alpha` on each unit of length.
struct Hydrology {
  double z = -0.5;
  double alpha = 1.0;
  std::vector<double> source_discharge{0.3};  ///< One for all sources, or one for each node.
};

struct Power {
  double total = 0.0;  ///< Equation 15, summed, with rho g K = 1.
  Polyline gradient;   ///< With respect to each node's coordinates.
};

/// With `published`, the gradient is the local one of equation 16 and not the exact one.
Power power(const Network& network, const Hydrology& hydrology = {}, bool published = false);

struct RelaxOptions {
  Hydrology hydrology;
  bool published = false;    ///< Section 2.2.4 as it stands, in each basin by itself.
  double relaxation = 0.05;  ///< Kf of equation 19, for `published`.
  double tolerance = 1e-4;   ///< The force left on any node, over that of its weakest stream.
  std::uint64_t max_steps = 10'000;

  /// Where a junction reaches a source, the stream goes on passing through that place. Otherwise it
  /// is set free, as in the paper, and a run to convergence then empties much of the ground.
  bool anchor = true;

  /// If set, new streams start on ground that was drained and is now this far from any stream.
  std::optional<double> stream_spacing;

  double gradient = 0.1;     ///< At the end of a mean first segment, for the elevations.
  std::vector<double> area;  ///< Optional, at each node. It is carried through.
};

struct Events {
  std::uint64_t short_sources = 0;
  std::uint64_t overrun_sources = 0;
  std::uint64_t merged_junctions = 0;
  std::uint64_t split_junctions = 0;
  std::uint64_t new_streams = 0;
};

struct Relaxation {
  Network network;
  std::vector<double> discharge;  ///< At the lower end of each node's segment.
  std::vector<double> elevation;
  std::vector<double> area;
  std::vector<double> history;  ///< Power at the start and after each step.
  Events events;
  Stop reason = Stop::converged;  ///< For `published`, that of the largest basin.
};

/// Valley migration, with sources and outlets fixed.
Relaxation relax(const Network& network, const RelaxOptions& options = {},
                 const Progress& progress = {});

}  // namespace thalweg::drainage
