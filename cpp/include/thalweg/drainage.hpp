// Optimal drainage networks, after Howard (1990).
//
// A channel's gradient is S = K Q^z, so it spends the power Q^(1 + z) on each unit of length.
// `capture` and `anneal` lower the total by rerouting the cells of a grid, and `relax` by moving
// the nodes of any network. Lengths may be in any one unit, such as metres. Equation and section
// numbers are the paper's. docs/drainage.md gives the schemes and their limits.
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

/// A grid of these models may have at most this many cells.
inline constexpr std::size_t max_cells = 100'000'000;

/// A network on a grid, as `from_d8` takes it.
struct Grid {
  /// Each cell has its ESRI D8 code, row by row, with 0 at an outlet and `no_cell` off the network.
  std::vector<std::uint8_t> codes;
  /// A row has this many cells.
  std::size_t columns = 0;
  /// If this is set, opposite edges are neighbours.
  bool periodic = false;
  /// This is the side of a cell along a row, in units of length.
  double cell_width = 1.0;
  /// This is the side of a cell along a column, in units of length.
  double cell_height = 1.0;
};

/// The reason why a run stopped.
enum class Stop : std::uint8_t {
  /// Nothing is left that lowers the power.
  converged,
  /// Annealing reached the end of its schedule.
  cooled,
  /// Two junctions met, which is the paper's first criterion.
  junctions_met,
  /// The gradient of power became small, which is the paper's third criterion.
  small_gradient,
  /// Power no longer falls, though its gradient isn't small.
  stalled,
  /// The run took all the steps or sweeps that it was allowed.
  step_limit,
};

/// Names a reason for stopping.
///
/// @param reason It is the reason to name.
/// @return The name is that of the enumerator, such as "converged".
std::string_view name_of(Stop reason);

/// The options of `grow` and `grow_on_points`.
struct GrowOptions {
  /// These cells, counted row by row, are the outlets. If there are none, every cell on the mask's
  /// edge is an outlet.
  std::vector<std::size_t> outlets;
  /// If this is set, opposite edges are neighbours.
  bool periodic = false;
  /// If this is set, a part of the mask that has no outlet is left out, and is not an error.
  bool drop_cut_off = false;
  /// This seeds the random numbers.
  std::uint64_t seed = 0;
};

/// Grows streams at random, headward from the outlets, until they drain every cell of a mask.
///
/// @param mask The cells that aren't zero are to be drained. They are given row by row.
/// @param columns A row has this many cells.
/// @param options They give the outlets, the kind of edges and the seed.
/// @param progress It receives the fraction done, and may cancel the run.
/// @return The grid has the D8 code of each cell, and cells of side 1.
Grid grow(std::span<const std::uint8_t> mask, std::size_t columns, const GrowOptions& options = {},
          const Progress& progress = {});

/// Grows streams on a lattice that favours no direction: as many random points as `mask` has cells,
/// joined by their Delaunay triangulation.
///
/// @param mask The cells that aren't zero are to be drained. They are given row by row.
/// @param columns A row has this many cells.
/// @param options They give the outlets and the seed. The edges can't be periodic.
/// @param aspect It is the width of a cell over its height, from 1/3 to 3.
/// @param progress It receives the fraction done, and may cancel the run.
/// @return The network's x counts columns and its y counts rows, from the grid's first corner.
Network grow_on_points(std::span<const std::uint8_t> mask, std::size_t columns,
                       const GrowOptions& options = {}, double aspect = 1.0,
                       const Progress& progress = {});

/// The result of `capture` or `anneal`.
struct GridRun {
  /// This is the network at the end.
  Grid grid;
  /// This is the power or the energy, in cells, at the start and after each round or sweep.
  std::vector<double> history;
  /// A cell was given a new receiver this many times.
  std::uint64_t reroutings = 0;
  /// The run stopped for this reason.
  Stop reason = Stop::converged;
};

/// Reroutes cells to steeper flow paths, until none is left that also lowers the power. The power
/// is the sum over cells of A^(1 + z) L, with the drainage area A and the length L in cells.
///
/// @param grid It is the network at the start. Its cells and outlets are kept.
/// @param z It is the exponent of the slope law, from -1 to 0.
/// @param progress It receives the fraction done, and may cancel the run.
/// @return The run has the last network, and the power at the start and after each round.
GridRun capture(const Grid& grid, double z = -0.5, const Progress& progress = {});

/// The result of `capture_on_points`.
struct PointRun {
  /// The forest has the new receivers of the same nodes.
  Forest forest;
  /// Each node is this high above its outlet, in units of length, if the slope at a source is 1.
  std::vector<double> elevation;
  /// This is the power, in cells, at the start and after each round.
  std::vector<double> history;
  /// This many captures were made.
  std::uint64_t reroutings = 0;
};

/// Does `capture` along the edges of a triangulation, for a network such as `grow_on_points` makes.
///
/// @param network Each node adds the area of one cell. The streams must not cross.
/// @param spacing It is the side of such a cell, in units of length. The power counts lengths in
///        multiples of it.
/// @param z It is the exponent of the slope law, from -1 to 0.
/// @param progress It receives the fraction done, and may cancel the run.
/// @return The run has the new receivers and elevations, and the history of the power.
PointRun capture_on_points(const Network& network, double spacing, double z = -0.5,
                           const Progress& progress = {});

