// Terrain from stream erosion, after Kelley, Malin and Nielson (1988). Equation numbers are theirs.
//
// Tributaries are added to a trunk until the basin is drained, the streams get their profiles, and
// valley sides rise from them until they meet at divides. A surface under tension covers it all.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "thalweg/core.hpp"
#include "thalweg/geometry.hpp"
#include "thalweg/network.hpp"
#include "thalweg/surface.hpp"

namespace thalweg::terrain {

/// `generate` grows no more links than this.
inline constexpr std::size_t max_links = 300'000;

/// The options for growing tributaries. A random value is its mean plus its spread times a number
/// that is uniform from -1 to 1 (equation 2).
struct GrowthOptions {
  Polyline outlet;  ///< The default trunk ends near this point, in metres. It may be empty.

  /// The constant of channel maintenance, in metres, is the drainage area over the length of
  /// channel (equation 1). By default it is 1/32 of the square root of the basin's area.
  std::optional<double> maintenance;

  /// A tributary joins at this mean fraction of a link's length, from its lower end.
  double junction = 0.5;
  /// The fraction at which a tributary joins varies by up to this much.
  double junction_spread = 0.2;
  /// A tributary covers this mean fraction of the distance to the edge of its drainage polygon.
  double extension = 0.75;
  /// The fraction that a tributary covers varies by up to this much.
  double extension_spread = 0.15;

  /// In the lowest third of a stream, a tributary joins on the outer side with this probability.
  double obtuse_bias = 0.75;
  /// In the middle third, it joins opposite the next tributary downstream with this probability.
  double alternation = 0.75;
};

/// The options for raising the ground around a network.
struct Options {
  std::size_t rows = 1024;     ///< The grid has this many rows.
  std::size_t columns = 1024;  ///< The grid has this many columns.

  double base_level = 0.0;  ///< The outlet has this height, in metres.

  /// A link of Shreve magnitude u has the gradient p (2u - 1)^q (equation 6), and this is p, in
  /// m/m. By default it is 0.25. Around a given network the default is reduced until hardly any
  /// stream is perched above its neighbours.
  std::optional<double> gradient;
  double gradient_exponent = -0.6;  ///< This is the exponent q.

  double sidewall_slope = 30.0;  ///< Valley sides have this mean slope, in degrees.
  double sidewall_spread = 5.0;  ///< A link's slope differs by up to this many degrees.

  /// A link of magnitude u is source_width (2u - 1)^width_exponent metres wide. By default
  /// source_width is 1/200 of the basin's area over the length of its streams.
  std::optional<double> source_width;
  double width_exponent = 0.4;  ///< The width grows downstream with this exponent.

  double stream_tension = 5.0;  ///< More tension at the streams makes sharper valleys.
  double ridge_tension = 0.0;   ///< More tension elsewhere makes sharper crests.
  double roughness = 0.5;       ///< This scales the gullies in the grid, from 0 for none to 1.
  std::uint64_t seed = 0;       ///< The same seed gives the same terrain.
};

/// The measured values of a network. Each vector is empty, or has one value for each node.
struct Survey {
  std::vector<double> elevation;  ///< The bed has this height, in metres.
  std::vector<double> width;      ///< The channel has this width, in metres.
};

/// Counts how often each safeguard stepped in.
struct Safeguards {
  std::size_t straight_links = 0;  ///< These had no clearance to bend to their entrance angles.
  std::size_t lowered_nodes = 0;   ///< These were surveyed higher than a node upstream.
  /// These have no clear path to the basin's edge, and lie in pits.
  std::size_t closed_outlets = 0;
};

/// A landscape: a grid of heights, and the streams and the surface that it comes from.
struct Terrain {
  Network network;                ///< The streams have their coordinates in metres.
  std::vector<double> elevation;  ///< The bed has this height at each node, in metres.
  std::vector<double> width;      ///< The channel has this width at each node, in metres.
  Polygon basin;                  ///< The ground covers this outline.

  TensionSurface surface;    ///< Streams and divides are edges of its triangles.
  std::vector<Index> drain;  ///< Each triangle drains to this one of links(network.forest).

  Window window;  ///< This locates the grid of heights.
  /// The heights, in metres and row by row, are those of the surface with gullies and channels cut
  /// in. They are NaN outside the basin.
  std::vector<float> heights;
  Safeguards safeguards;  ///< All counts are zero if no safeguard was needed.
};

/// Makes a leaf-shaped basin about 12 km long.
/// @param seed Chooses the ripples of the outline.
/// @return The outline in metres, whose first point is the outlet.
Polyline default_outline(std::uint64_t seed);

/// Finds a trunk stream down the middle of an outline.
/// @param outline A ring, in metres, that doesn't cross itself.
/// @param outlet A point near which the trunk ends. If it is empty, the trunk ends at the southern
///   end of the outline's longest dimension.
/// @return The trunk in metres, from its source to the outline.
Polyline default_trunk(const Polyline& outline, const Polyline& outlet = {});

/// Adds tributaries to a trunk until they drain an outline, and raises the ground between them.
/// @param outline A ring in metres, or empty for default_outline.
/// @param trunk A line in metres, or empty for default_trunk. The end that is nearer to the outline
///   is the outlet.
/// @param growth The options for the tributaries.
/// @param options The options for the ground and its grid.
/// @param progress Receives the fraction done, and may cancel the run.
/// @return The terrain, with the network that was grown.
Terrain generate(const Polyline& outline, const Polyline& trunk, const GrowthOptions& growth = {},
                 const Options& options = {}, const Progress& progress = {});

/// Raises the ground around any network.
/// @param network The streams, in metres.
/// @param basin The outline, in metres. If it has no rings, a convex one is drawn around the
///   streams.
/// @param survey The heights and widths that are known. The others follow from the magnitudes.
/// @param options The options for the ground and its grid.
/// @param progress Receives the fraction done, and may cancel the run.
/// @return The terrain, with a copy of the network.
Terrain from_network(const Network& network, const Polygon& basin = {}, const Survey& survey = {},
                     const Options& options = {}, const Progress& progress = {});

/// Outlines the ground that drains directly to each link.
/// @param samples The samples of a Terrain's surface.
/// @param drain The link to which each triangle drains.
/// @param link_count The number of links in the network.
/// @return A polygon in metres for each link, which has no rings if nothing drains to the link.
std::vector<Polygon> drainage_polygons(const Samples& samples, const std::vector<Index>& drain,
                                       std::size_t link_count);

}  // namespace thalweg::terrain
