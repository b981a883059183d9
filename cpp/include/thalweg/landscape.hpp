// Terrain in the natural style, which has the statistics of a measured landscape.
//
// The streams fix the mean height of the ground around them. Stream-power erosion dissects that
// ground into small valleys and spurs, and its slopes are then matched to a given distribution.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <vector>

#include "thalweg/terrain.hpp"

namespace thalweg::terrain {

/// `Landform::slopes` are these quantiles of the slope.
inline constexpr std::array<double, 5> slope_quantiles{0.05, 0.25, 0.5, 0.75, 0.95};

/// A source drains about this many times the square of the constant of channel maintenance, with
/// its share of the links below it. That turns a drainage area into a Shreve magnitude.
inline constexpr double area_per_source = 1.8;

/// A valley floor widens as the drainage area to this power.
inline constexpr double floor_exponent = 0.4;

/// The statistics of a landscape. The defaults are those of rugged mountains.
struct Landform {
  /// Tributaries are added until the area over the length of the streams is this many metres. By
  /// default it is 1/80 of the square root of the basin's area.
  std::optional<double> maintenance;

  /// The slopes at the `slope_quantiles`, in degrees.
  std::array<double, 5> slopes{5.0, 15.0, 22.0, 29.0, 38.0};

  /// The slopes were measured on cells of this side, in metres, and no smaller valleys are cut. By
  /// default it is 1/10 of `maintenance`.
  std::optional<double> resolution;

  /// Ground whose mean distance from its streams is D stands on average
  /// mean_rise (D / 100 m)^rise_exponent metres above them. By default it follows from the slopes.
  std::optional<double> mean_rise;
  double rise_exponent = 0.8;  ///< The mean rise grows with distance by this exponent.

  /// A valley side rises as the distance from its stream to this power. Below 1 it is convex.
  double profile_exponent = 1.0;

  /// The median slope over the curvature of the crests, in metres. By default it is twice
  /// `resolution`.
  std::optional<double> crest_length;

  /// A valley that drains 1 km2 has a floor this many metres wide. By default it is 1/10 of
  /// `maintenance`.
  std::optional<double> floor_width;

  /// The mean height is this share of the relief. It is ignored if the streams' heights are given.
  std::optional<double> hypsometric_integral;
};

/// A grid of heights in the natural style, with its streams.
struct Landscape {
  Network network;  ///< The given nodes come first, and those of the added tributaries follow.
  std::vector<double> elevation;  ///< The bed has this height at each node, in metres.
  std::vector<double> width;      ///< The channel has this width at each node, in metres.
  Polygon basin;                  ///< The ground covers this outline.
  Window window;                  ///< This locates the grid of heights.
  std::vector<float> heights;     ///< They are in metres, row by row, and NaN outside the basin.
  Safeguards safeguards;          ///< All counts are zero if no safeguard was needed.
};

/// Raises and dissects the ground around any network, and adds the tributaries that drain it.
/// @param network The streams, in metres.
/// @param basin The outline, in metres. If it has no rings, a convex one is drawn.
/// @param elevation The height of each node in metres, or empty to use the gradient law.
/// @param landform The statistics to match.
/// @param options The grid, seed, gradient law and widths. Sidewalls, tensions and roughness are
///   not used.
/// @param progress Receives the fraction done, and may cancel the run.
/// @return The landscape, in which no cell lies in a depression.
Landscape landscape_from_network(const Network& network, const Polygon& basin,
                                 const std::vector<double>& elevation, const Landform& landform,
                                 const Options& options = {}, const Progress& progress = {});

/// Grows the main streams of a basin as `generate` does, and makes a landscape around them.
/// @param outline A ring in metres, or empty for default_outline.
/// @param trunk A line in metres, or empty for default_trunk.
/// @param growth The options for the main streams. Their `maintenance` by default is five times
///   that of `landform`.
/// @param landform The statistics to match.
/// @param options As for landscape_from_network.
/// @param progress Receives the fraction done, and may cancel the run.
/// @return The landscape, with all its streams.
Landscape generate_landscape(const Polyline& outline, const Polyline& trunk,
                             const GrowthOptions& growth, const Landform& landform,
                             const Options& options = {}, const Progress& progress = {});

}  // namespace thalweg::terrain
