// Pictures of a grid of heights: a shaded map and a perspective view.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "thalweg/geometry.hpp"
#include "thalweg/network.hpp"

namespace thalweg::terrain {

/// The ground and the streams to draw. A scene only refers to its arrays, which must outlive it.
struct Scene {
  Window window;  ///< This locates the grid of heights.
  /// The heights are in metres, row by row, with NaN where there is no ground.
  std::span<const float> heights;
  const Network* streams = nullptr;  ///< If this is null, no water is drawn.
  std::span<const double> width;     ///< The channel has this width at each node, in metres.
};

/// The sun and the snow line.
struct Light {
  double azimuth = 315.0;  ///< The sun has this bearing, in degrees clockwise from north.
  double altitude = 40.0;  ///< The sun is this many degrees above the horizon.
  /// Snow lies above this height, in metres. By default it is at 75% of the relief.
  std::optional<double> snow_line;
};

/// The size and the viewpoint of a perspective view.
struct Camera {
  std::size_t width = 1920;   ///< The picture is this many pixels wide.
  std::size_t height = 1080;  ///< The picture is this many pixels high.
  double azimuth = 180.0;     ///< The camera has this bearing, in degrees clockwise from north.
  double altitude = 30.0;     ///< It is this many degrees above the middle of the ground.
  double zoom = 1.0;          ///< At 1, all the ground just fits.
  double exaggeration = 1.0;  ///< Heights are drawn this many times larger.
};

/// Draws a shaded-relief map of water, foliage, rock and snow, in diffuse light.
/// @param scene The ground and the streams.
/// @param light The sun and the snow line.
/// @return Red, green, blue and opacity for each cell, row by row from the top.
std::vector<std::uint8_t> shade(const Scene& scene, const Light& light = {});

/// Draws a perspective view.
/// @param scene The ground and the streams.
/// @param camera The size and the viewpoint.
/// @param light The sun and the snow line.
/// @param progress Receives the fraction done, and may cancel the work.
/// @return Red, green and blue for each pixel, row by row from the top.
std::vector<std::uint8_t> view(const Scene& scene, const Camera& camera = {},
                               const Light& light = {}, const Progress& progress = {});

}  // namespace thalweg::terrain
