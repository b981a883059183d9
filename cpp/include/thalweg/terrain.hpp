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

/// The most links that `generate` will grow.
inline constexpr std::size_t max_links = 300'000;

/// Each spread is the most by which a random value differs from its mean (equation 2).
struct GrowthOptions {
  Polyline outlet;  ///< No point, or one near which the default trunk ends.

  /// The area that keeps a metre of channel (equation 1). By default, 1/32 of the root of the area.
  std::optional<double> maintenance;

  double junction = 0.5;  ///< Where a tributary joins, as a share of the link from its lower end.
  double junction_spread = 0.2;
  double extension = 0.75;  ///< Of a tributary, as a share of the way to its polygon's edge.
  double extension_spread = 0.15;

  double obtuse_bias = 0.75;  ///< The chance of the outer side, in a stream's lowest third.
  double alternation = 0.75;  ///< The chance of changing sides, in its middle third.
};

struct Options {
  std::size_t rows = 1024;
  std::size_t columns = 1024;

  double base_level = 0.0;

  /// p of equation 6: the gradient of an exterior link. By default 0.25, or around a given network
  /// as much less as keeps its streams from towering over their neighbours.
  std::optional<double> gradient;
  double gradient_exponent = -0.6;  ///< q.

  double sidewall_slope = 30.0;
  double sidewall_spread = 5.0;  ///< Between links.

  /// A link of magnitude u is source_width (2u - 1)^width_exponent wide. By default the first is
  /// 1/200 of the area over the length of the streams.
  std::optional<double> source_width;
  double width_exponent = 0.4;

  double stream_tension = 5.0;
  double ridge_tension = 0.0;
  double roughness = 0.5;  ///< Of gullies in the grid, from 0 for none to 1.
  std::uint64_t seed = 0;
};

/// Values that a network has of its own. Each is empty, or has one for each node.
struct Survey {
  std::vector<double> elevation;
  std::vector<double> width;
};

/// How often a safeguard stepped in.
struct Safeguards {
  std::size_t straight_links = 0;  ///< With no room to turn to their entrance angles.
  std::size_t lowered_nodes = 0;   ///< Surveyed higher than a node upstream.
  std::size_t closed_outlets = 0;  ///< With no clear way to the basin's edge, and so in a pit.
};

struct Terrain {
  Network network;
  std::vector<double> elevation;
  std::vector<double> width;
  Polygon basin;

  TensionSurface surface;    ///< Streams and divides are edges of its triangles.
  std::vector<Index> drain;  ///< For each triangle, which of links(network.forest) it drains to.

  Window window;
  std::vector<float> heights;  ///< The surface with roughness and channels. NaN outside the basin.
  Safeguards safeguards;
};

/// A leaf-shaped basin 12 km long, whose first point is its outlet.
Polyline default_outline(std::uint64_t seed);

/// A course down the middle of an outline, to `outlet` or else to the southern end of its longest
/// dimension.
Polyline default_trunk(const Polyline& outline, const Polyline& outlet = {});

/// An empty outline or trunk is replaced by the default. The end of the trunk that is nearer to the
/// outline is the outlet.
Terrain generate(const Polyline& outline, const Polyline& trunk, const GrowthOptions& growth = {},
                 const Options& options = {}, const Progress& progress = {});

/// Terrain around any network. A basin without rings is replaced by a convex one.
Terrain from_network(const Network& network, const Polygon& basin = {}, const Survey& survey = {},
                     const Options& options = {}, const Progress& progress = {});

/// The ground that drains to each of `link_count` links, from a Terrain's samples and `drain`.
std::vector<Polygon> drainage_polygons(const Samples& samples, const std::vector<Index>& drain,
                                       std::size_t link_count);

}  // namespace thalweg::terrain
