// Builds the ground between the streams.
#pragma once

#include <array>
#include <cmath>
#include <vector>

#include "core/memory.hpp"
#include "core/ticker.hpp"
#include "geometry/point.hpp"
#include "mesh/seams.hpp"
#include "thalweg/terrain.hpp"

namespace thalweg::detail {

/// One segment of a stream with its valley, which is a plane on each side and a cone around each
/// end.
struct ValleySegment {
  Point lower_end;
  Point upper_end;
  Point upstream;  ///< This is a unit vector.
  double length = 0.0;
  double lower_elevation = 0.0;
  double gradient = 0.0;
  double side_slope = 0.0;  ///< The slope is a tangent.
  /// Water on a valley side moves this far downstream for each metre toward the channel.
  double obliquity = 0.0;
  double width = 0.0;
  Index link = 0;
  Index node = -1;  ///< This node is at the upper end. A breach has none.
  Index receiver = -1;
  Index donor = -1;  ///< The donor is in the same link, or is -1.
  /// These are the next segments downstream and upstream, or this one where its link ends.
  std::array<Index, 2> in_link{};

  [[nodiscard]] double along(Point p) const {
    return lesser(greater(dot(p - lower_end, upstream), 0.0), length);
  }
  [[nodiscard]] double bed(Point p) const { return lower_elevation + gradient * along(p); }
  [[nodiscard]] double distance(Point p) const { return norm(p - lower_end - along(p) * upstream); }

  /// The height is that of the bed where the flow path from `p` enters it, plus the side slope
  /// times the length of that path.
  [[nodiscard]] double height(Point p) const {
    const double up = dot(p - lower_end, upstream);
    const double offset = std::abs(cross(p - lower_end, upstream));
    const double entry = lesser(greater(up - offset * obliquity, 0.0), length);
    return lower_elevation + gradient * entry + side_slope * norm({up - entry, offset});
  }
};

/// Returns each segment that has a length, and one more from each outlet to the basin's edge.
std::vector<ValleySegment> valley_segments(const Network& network, const terrain::Survey& survey,
                                           const Polygon& basin, const terrain::Options& options,
                                           terrain::Safeguards& safeguards);

/// Returns a refined mesh of the basin, in which the edges along segment k have the tag k + 1.
StripMeshes mesh_basin(const std::vector<ValleySegment>& valleys, const Polygon& basin, double size,
                       Ticker& ticker);

struct Ground {
  terrain::Samples samples;
  std::vector<double> distance;  ///< Each point is this far from its stream.
  std::vector<Index> drain;
};

/// Gives each vertex the height of the lowest valley, and cuts the mesh where two are equally high.
Ground raise_ground(StripMeshes strips, const std::vector<ValleySegment>& valleys,
                    const terrain::Options& options, Ticker& ticker);

/// Cuts gullies down the slopes of a grid. The coarsest are `wavelength` metres apart.
void roughen(std::vector<float>& heights, const std::vector<float>& distance, const Window& window,
             double wavelength, const terrain::Options& options, const Progress& progress);

/// Calls visit(cell, centre) for at least the cells whose centres are within `reach` of a segment.
template <class Visit>
void for_cells_near(const Segment& line, double reach, const Window& window, const Visit& visit) {
  const double size = window.cell_size;
  const auto first_from = [&](double offset, std::size_t count) {
    return static_cast<std::size_t>(
        std::clamp(std::ceil(offset / size - 0.5), 0.0, static_cast<double>(count)));
  };
  const Box box = around(line);
  const double rise = line.to.y - line.from.y;
  const std::size_t last_row = first_from(window.top - box.low.y + reach, window.rows);
  for (std::size_t row = first_from(window.top - box.high.y - reach, window.rows); row < last_row;
       ++row) {
    const double y = window.top - (static_cast<double>(row) + 0.5) * size;
    const auto x_at = [&](double north, double otherwise) {
      return line.at(rise == 0.0 ? otherwise : std::clamp((north - line.from.y) / rise, 0.0, 1.0))
          .x;
    };
    const double one = x_at(y - reach, 0.0) - window.left;
    const double other = x_at(y + reach, 1.0) - window.left;
    const std::size_t end = first_from(greater(one, other) + reach, window.columns);
    for (std::size_t k = first_from(lesser(one, other) - reach, window.columns); k < end; ++k)
      visit(row * window.columns + k,
            Point{window.left + (static_cast<double>(k) + 0.5) * size, y});
  }
}

}  // namespace thalweg::detail
