// Lines and polygons in the plane.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace thalweg {

/// Points in order, as one array for each coordinate.
struct Polyline {
  std::vector<double> x;
  std::vector<double> y;

  [[nodiscard]] std::size_t size() const { return x.size(); }
};

/// Rings that don't cross, each closed implicitly and of either orientation. A point inside an
/// odd number of them is inside the polygon, so a ring within a ring is a hole.
struct Polygon {
  std::vector<Polyline> rings;
};

double length(const Polyline& line);
double area(const Polygon& polygon);
double perimeter(const Polygon& polygon);

/// Length over the distance between the ends; infinite for a closed line.
double sinuosity(const Polyline& line);

/// Signed curvature at each point, 2 phi / (l1 + l2) for a turn by phi between segments of
/// lengths l1 and l2. It is positive in a clockwise turn and zero at the ends.
std::vector<double> curvature(const Polyline& line);

/// Points about `spacing` apart on a cubic curve through the line's points. The ends are kept.
Polyline resample(const Polyline& line, double spacing);

/// The line without its wiggles shorter than `wavelength`. A wave of that length keeps half its
/// amplitude, and one three times as long 99.8%. The ends are kept.
Polyline smooth(const Polyline& line, double wavelength);

/// For each of `points`, the distance to the nearest place on `line`.
std::vector<double> distance_to(const Polyline& line, const Polyline& points);

/// Where points lie beside a line.
struct Offsets {
  std::vector<double> along;  ///< From the line's start to its nearest place.
  std::vector<double> left;   ///< The distance from there, negative on the right.
};

Offsets offsets_from(const Polyline& line, const Polyline& points);

/// For each of `points`, 1 if it is inside `polygon` and 0 if not. On the edge it may be either.
std::vector<std::uint8_t> contains(const Polygon& polygon, const Polyline& points);

/// A grid whose rows run from the top, with square cells.
struct Window {
  double left = 0.0;
  double top = 0.0;
  double cell_size = 1.0;
  std::size_t rows = 0;
  std::size_t columns = 0;
};

/// Row by row, 1 for each cell whose centre is inside `polygon` and 0 for the others.
std::vector<std::uint8_t> rasterize(const Polygon& polygon, const Window& window);

}  // namespace thalweg
