// Fractal basins, and their skeletons as channel networks, after Sagar et al. (1998).
//
// All that lies outside a mask is background. Its pieces are joined through corners, and its holes
// through sides only. docs/skeleton.md gives the methods and their limits.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "thalweg/core.hpp"
#include "thalweg/network.hpp"

namespace thalweg::skeleton {

/// Anticlockwise about the origin, with a level bottom edge.
Polyline regular_polygon(std::size_t sides, double side);

/// The paper's: the quadratic Koch curve, of eight quarters.
Polyline default_generator();

struct BasinOptions {
  Polyline generator = default_generator();  ///< Any line whose ends differ.
  std::size_t iterations = 2;
  bool random = false;  ///< Mirror each copy of the generator, or not, by chance.
  std::uint64_t seed = 0;
};

/// Replaces each edge of a ring with the generator, again and again. Throws if it crosses itself.
Polyline fractal_basin(const Polyline& initiator, const BasinOptions& options = {});

/// The D for which the generator's segments, as shares r of its span, have a sum of r^D of 1.
double similarity_dimension(const Polyline& generator);

/// Pixels row by row, of which those that aren't zero are set.
struct Mask {
  std::span<const std::uint8_t> pixels;
  std::size_t columns = 0;
};

/// A structuring element is a mask whose origin is at row rows / 2 and column columns / 2.
inline constexpr std::size_t max_element_side = 63;

enum class Operation : std::uint8_t { erosion, dilation, opening, closing };

/// Equations 15 and 16 and their two products, as 0 and 1.
std::vector<std::uint8_t> transform(Operation operation, const Mask& mask, const Mask& element,
                                    const Progress& progress = {});

/// The pixels of equation 18, counted row by row, each with its n of equation 17.
struct Subsets {
  std::vector<Index> cells;
  std::vector<std::uint16_t> n;
};

/// For the 3 x 3 square and cross, this and `reconstruct` are O(pixels).
Subsets subsets(const Mask& mask, const Mask& element, const Progress& progress = {});

/// The union of each subset dilated n times, which is the mask that they came from.
std::vector<std::uint8_t> reconstruct(const Subsets& subsets, std::size_t rows, std::size_t columns,
                                      const Mask& element, const Progress& progress = {});

/// Draws a skeleton.
/// @param cells The pixels to set to 1, counted row by row.
/// @param image Overwritten, with 0 in all other pixels.
void draw_cells(std::span<const Index> cells, std::span<std::uint8_t> image);

struct AxisOptions {
  /// A branch stays if it reaches this many pixels beyond the largest disc at its foot. Unless set,
  /// that is 0.5% of the radius of the mask's largest disc, and at least 2.
  std::optional<double> prune;
  bool fill_holes = false;
};

/// The most sides of pixels along a mask's outlines, for the two functions below.
inline constexpr std::size_t max_outline_pixels = 10'000'000;

/// The pixels, rising, of a line one pixel wide along the medial axis, with the same pieces and
/// holes.
std::vector<Index> medial_axis(const Mask& mask, const AxisOptions& options = {},
                               const Progress& progress = {});

struct ChannelOptions {
  AxisOptions axis;
  double aspect = 1.0;  ///< A pixel's width over its height. Sizes are in pixels of the same area.
  Polyline outlet;  ///< At most one place. Other pieces drain to the centre of their largest disc.
};

/// In places, x is the column and y the row, and a pixel's corners are at whole numbers.
struct Channels {
  Network network;
  std::vector<double> width;
  std::vector<double> area;
  std::size_t loops_cut = 0;
};

/// One tree for each piece. A loop is cut where it is furthest from the outlet.
Channels channel_network(const Mask& mask, const ChannelOptions& options = {},
                         const Progress& progress = {});

}  // namespace thalweg::skeleton
