#include <algorithm>

#include "arguments.hpp"
#include "geometry/polyline.hpp"
#include "handles.hpp"

using namespace thalweg;
using namespace thalweg::capi;

namespace {

Polyline ring_of(const double* x, const double* y, std::size_t count) {
  Polyline ring = line_of(x, y, count);
  detail::require_line("the ring", ring, 3);
  return ring;
}

}  // namespace

Polygon capi::polygon_or_none(const thalweg_polygon* polygon) {
  return polygon == nullptr ? Polygon{} : polygon->polygon;
}

int thalweg_polygon_create(const double* x, const double* y, size_t count,
                           thalweg_polygon** polygon) {
  return create("polygon", polygon, [&] {
    thalweg_polygon made;
    made.polygon.rings.push_back(ring_of(x, y, count));
    return made;
  });
}

int thalweg_polygon_add_ring(thalweg_polygon* polygon, const double* x, const double* y,
                             size_t count) {
  return guarded(
      [&] { required("polygon", polygon).polygon.rings.push_back(ring_of(x, y, count)); });
}

int thalweg_polygon_describe(const thalweg_polygon* polygon, thalweg_result** result) {
  return create("result", result, [&] {
    const Polygon& shape = required("polygon", polygon).polygon;
    thalweg_result made;
    made.add_lines("", shape.rings);
    made.add_number("area", area(shape));
    made.add_number("perimeter", perimeter(shape));
    return made;
  });
}

int thalweg_polygon_rasterize(const thalweg_polygon* polygon, const thalweg_grid* grid,
                              uint8_t* mask, size_t count) {
  return guarded([&] {
    const thalweg_grid cells = grid_of(grid, count);
    require_pointer("mask", mask);
    if (cells.cell_width != cells.cell_height) {
      fail("the cells must be square, not " + detail::show(cells.cell_width) + " by " +
           detail::show(cells.cell_height));
    }
    const Window window{cells.left, cells.top, cells.cell_width, cells.rows, cells.columns};
    std::ranges::copy(rasterize(required("polygon", polygon).polygon, window), mask);
  });
}

void thalweg_polygon_free(thalweg_polygon* polygon) { destroy(polygon); }
