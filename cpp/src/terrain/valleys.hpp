// The ground between the streams.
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

/// One segment of a stream, with its valley: a plane on each side, and a cone around each end.
struct Trough {
  Point foot;  ///< Its lower end.
  Point head;
  Point upstream;  ///< A unit vector.
  double length = 0.0;
  double level = 0.0;  ///< At the foot.
  double gradient = 0.0;
  double wall = 0.0;  ///< The slope of its sides.
  double lean = 0.0;  ///< How far downstream water runs for each metre toward the channel.
  double width = 0.0;
  Index link = 0;
  Index below = -1;
  Index above = -1;  ///< In the same link.
  std::array<Index, 2>
      in_link{};  ///< The troughs below and above it, or itself where its link ends.

  [[nodiscard]] double along(Point p) const {
    return lesser(greater(dot(p - foot, upstream), 0.0), length);
  }
  [[nodiscard]] double bed(Point p) const { return level + gradient * along(p); }
  [[nodiscard]] double distance(Point p) const { return norm(p - foot - along(p) * upstream); }

  [[nodiscard]] double height(Point p) const {
    const double up = dot(p - foot, upstream);
    const double off = std::abs(cross(p - foot, upstream));
    const double entry = lesser(greater(up - off * lean, 0.0), length);
    return level + gradient * entry + wall * norm({up - entry, off});
  }
};

/// Each segment that has a length, and one more from each outlet to the basin's edge.
std::vector<Trough> troughs_of(const Network& network, const terrain::Survey& survey,
                               const Polygon& basin, const terrain::Options& options,
                               terrain::Safeguards& safeguards);

/// A good mesh of the basin, in which the edges along trough k have the tag k + 1.
StripMeshes mesh_basin(const std::vector<Trough>& troughs, const Polygon& basin, double size,
                       Ticker& ticker);

struct Ground {
  terrain::Samples samples;
  std::vector<double> distance;  ///< From each point to its stream.
  std::vector<Index> drain;
};

/// Gives each vertex the height of the lowest valley, and cuts the mesh where two are equally high.
Ground raise_ground(StripMeshes strips, const std::vector<Trough>& troughs,
                    const terrain::Options& options, Ticker& ticker);

/// Cuts gullies down the slopes of a grid. They are `wavelength` apart, and finer.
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
    const auto x_at = [&](double level, double otherwise) {
      return line.at(rise == 0.0 ? otherwise : std::clamp((level - line.from.y) / rise, 0.0, 1.0))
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
