// These functions measure and resample lines and polygons in the plane. Coordinates are in metres.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace thalweg {

/// A polyline is a sequence of points, held as one array for each coordinate.
struct Polyline {
  std::vector<double> x;  ///< These are the eastings, in metres.
  std::vector<double> y;  ///< These are the northings, in metres.

  /// @return The number of points.
  [[nodiscard]] std::size_t size() const { return x.size(); }
};

/// A polygon is a set of rings that don't cross. A point inside an odd number of them is inside the
/// polygon, so a ring within a ring is a hole.
struct Polygon {
  std::vector<Polyline> rings;  ///< Each is closed implicitly, and may have either orientation.
};

/// Measures the length of a line.
/// @param line A line of two points or more.
/// @return The sum of its segments' lengths, in metres.
double length(const Polyline& line);

/// Measures the area of a polygon.
/// @param polygon One ring or more, each of three points or more.
/// @return The area without the holes, in square metres.
double area(const Polygon& polygon);

/// Measures the perimeter of a polygon.
/// @param polygon One ring or more, each of three points or more.
/// @return The length of all rings, including those of holes, in metres.
double perimeter(const Polygon& polygon);

/// Measures the sinuosity of a line.
/// @param line A line of two points or more.
/// @return Its length over the distance between its ends, which is infinite for a closed line.
double sinuosity(const Polyline& line);

/// Estimates the signed curvature as 2 phi / (l1 + l2), for a turn by phi radians between segments
/// of lengths l1 and l2.
/// @param line A line of two points or more.
/// @return The curvature at each point, in 1/m. It is positive in a clockwise turn, and zero at the
/// ends.
std::vector<double> curvature(const Polyline& line);

/// Spaces points evenly on a cubic curve through a line's points.
/// @param line A line of two distinct points or more.
/// @param spacing The distance wanted between points, in metres.
/// @return A line with the same ends, whose points are about `spacing` apart.
Polyline resample(const Polyline& line, double spacing);

/// Removes short waves from a line, by Whittaker smoothing.
/// @param line A line that is at least one wavelength long.
/// @param wavelength The cutoff, in metres. A wave of this length keeps half its amplitude, and one
/// three times as long keeps 99.8%.
/// @return A line with the same ends, and about 16 points to a wavelength.
Polyline smooth(const Polyline& line, double wavelength);

/// Measures how far some points are from a line.
/// @param line A line of two points or more.
/// @param points The points to measure from.
/// @return The distance from each point to the nearest point on the line, in metres.
std::vector<double> distance_to(const Polyline& line, const Polyline& points);

/// Offsets locate points by their distances along a line and across it, in metres.
struct Offsets {
  std::vector<double> along;  ///< This runs from the line's start to the point's projection.
  std::vector<double> left;   ///< This is the distance from the line, negative on its right.
};

/// Projects some points onto a line.
/// @param line A line of two points or more.
/// @param points The points to project.
/// @return The offsets of each point, in metres.
Offsets offsets_from(const Polyline& line, const Polyline& points);

/// A midline is equally far from two banks.
struct Midline {
  Polyline line;              ///< Its points are about an eighth of the median width apart.
  std::vector<double> width;  ///< Each point has this sum of distances to the banks, in metres.
  bool are_opposed = false;   ///< The banks ran opposite ways, so their sides gave the direction.
  bool are_swapped = false;   ///< The banks ran the same way, with the left one on the right.
  double left_out = 0.0;      ///< This many metres of bank had no bank opposite.
};

/// Finds the line midway between two banks, over the reach that both cover.
/// @param left The left bank, looking downstream, with two points or more in either direction.
/// @param right The right bank, with any number of points and in either direction.
/// @return The line. It runs as the banks do if they agree, and else has `left` on its left.
Midline midline(const Polyline& left, const Polyline& right);

/// Tests which points are inside a polygon. A point on an edge may count as inside or outside.
/// @param polygon One ring or more, each of three points or more.
/// @param points The points to test.
/// @return 1 for each point that is inside, and 0 for the others.
std::vector<std::uint8_t> contains(const Polygon& polygon, const Polyline& points);

/// A window is a grid of square cells, whose rows run from the top.
struct Window {
  double left = 0.0;        ///< This is the x of the grid's left edge, in metres.
  double top = 0.0;         ///< This is the y of the grid's top edge, in metres.
  double cell_size = 1.0;   ///< This is the side of a cell, in metres.
  std::size_t rows = 0;     ///< This counts the cells from top to bottom.
  std::size_t columns = 0;  ///< This counts the cells from left to right.
};

/// Turns a polygon into a mask.
/// @param polygon One ring or more, each of three points or more.
/// @param window The grid, of up to a billion cells.
/// @return Row by row, 1 for each cell whose centre is inside the polygon, and 0 for the others.
std::vector<std::uint8_t> rasterize(const Polygon& polygon, const Window& window);

}  // namespace thalweg
