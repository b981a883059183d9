// Colours the ground by its height, slope and curvature, and lights it diffusely (the paper's
// section 5).
#include "core/check.hpp"
#include "core/parallel.hpp"
#include "geometry/polyline.hpp"
#include "network/checks.hpp"
#include "terrain/laws.hpp"
#include "terrain/relief.hpp"
#include "terrain/surface.hpp"
#include "terrain/valleys.hpp"

namespace thalweg::detail {
namespace {

/// Rises smoothly from 0 at `from` to 1 at `to`.
float smoothstep(float value, float from, float to) {
  const float t = std::clamp((value - from) / (to - from), 0.0F, 1.0F);
  return t * t * (3.0F - 2.0F * t);
}

/// Returns the colour of the land cover. `height` and `snow` are fractions of the relief. Hollows
/// hold both trees and snow.
Colour cover(float height, float slope, float concavity, float snow) {
  constexpr Colour meadow{126, 152, 80};
  constexpr Colour forest{72, 112, 62};
  constexpr Colour upland{156, 150, 98};
  constexpr Colour rock{150, 134, 118};
  constexpr Colour white{250, 251, 255};
  Colour colour = mixed(meadow, forest, smoothstep(slope + 0.3F * concavity, 0.1F, 0.55F));
  colour = mixed(colour, upland, smoothstep(height - 0.15F * concavity, 0.25F, 0.7F));
  const float bare = smoothstep(slope - 0.2F * concavity + 0.45F * height, 0.8F, 1.15F);
  colour = mixed(colour, rock, bare);
  const float cold = height + 0.05F * concavity - 0.08F * (slope - 0.5F);
  return mixed(colour, white, smoothstep(cold, snow - 0.03F, snow + 0.03F));
}

/// Returns how much of each cell is water, from 0 to 255.
std::vector<std::uint8_t> water_of(const terrain::Scene& scene) {
  std::vector<std::uint8_t> water(scene.heights.size());
  if (scene.streams == nullptr) return water;
  require_network(*scene.streams);
  require_one_each("width", scene.width.size(), scene.streams->forest);
  const double cell = scene.window.cell_size;
  const std::vector<Segment> lines = segments_of(*scene.streams);
  for (std::size_t k = 0; k < lines.size(); ++k) {
    const Segment& line = lines[k];
    require_within("width", scene.width[k], 0.0, max_coordinate);
    const double half = lesser(0.5 * scene.width[k] / cell, 50.0);
    for_cells_near(line, (half + 0.75) * cell, scene.window, [&](std::size_t i, Point p) {
      // The wet fraction is the channel's overlap with a box filter one and a half cells across.
      const double offset = norm(p - line.at(line.project(p))) / cell;
      const double wet = (lesser(offset + half, 0.75) - greater(offset - half, -0.75)) / 1.5;
      water[i] =
          std::max(water[i], static_cast<std::uint8_t>(255.0 * std::sqrt(greater(wet, 0.0))));
    });
  }
  return water;
}

}  // namespace

HeightRange range_of(const terrain::Scene& scene) {
  require_cells(scene.window.rows, scene.window.columns);
  require_positive("cell_size", scene.window.cell_size);
  require_points("window", {{scene.window.left}, {scene.window.top}});
  if (scene.heights.size() != scene.window.rows * scene.window.columns)
    fail("heights must have one value for each cell");
  HeightRange range;
  for (const float z : scene.heights) range = {std::min(range.low, z), std::max(range.high, z)};
  if (range.low > range.high) fail("there is no ground to draw: use more cells");
  for (const float z : {range.low, range.high}) require_within("a height", z, -1e13, 1e13);
  range.high = std::max(range.high, std::nextafter(range.low + 1e-9F, 1e30F));
  return range;
}

}  // namespace thalweg::detail

namespace thalweg::terrain {

std::vector<std::uint8_t> shade(const Scene& scene, const Light& light) {
  using detail::Colour;
  const auto [low, high] = detail::range_of(scene);
  detail::require_within("sun_azimuth", light.azimuth, -720.0, 720.0);
  detail::require_within("sun_altitude", light.altitude, 0.0, 90.0);
  const double snow_line = light.snow_line.value_or(low + 0.75 * (high - low));
  detail::require_within("snow_line", snow_line, -max_coordinate, max_coordinate);
  const float snow = std::clamp(static_cast<float>(snow_line - low) / (high - low), -1.0F, 2.0F);
  const detail::Point tilt = detail::heading(light.altitude * detail::math::degree);
  const detail::Point sun = tilt.x * detail::heading((90.0 - light.azimuth) * detail::math::degree);
  const std::vector<std::uint8_t> water = detail::water_of(scene);
  const std::size_t columns = scene.window.columns;
  const auto cell = static_cast<float>(scene.window.cell_size);

  std::vector<std::uint8_t> image(4 * scene.heights.size());
  detail::parallel_for(scene.window.rows, [&, low = low, high = high](std::size_t row) {
    for (std::size_t column = 0, i = row * columns; column < columns; ++column, ++i) {
      const float z = scene.heights[i];
      if (std::isnan(z)) continue;
      const auto rise = [&](bool exists, std::size_t other) {
        return exists && !std::isnan(scene.heights[other]) ? (scene.heights[other] - z) / cell
                                                           : 0.0F;
      };
      const float west = rise(column > 0, i - 1);
      const float east = rise(column + 1 < columns, i + 1);
      const float north = rise(row > 0, i - columns);
      const float south = rise(row + 1 < scene.window.rows, i + columns);
      const detail::Point gradient{0.5 * (east - west), 0.5 * (north - south)};
      const auto direct = static_cast<float>(std::max(tilt.y - dot(gradient, sun), 0.0) /
                                             std::sqrt(1.0 + squared(gradient)));
      const float concavity = std::clamp(1.5F * (west + east + north + south), -1.0F, 1.0F);
      const Colour ground = detail::cover((z - low) / (high - low),
                                          static_cast<float>(norm(gradient)), concavity, snow);
      // The sun is warm, and the sky that lights the shade is cool.
      const Colour lit{ground.red * (0.30F + 1.1F * direct), ground.green * (0.33F + 1.0F * direct),
                       ground.blue * (0.44F + 0.85F * direct)};
      mixed(lit, {74, 134, 184}, static_cast<float>(water[i]) / 255.0F).store(&image[4 * i]);
      image[4 * i + 3] = 255;
    }
  });
  return image;
}

}  // namespace thalweg::terrain
