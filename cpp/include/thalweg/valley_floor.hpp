// These functions cut level floodplains, and the channels on them, into a grid of heights.
//
// Grids are stored row by row from the top, with NaN in missing cells, which are left as they are.
// Results have the same bits on any number of threads.
#pragma once

#include <span>
#include <vector>

#include "thalweg/core.hpp"
#include "thalweg/geometry.hpp"

namespace thalweg::terrain {

/// The floor of one valley. Each vector has one value, in metres, for each point of the axis.
struct ValleyFloor {
  Polyline axis;                   ///< This runs down the middle of the valley.
  std::vector<double> level;       ///< The floodplain has this height, right across the valley.
  std::vector<double> left;        ///< Its left edge is this far from the axis.
  std::vector<double> right;       ///< Its right edge is this far from the axis.
  std::vector<double> half_width;  ///< This smooth half-width sets how the valley sides retreat.
  double side_slope = 0.3;         ///< The sides rise from the axis at this mean slope, in m/m.
};

/// Heights that floodplains are cut into, one after another.
struct Heights {
  std::span<float> z;  ///< These are the heights, in metres.

  /// Each height takes this share of a change. It starts at 1, and falls to 0 on a floodplain, so
  /// that a later one leaves it level.
  std::span<float> weight;
};

/// Levels a floodplain in a grid, and lowers the valley sides to meet it.
/// @param floor The floodplain.
/// @param window The position of the grid.
/// @param heights The cells, which are changed.
/// @param progress An optional callback, which may cancel.
void level_floor(const ValleyFloor& floor, const Window& window, const Heights& heights,
                 const Progress& progress = {});

/// Does the same to scattered points, such as the nodes of a network.
/// @param floor The floodplain.
/// @param points The positions, in metres.
/// @param heights The heights of the points, which are changed.
void level_floor(const ValleyFloor& floor, const Polyline& points, const Heights& heights);

/// Straight pieces of channel. Each member has one value, in metres, for each piece.
struct ChannelPieces {
  Polyline from;               ///< A piece starts here.
  Polyline to;                 ///< It ends here.
  std::vector<double> from_z;  ///< Its bed has this height at the start.
  std::vector<double> to_z;    ///< Its bed has this height at the end.
  std::vector<double> width;   ///< Its bed is this wide, or wide enough for its cells to touch.
};

/// Lowers the cells along channels to their beds, with a bank one cell wide on each side.
/// @param pieces The channels.
/// @param window The position of the grid.
/// @param heights The cells, in metres, which are changed.
/// @param progress An optional callback, which may cancel.
void cut_channels(const ChannelPieces& pieces, const Window& window, std::span<float> heights,
                  const Progress& progress = {});

}  // namespace thalweg::terrain
