#include "area.hpp"
#include "convert.hpp"

namespace thalweg::bindings {
namespace {

/// Wraps function(line, arguments...), which returns a line or a vector.
template <class Value, class... Arguments>
auto of_line(Value (*function)(const Polyline&, Arguments...)) {
  return [function](const Array<double>& xy, Arguments... arguments) {
    const Polyline line = to_line(xy);
    return to_array(without_gil([&] { return function(line, arguments...); }));
  };
}

void bind_geometry(py::module_& module) {
  module.def("length", [](const Array<double>& xy) { return length(to_line(xy)); });
  module.def("sinuosity", [](const Array<double>& xy) { return sinuosity(to_line(xy)); });
  module.def("area", [](const Rings& rings) { return area(to_polygon(rings)); });
  module.def("perimeter", [](const Rings& rings) { return perimeter(to_polygon(rings)); });
  module.def("rasterize", [](const Rings& rings, double left, double top, double cell_size,
                             std::size_t rows, std::size_t columns) {
    const Polygon polygon = to_polygon(rings);
    return to_array(
        without_gil([&] { return rasterize(polygon, {left, top, cell_size, rows, columns}); }));
  });
  module.def("curvature", of_line(&curvature));
  module.def("resample", of_line(&resample));
  module.def("smooth", of_line(&smooth));
  module.def("distance_to", [](const Array<double>& xy, const Array<double>& points_xy) {
    const Polyline line = to_line(xy);
    const Polyline points = to_line(points_xy);
    return to_array(without_gil([&] { return distance_to(line, points); }));
  });
  module.def("offsets_from", [](const Array<double>& xy, const Array<double>& points_xy) {
    Offsets offsets = without_gil(
        [line = to_line(xy), points = to_line(points_xy)] { return offsets_from(line, points); });
    return py::make_tuple(to_array(std::move(offsets.along)), to_array(std::move(offsets.left)));
  });
  module.def("midline", [](const Array<double>& left_xy, const Array<double>& right_xy) {
    Midline found = without_gil(
        [left = to_line(left_xy), right = to_line(right_xy)] { return midline(left, right); });
    return py::make_tuple(to_array(found.line), to_array(std::move(found.width)), found.are_opposed,
                          found.are_swapped, found.left_out);
  });
  module.def("contains", [](const Rings& rings, const Array<double>& points_xy) {
    const Polygon polygon = to_polygon(rings);
    const Polyline points = to_line(points_xy);
    return to_array(without_gil([&] { return contains(polygon, points); }));
  });
}

const Area geometry_area("", bind_geometry);

}  // namespace
}  // namespace thalweg::bindings