/// The options of `anneal`.
struct AnnealOptions {
  /// The energy is the sum over cells of the drainage area to this power, from -3 to 5.
  double gamma = 0.5;
  /// The cooling schedule has this many sweeps, each of which proposes a move for every cell.
  std::uint64_t sweeps = 1000;
  /// The first temperature is this multiple of one that suits gamma. At 0 the energy only falls.
  double temperature = 1.0;
  /// This seeds the random numbers.
  std::uint64_t seed = 0;
  /// This many sweeps of the schedule have been done already. A run in parts gives the same bits as
  /// a whole one.
  std::uint64_t first = 0;
  /// This many sweeps are done now, or by default the rest of the schedule. Past the schedule the
  /// temperature is zero.
  std::optional<std::uint64_t> count;
  /// No cell may have more donors than this, which must be at least 2. The first sweep brings the
  /// start within the limit.
  std::optional<std::uint64_t> max_inflows = std::nullopt;
};

/// Lowers the energy, the sum over cells of A^gamma with A in cells, by simulated annealing.
///
/// @param grid It is the network at the start. Its cells and outlets are kept.
/// @param options They give the energy, the cooling schedule and the part of it to do now.
/// @param progress It receives the fraction done, and may cancel the run.
/// @return The run has the last network, and the energy at the start and after each sweep.
/// @throws std::invalid_argument on a bad grid or option, or if the start has a cell with more than
///        `max_inflows` donors, none of which can be rerouted.
GridRun anneal(const Grid& grid, const AnnealOptions& options = {}, const Progress& progress = {});

/// Finds elevations from the slope law S = gradient A^z, with the drainage area A in cells.
///
/// @param grid It is the network.
/// @param z It is the exponent of the slope law, from -4 to 4.
/// @param gradient It is the slope of a stream that drains one cell, and has no unit.
/// @return Each node of `from_d8` has its height above its outlet, in units of length.
std::vector<double> elevation(const Grid& grid, double z, double gradient);

/// The slope law, and the discharge Q in any one unit. Discharge starts at each source, and grows
/// along the streams.
struct Hydrology {
  /// Slope varies as discharge to this power, from -1 to 0.
  double z = -0.5;
  /// Discharge grows by this much on each unit of length.
  double alpha = 1.0;
  /// This is the discharge at the sources: one value for all, or one for each node.
  std::vector<double> source_discharge{0.3};
};

/// The result of `power`.
struct Power {
  /// This is the sum of equation 15 with rho g K = 1, in units of Q^(1 + z) times length.
  double total = 0.0;
  /// This is the derivative of the total by each node's coordinates, in units of Q^(1 + z).
  Polyline gradient;
};

/// Finds the stream power that `relax` lowers, which is the integral of Q^(1 + z) along all
/// streams.
///
/// @param network Its coordinates are in units of length.
/// @param hydrology It gives the slope law and the discharge.
/// @param published If it is set, the gradient is the local one of equation 16, and not the exact
///        one.
/// @return The result has the total power and its gradient.
Power power(const Network& network, const Hydrology& hydrology = {}, bool published = false);

/// The options of `relax`.
struct RelaxOptions {
  /// This gives the slope law and the discharge.
  Hydrology hydrology;
  /// If this is set, each basin follows the procedure of section 2.2.4 by itself. Otherwise the
  /// whole network takes Newton steps until it converges.
  bool published = false;
  /// The longest published step, Kf of equation 19, is this fraction of the mean segment.
  double relaxation = 0.05;
  /// The run has converged when the residual force on each free node is at most this fraction of
  /// the force of its weakest stream.
  double tolerance = 1e-4;
  /// The run stops after this many steps.
  std::uint64_t max_steps = 10'000;
  /// If this is set, a junction that reaches a source stays there. Otherwise the stream is free to
  /// move on, as in the paper, and a run to convergence then leaves much of the ground undrained.
  bool anchor = true;
  /// If this is set, new streams start at nodes of the first network that are now further than this
  /// from any stream, in units of length.
  std::optional<double> stream_spacing;
  /// The elevations have this slope at one mean segment below a typical source.
  double gradient = 0.1;
  /// If the drainage area of each node is given, in any unit, the result has areas too.
  std::vector<double> area;
};

/// The counts of the changes that `relax` made to the topology.
struct Events {
  /// This many sources were absorbed because their segments had become short.
  std::uint64_t short_sources = 0;
  /// A source was cut back or removed this many times because a stream passed over it.
  std::uint64_t overrun_sources = 0;
  /// This many junctions merged with their receivers.
  std::uint64_t merged_junctions = 0;
  /// This many junctions split off a node.
  std::uint64_t split_junctions = 0;
  /// This many streams were started in undrained ground.
  std::uint64_t new_streams = 0;
};

/// The result of `relax`.
struct Relaxation {
  /// This is the network at the end. Its nodes are numbered afresh.
  Network network;
  /// This is the discharge at the lower end of each node's segment.
  std::vector<double> discharge;
  /// Each node is this high above its outlet, in units of length.
  std::vector<double> elevation;
  /// Each node has this drainage area. It is empty if the options gave no areas.
  std::vector<double> area;
  /// This is the power at the start and after each step.
  std::vector<double> history;
  /// These count the changes of topology.
  Events events;
  /// The run stopped for this reason. With `published`, it is the reason of the largest basin.
  Stop reason = Stop::converged;
};

/// Lowers the power by valley migration: junctions and bends move, and sources and outlets are
/// fixed.
///
/// @param network Its streams must not cross, and its coordinates are in units of length.
/// @param options They give the hydrology, the procedure and when it stops.
/// @param progress It receives the fraction done, and may cancel the run.
/// @return The result has the relaxed network with its discharges and elevations, and the history
///        of its power.
Relaxation relax(const Network& network, const RelaxOptions& options = {},
                 const Progress& progress = {});

}  // namespace thalweg::drainage
