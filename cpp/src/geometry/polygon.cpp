#include <algorithm>
#include <cmath>

#include "core/check.hpp"
#include "core/memory.hpp"
#include "geometry/polyline.hpp"
#include "geometry/scan.hpp"
#include "geometry/segment_index.hpp"
#include "thalweg/geometry.hpp"

namespace thalweg {
namespace detail {

double signed_area(const Polyline& ring) {
  double twice = 0.0;
  for (std::size_t i = 1; i + 1 < ring.size(); ++i) {
    twice += cross(at(ring, i) - at(ring, 0), at(ring, i + 1) - at(ring, 0));
  }
  return twice / 2.0;
}

}  // namespace detail

double area(const Polygon& polygon) {
  const detail::SegmentIndex index(detail::edges_of(polygon));
  double total = 0.0;
  std::size_t begin = 0;
  for (const Polyline& ring : polygon.rings) {
    // Rings may touch at corners, so the middle of an edge tells how many others lie around it.
    const bool hole = index.encloses(detail::segment(ring, 0).at(0.5), begin, begin + ring.size());
    total += (hole ? -1.0 : 1.0) * std::abs(detail::signed_area(ring));
    begin += ring.size();
  }
  return total;
}

std::vector<std::uint8_t> rasterize(const Polygon& polygon, const Window& window) {
  const double side = window.cell_size;
  detail::require_positive("cell_size", side);
  detail::require_points("window", {{window.left}, {window.top}});
  detail::require_within("the number of cells",
                         static_cast<double>(window.rows) * static_cast<double>(window.columns),
                         0.0, 1e9);
  const detail::Lattice centres{{window.left + side / 2.0, window.top - side / 2.0},
                                {side, -side},
                                window.rows,
                                window.columns};
  std::vector<std::uint8_t> mask = detail::large_vector<std::uint8_t>(window.rows * window.columns);
  for (const auto& [row, begin, end] : detail::spans_inside(detail::edges_of(polygon), centres)) {
    std::fill_n(mask.data() + row * window.columns + begin, end - begin, 1);
  }
  return mask;
}

double perimeter(const Polygon& polygon) {
  double total = 0.0;
  for (const detail::Segment& edge : detail::edges_of(polygon)) total += norm(edge.to - edge.from);
  return total;
}

}  // namespace thalweg
