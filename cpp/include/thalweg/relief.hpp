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

/// What is drawn. It only refers to its arrays.
struct Scene {
  Window window;
  std::span<const float> heights;  ///< Row by row, with NaN where there is no ground.
  const Network* streams = nullptr;
  std::span<const double> width;  ///< For each node of the streams.
};

struct Light {
  double azimuth = 315.0;  ///< Where the sun stands, clockwise from north.
  double altitude = 40.0;
  std::optional<double> snow_line;  ///< By default, at 75% of the relief.
};

struct Camera {
  std::size_t width = 1920;
  std::size_t height = 1080;
  double azimuth = 180.0;  ///< Where it stands, clockwise from north.
  double altitude = 30.0;  ///< Its angle above the middle of the ground.
  double zoom = 1.0;       ///< At 1, all the ground just fits.
  double exaggeration = 1.0;
};

/// Red, green, blue and opacity for each cell: water, foliage, rock or snow, in diffuse light.
std::vector<std::uint8_t> shade(const Scene& scene, const Light& light = {});

/// Red, green and blue for each pixel, row by row from the top.
std::vector<std::uint8_t> view(const Scene& scene, const Camera& camera = {},
                               const Light& light = {}, const Progress& progress = {});

}  // namespace thalweg::terrain
