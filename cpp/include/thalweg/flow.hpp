// Flow routing turns a digital elevation model (DEM) into D8 flow directions and drainage areas.
//
// Grids are stored row by row from the top. A height that isn't finite marks a missing cell. Water
// may leave the grid from any cell that is on its edge or beside a missing cell, and does so where
// that cell has no lower neighbour. Results have the same bits on any number of threads.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "thalweg/core.hpp"
#include "thalweg/network.hpp"

namespace thalweg::flow {

/// This says what becomes of closed depressions.
enum class Depressions : std::uint8_t {
  fill,    ///< Each is raised to the height at which it spills.
  breach,  ///< A level channel is cut from its lowest cell through its lowest pass.
  keep,    ///< Each drains to one sink on its floor.
};

/// These options control `route`.
struct RouteOptions {
  Depressions depressions = Depressions::fill;  ///< This says what becomes of depressions.
};

/// A grid has rectangular cells, whose size may vary by row, as it does on a grid in degrees.
struct Grid {
  std::size_t columns = 0;               ///< This is the number of cells in a row.
  std::vector<double> cell_width{1.0};   ///< This has one value in metres, or one for each row.
  std::vector<double> cell_height{1.0};  ///< This has one value in metres, or one for each row.
};

/// `route` writes to these arrays, each of which has one value for each cell of the DEM.
template <class Height>
struct Outputs {
  /// This gets the filled or breached heights, and NaN where they are missing. It may be the DEM's
  /// own array.
  std::span<Height> surface;

  /// This gets ESRI codes: 1 is east, 2 south-east, and so on to 128. An outlet or a sink gets 0,
  /// and a missing cell gets `no_cell`. `from_d8` takes them.
  std::span<std::uint8_t> directions;

  /// This gets the drainage area in square metres, with the cell's own, or NaN in a missing cell.
  std::span<double> area;
};

/// A report says how much of the DEM had to be changed, or had no slope to follow.
struct Report {
  std::size_t valid_cells = 0;    ///< This many cells aren't missing.
  std::size_t changed_cells = 0;  ///< This many cells were raised or lowered.
  double largest_change = 0.0;    ///< No cell moved further, in the unit of the heights.
  std::size_t flat_cells = 0;     ///< This many cells took their direction from a flat's shape.
};

/// Routes flow over a DEM. Each cell drains to the neighbour toward which the surface falls most
/// steeply, and a flat drains away from higher ground and toward lower ground.
/// @param heights The DEM.
/// @param grid The length of its rows and the size of its cells.
/// @param outputs The arrays to write to.
/// @param options What becomes of depressions.
/// @param progress An optional callback, which may cancel.
/// @return Counts of the cells that were changed, and of those on flats.
Report route(std::span<const float> heights, const Grid& grid, const Outputs<float>& outputs,
             const RouteOptions& options = {}, const Progress& progress = {});

/// Routes flow over a DEM of doubles, as above.
/// @param heights The DEM.
/// @param grid The length of its rows and the size of its cells.
/// @param outputs The arrays to write to.
/// @param options What becomes of depressions.
/// @param progress An optional callback, which may cancel.
/// @return Counts of the cells that were changed, and of those on flats.
Report route(std::span<const double> heights, const Grid& grid, const Outputs<double>& outputs,
             const RouteOptions& options = {}, const Progress& progress = {});

/// Selects the cells that drain at least a threshold area.
/// @param directions The ESRI codes from `route`.
/// @param area The drainage areas from `route`.
/// @param columns The number of cells in a row.
/// @param min_area The threshold, in square metres.
/// @return A node for each of those cells.
Part channels(std::span<const std::uint8_t> directions, std::span<const double> area,
              std::size_t columns, double min_area);

/// Outlines the cells that drain through one cell.
/// @param directions The ESRI codes from `route`.
/// @param columns The number of cells in a row.
/// @param outlet The number of the cell, counted row by row.
/// @param bevel This share of a cell's side, from 0 to 0.5, is cut off at each corner.
/// @return The outline and its holes. Its x counts columns, and its y rows, from the top left.
Polygon basin_outline(std::span<const std::uint8_t> directions, std::size_t columns, Index outlet,
                      double bevel = 0.0);

}  // namespace thalweg::flow
