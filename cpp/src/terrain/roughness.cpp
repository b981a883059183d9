// Roughens a grid with ripples whose crests run down the slope. Isotropic noise would make pits on
// the hillslopes, but these ripples only gather water into gullies. Each finer octave follows the
// ground that the last one left.
#include <cmath>
#include <cstdint>

#include "core/parallel.hpp"
#include "core/random.hpp"
#include "terrain/laws.hpp"
#include "terrain/valleys.hpp"

namespace thalweg::detail {
namespace {

/// One octave of ripples. Lengths are in cells unless stated.
struct Ripples {
  float frequency = 0.0F;
  float depth = 0.0F;     ///< The amplitude is this multiple of the drop across one cell.
  float max_drop = 0.0F;  ///< A greater drop than this, in metres, adds no amplitude.
  float margin = 0.0F;    ///< The ripples fade within this many metres of a stream.
  std::uint32_t key = 0;

  /// Returns a profile of rounded spurs and sharp gullies, with the random phase of lattice node
  /// (i, j).
  [[nodiscard]] THALWEG_KERNEL float wave(std::int32_t i, std::int32_t j, float across) const {
    std::uint32_t hash = (static_cast<std::uint32_t>(i) * 0x9e3779b1U + key) ^
                         (static_cast<std::uint32_t>(j) * 0x85ebca77U);
    hash = (hash ^ (hash >> 15U)) * 0x2c1b3c6dU;
    hash = (hash ^ (hash >> 12U)) * 0x297a2d39U;
    const float phase =
        across + 4.0F + static_cast<float>(static_cast<std::int32_t>(hash >> 8U)) * 0x1p-24F;
    const float swing =
        2.0F * (phase - static_cast<float>(static_cast<std::int32_t>(phase))) - 1.0F;
    return 1.0F - 3.0F * swing * swing;
  }

  [[nodiscard]] THALWEG_KERNEL float at(float column, float row, float east, float south,
                                        float distance) const {
    const float drop = std::sqrt(east * east + south * south) + 1e-20F;
    const float a = south / drop;
    const float b = -east / drop;
    const auto i = static_cast<std::int32_t>(column * frequency);
    const auto j = static_cast<std::int32_t>(row * frequency);
    const float x = column * frequency - static_cast<float>(i);
    const float y = row * frequency - static_cast<float>(j);
    const float u = x * x * (3.0F - 2.0F * x);
    const float v = y * y * (3.0F - 2.0F * y);
    const float across = a * x + b * y;
    const float sum =
        (1.0F - v) * ((1.0F - u) * wave(i, j, across) + u * wave(i + 1, j, across - a)) +
        v * ((1.0F - u) * wave(i, j + 1, across - b) + u * wave(i + 1, j + 1, across - a - b));
    return sum * depth * (drop < max_drop ? drop : max_drop) * distance / (distance + margin);
  }
};

/// Returns the central difference, or a one-sided difference at the edge of the basin.
THALWEG_KERNEL float slope_across(float before, float here, float after) {
  const float back = here - before;
  const float ahead = after - here;
  const float one = std::isnan(back) ? ahead : back;
  const float mean = 0.5F * (one + (std::isnan(ahead) ? one : ahead));
  return std::isnan(mean) ? 0.0F : mean;
}

}  // namespace

void roughen(std::vector<float>& heights, const std::vector<float>& distance, const Window& window,
             double wavelength, const terrain::Options& options, const Progress& progress) {
  if (window.rows < 3 || window.columns < 3) return;
  Random random(options.seed, 4);
  std::vector<float> next = heights;
  double strength = 0.14 * options.roughness;
  for (int octave = 0; octave < 6 && wavelength > 3.0 * window.cell_size; ++octave) {
    const double cells = wavelength / window.cell_size;
    const Ripples ripples{static_cast<float>(1.0 / cells), static_cast<float>(strength * cells),
                          static_cast<float>(slope_of(options.sidewall_slope) * window.cell_size),
                          static_cast<float>(0.3 * wavelength),
                          static_cast<std::uint32_t>(random.bits())};
    parallel_for(window.rows - 2, progress, [&](std::size_t k, const Progress&) {
      const auto width = static_cast<std::int32_t>(window.columns);
      const std::size_t start = (k + 1) * window.columns;
      vectorised([ripples, width, row = static_cast<float>(k + 1), z = &heights[start],
                  to_stream = &distance[start], out = &next[start]] {
        for (std::int32_t i = 1; i < width - 1; ++i) {
          out[i] =
              z[i] + ripples.at(static_cast<float>(i), row, slope_across(z[i - 1], z[i], z[i + 1]),
                                slope_across(z[i - width], z[i], z[i + width]), to_stream[i]);
        }
      });
    });
    std::swap(heights, next);
    wavelength /= 2.1;
    strength *= 0.68;
  }
}

}  // namespace thalweg::detail
