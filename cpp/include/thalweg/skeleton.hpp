// Fractal basins, and their skeletons as channel networks, after Sagar et al. (1998).
//
// All that lies outside a mask is background. The set pixels are 8-connected, and the holes are
// 4-connected. docs/skeleton.md gives the methods and their limits.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "thalweg/core.hpp"
#include "thalweg/network.hpp"

namespace thalweg::skeleton {

/// Makes a regular polygon about the origin, with a horizontal bottom edge.
/// @param sides The number of sides, which is at least 3.
/// @param side The length of each side, in metres.
/// @return The corners in metres, anticlockwise.
Polyline regular_polygon(std::size_t sides, double side);

/// Gives the paper's generator, which is the quadratic Koch curve.
/// @return A line of eight segments, each a quarter as long as its span.
Polyline default_generator();

/// The options for making a ring fractal.
struct BasinOptions {
  Polyline generator = default_generator();  ///< This may be any line whose ends differ.
  std::size_t iterations = 2;                ///< Each edge is replaced this many times.
  bool random = false;     ///< If set, each copy of the generator is mirrored with probability 1/2.
  std::uint64_t seed = 0;  ///< The same seed mirrors the same copies.
};

/// Replaces each edge of a ring with the generator, again and again.
/// @param initiator The ring to start from, in metres.
/// @param options The generator and the number of iterations.
/// @return The fractal outline, in metres. One that crosses itself is refused with an exception.
Polyline fractal_basin(const Polyline& initiator, const BasinOptions& options = {});

/// Computes the similarity dimension of the curve that a generator makes.
/// @param generator A line whose segments are all shorter than its span.
/// @return The D that solves sum of r^D = 1, where r is a segment's length over the span.
double similarity_dimension(const Polyline& generator);

/// A binary image. It only refers to its pixels, which must outlive it.
struct Mask {
  std::span<const std::uint8_t> pixels;  ///< They run row by row, and any but zero is set.
  std::size_t columns = 0;               ///< Each row has this many pixels.
};

/// A structuring element is a mask whose origin is at row rows / 2 and column columns / 2. It may
/// have no more rows or columns than this.
inline constexpr std::size_t max_element_side = 63;

/// An opening is an erosion and then a dilation, and a closing is the reverse.
enum class Operation : std::uint8_t { erosion, dilation, opening, closing };

/// Erodes, dilates, opens or closes a mask (equations 15 and 16).
/// @param operation The operation to apply.
/// @param mask The image.
/// @param element The structuring element.
/// @param progress Is polled during the work, and may cancel it.
/// @return An image of the mask's size, as 0 and 1.
std::vector<std::uint8_t> transform(Operation operation, const Mask& mask, const Mask& element,
                                    const Progress& progress = {});

/// A morphological skeleton (equation 18), as the union of its subsets (equation 17).
struct Subsets {
  std::vector<Index> cells;      ///< The skeleton's pixels are counted row by row.
  std::vector<std::uint16_t> n;  ///< Each is in the subset that follows this many erosions.
};

/// Finds the morphological skeleton. For the 3 x 3 square and cross, this and `reconstruct` take
/// O(pixels) time.
/// @param mask The image.
/// @param element The structuring element, which must hold its origin and another pixel.
/// @param progress Is polled during the work, and may cancel it.
/// @return The skeleton's pixels, each with the number of its subset.
Subsets subsets(const Mask& mask, const Mask& element, const Progress& progress = {});

/// Rebuilds a mask from its skeleton, as the union of each subset dilated n times.
/// @param subsets The skeleton.
/// @param rows The number of rows in the mask.
/// @param columns The number of columns in the mask.
/// @param element The structuring element with which the skeleton was found.
/// @param progress Is polled during the work, and may cancel it.
/// @return The mask, as 0 and 1.
std::vector<std::uint8_t> reconstruct(const Subsets& subsets, std::size_t rows, std::size_t columns,
                                      const Mask& element, const Progress& progress = {});

/// Draws a skeleton.
/// @param cells The pixels to set to 1, counted row by row.
/// @param image Overwritten, with 0 in all other pixels.
void draw_cells(std::span<const Index> cells, std::span<std::uint8_t> image);

/// The options for the medial axis.
struct AxisOptions {
  /// A branch stays if it reaches this many pixels beyond the largest disc at its junction. By
  /// default that is 0.5% of the radius of the mask's largest disc, and at least 2.
  std::optional<double> prune;
  bool fill_holes = false;  ///< If set, holes and islands count as part of the mask.
};

/// The functions below accept a mask whose outlines have up to this many sides of pixels.
inline constexpr std::size_t max_outline_pixels = 10'000'000;

/// Finds a line one pixel wide along the medial axis, with the mask's connected components and
/// holes.
/// @param mask The image.
/// @param options The pruning of spurs and the filling of holes.
/// @param progress Is polled during the work, and may cancel it.
/// @return The line's pixels, counted row by row, in ascending order.
std::vector<Index> medial_axis(const Mask& mask, const AxisOptions& options = {},
                               const Progress& progress = {});

/// The options for a channel network.
struct ChannelOptions {
  AxisOptions axis;  ///< The channels follow the medial axis that these options give.
  /// This is a pixel's width over its height. Sizes are given in square pixels of the same area.
  double aspect = 1.0;
  /// There is at most one outlet, as a column and a row. A connected component without one drains
  /// to the centre of its largest disc.
  Polyline outlet;
};

/// A channel network, in which x is the column, y is the row, and a pixel's corners are at whole
/// numbers.
struct Channels {
  Network network;            ///< Each connected component of the mask has one tree.
  std::vector<double> width;  ///< The mask has this width at each node, in pixels.
  std::vector<double> area;   ///< Each node has this drainage area, in square pixels.
  std::size_t loops_cut = 0;  ///< This many loops around holes were cut.
};

/// Turns the medial axis into a channel network. A loop is cut where it is furthest from the
/// outlet.
/// @param mask The image.
/// @param options The axis, the shape of a pixel and the outlet.
/// @param progress Is polled during the work, and may cancel it.
/// @return The network, with a width and a drainage area at each node.
Channels channel_network(const Mask& mask, const ChannelOptions& options = {},
                         const Progress& progress = {});

/// The options for the graph of a water mask.
struct GraphOptions {
  double aspect = 1.0;     ///< This is a pixel's width over its height.
  double max_speck = 0.0;  ///< Connected components of up to this many pixels are left out.
  double max_hole = 0.0;   ///< Holes of up to this many pixels are filled.
};

/// A medial axis with its loops. Lengths are in square pixels of the same area as the mask's, with
/// x along the columns and y down the rows.
struct AxisGraph {
  Polyline points;                 ///< The nodes are about 0.6 radii apart, or a pixel at least.
  std::vector<double> radius;      ///< Each node is this far from the outline.
  std::vector<Index> from;         ///< Each edge starts at this node.
  std::vector<Index> to;           ///< Each edge ends at this node.
  std::vector<double> hole_areas;  ///< Each hole has this many pixels, whether filled or not.
};

/// Finds the medial axis of a water mask, without the branches that only lead into corners.
/// @param mask The image.
/// @param options The shape of a pixel, and the sizes of the specks and holes to remove.
/// @param progress Is polled during the work, and may cancel it.
/// @return The graph. A round or square component has no nodes.
AxisGraph axis_graph(const Mask& mask, const GraphOptions& options = {},
                     const Progress& progress = {});

}  // namespace thalweg::skeleton
