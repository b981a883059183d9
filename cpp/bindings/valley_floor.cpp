#include "thalweg/valley_floor.hpp"

#include <array>

#include "area.hpp"
#include "convert.hpp"

namespace thalweg::bindings {
namespace {

/// These arrays are changed in place, so they are never converted.
using Singles = py::array_t<float, py::array::c_style>;

std::span<float> in_place(Singles& array) {
  return {array.mutable_data(), static_cast<std::size_t>(array.size())};
}

Window window_of_grid(const std::array<double, 3>& corner_and_size, const Singles& grid) {
  const std::size_t columns = columns_of(grid);
  const auto [left, top, size] = corner_and_size;
  return {left, top, size, static_cast<std::size_t>(grid.shape(0)), columns};
}

void bind_valley_floor(py::module_& module) {
  py::class_<terrain::ValleyFloor>(module, "ValleyFloor")
      .def(py::init([](const Array<double>& axis, const Array<double>& level,
                       const Array<double>& left, const Array<double>& right,
                       const Array<double>& half_width, double side_slope) {
        return terrain::ValleyFloor{to_line(axis),    to_vector(level),      to_vector(left),
                                    to_vector(right), to_vector(half_width), side_slope};
      }))
      .def(
          "level_grid",
          [](const terrain::ValleyFloor& floor, const std::array<double, 3>& georeference,
             Singles& z, Singles& weight) {
            const Window window = window_of_grid(georeference, z);
            const terrain::Heights heights{in_place(z), in_place(weight)};
            interruptibly([&](const Progress& progress) {
              terrain::level_floor(floor, window, heights, progress);
            });
          },
          py::arg("window"), py::arg("z").noconvert(), py::arg("weight").noconvert())
      .def(
          "level_points",
          [](const terrain::ValleyFloor& floor, const Array<double>& xy, Singles& z,
             Singles& weight) {
            const Polyline points = to_line(xy);
            const terrain::Heights heights{in_place(z), in_place(weight)};
            without_gil([&] { terrain::level_floor(floor, points, heights); });
          },
          py::arg("xy"), py::arg("z").noconvert(), py::arg("weight").noconvert());
  module.def(
      "cut_channels",
      [](const std::array<double, 3>& georeference, Singles& z, const Array<double>& from,
         const Array<double>& to, const Array<double>& from_z, const Array<double>& to_z,
         const Array<double>& width) {
        const Window window = window_of_grid(georeference, z);
        const terrain::ChannelPieces pieces{to_line(from), to_line(to), to_vector(from_z),
                                            to_vector(to_z), to_vector(width)};
        const std::span<float> heights = in_place(z);
        interruptibly([&](const Progress& progress) {
          terrain::cut_channels(pieces, window, heights, progress);
        });
      },
      py::arg("window"), py::arg("z").noconvert(), py::arg("start"), py::arg("end"),
      py::arg("start_z"), py::arg("end_z"), py::arg("width"));
}

const Area valley_floor_area("terrain", bind_valley_floor);

}  // namespace
}  // namespace thalweg::bindings
