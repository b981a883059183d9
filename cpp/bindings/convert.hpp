// These functions convert between NumPy arrays and the core's types, and pass progress to Python.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "thalweg/core.hpp"
#include "thalweg/geometry.hpp"
#include "thalweg/network.hpp"

namespace thalweg::bindings {

namespace py = pybind11;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <class T>
std::span<const T> view(const Array<T>& array) {
  return {array.data(), static_cast<std::size_t>(array.size())};
}

template <class T>
std::vector<T> to_vector(const Array<T>& array) {
  return {array.data(), array.data() + array.size()};
}

/// The array takes over the vector's memory.
template <class T>
Array<T> to_array(std::vector<T> values) {
  auto owner = std::make_unique<std::vector<T>>(std::move(values));
  const py::capsule base(owner.get(), [](void* p) { delete static_cast<std::vector<T>*>(p); });
  const std::vector<T>* const kept = owner.release();
  return Array<T>(static_cast<py::ssize_t>(kept->size()), kept->data(), base);
}

/// These two convert a line from and to an array of shape (n, 2).
Polyline to_line(const Array<double>& xy);
Array<double> to_array(const Polyline& line);

using Rings = std::vector<Array<double>>;
Polygon to_polygon(const Rings& rings);
Rings to_rings(const Polygon& polygon);

/// Returns a dict with the keys "xy" and "forest".
py::dict to_dict(const Network& network);

/// Returns the number of columns. Throws unless the array has two dimensions.
std::size_t columns_of(const py::array& grid);

template <class T>
T field(const py::dict& fields, const char* name) {
  return fields[name].cast<T>();
}

/// Makes a Progress that answers Ctrl-C and calls `report`, unless it is None, at most every 40 ms.
/// What either raises passes through the core as a C++ exception. `report` must outlive the result.
Progress to_progress(py::handle report);

template <class Work>
auto without_gil(const Work& work) {
  const py::gil_scoped_release release;
  return work();
}

/// Calls work(progress) without the GIL, answering Ctrl-C.
template <class Work>
auto interruptibly(const Work& work) {
  const Progress progress = to_progress(py::none());
  return without_gil([&] { return work(progress); });
}

}  // namespace thalweg::bindings
