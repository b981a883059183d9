#include "convert.hpp"

#include <chrono>
#include <stdexcept>

namespace thalweg::bindings {

Polyline to_line(const Array<double>& xy) {
  if (xy.ndim() != 2 || xy.shape(1) != 2) throw std::invalid_argument("expected an (n, 2) array");
  const std::span<const double> values = view(xy);
  Polyline line{std::vector<double>(values.size() / 2), std::vector<double>(values.size() / 2)};
  for (std::size_t i = 0; i < line.size(); ++i) {
    line.x[i] = values[2 * i];
    line.y[i] = values[2 * i + 1];
  }
  return line;
}

Array<double> to_array(const Polyline& line) {
  Array<double> xy({static_cast<py::ssize_t>(line.size()), py::ssize_t{2}});
  double* const values = xy.mutable_data();
  for (std::size_t i = 0; i < line.size(); ++i) {
    values[2 * i] = line.x[i];
    values[2 * i + 1] = line.y[i];
  }
  return xy;
}

Polygon to_polygon(const Rings& rings) {
  Polygon polygon;
  for (const Array<double>& ring : rings) polygon.rings.push_back(to_line(ring));
  return polygon;
}

Rings to_rings(const Polygon& polygon) {
  Rings rings;
  for (const Polyline& ring : polygon.rings) rings.push_back(to_array(ring));
  return rings;
}

py::dict to_dict(const Network& network) {
  py::dict fields;
  fields["xy"] = to_array(network.points);
  fields["forest"] = network.forest;
  return fields;
}

std::size_t columns_of(const py::array& grid) {
  if (grid.ndim() != 2) throw std::invalid_argument("expected an array of rows and columns");
  return static_cast<std::size_t>(grid.shape(1));
}

Progress to_progress(py::handle report) {
  using Clock = std::chrono::steady_clock;
  // Taking the GIL can mean a wait for another thread, so it is done rarely.
  return [callback = report, polled = Clock::now()](double fraction) mutable {
    if (fraction < 1.0 && Clock::now() - polled < std::chrono::milliseconds(40)) return true;
    const py::gil_scoped_acquire acquire;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    if (!callback.is_none()) callback(fraction);
    polled = Clock::now();
    return true;
  };
}

}  // namespace thalweg::bindings
