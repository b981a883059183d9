#include "thalweg/flow.hpp"

#include "area.hpp"
#include "convert.hpp"
#include "options.hpp"

namespace thalweg::bindings {
namespace {

template <class T>
std::span<T> writable(Array<T>& array) {
  return {array.mutable_data(), static_cast<std::size_t>(array.size())};
}

template <class Height>
py::dict route_array(const Array<Height>& heights, const flow::Grid& grid,
                     const flow::RouteOptions& options, bool in_place, const py::object& report) {
  const std::vector<py::ssize_t> shape{heights.shape(0), heights.shape(1)};
  Array<Height> surface = in_place ? heights : Array<Height>(shape);
  Array<std::uint8_t> directions(shape);
  Array<double> area(shape);
  const flow::Outputs<Height> outputs{writable(surface), writable(directions), writable(area)};
  const Progress progress = to_progress(report);
  const flow::Report counts =
      without_gil([&] { return flow::route(view(heights), grid, outputs, options, progress); });
  py::dict fields;
  fields["surface"] = surface;
  fields["directions"] = directions;
  fields["area"] = area;
  fields["valid_cells"] = counts.valid_cells;
  fields["changed_cells"] = counts.changed_cells;
  fields["largest_change"] = counts.largest_change;
  fields["flat_cells"] = counts.flat_cells;
  return fields;
}

py::dict route_dem(const py::array& heights, const Array<double>& cell_width,
                   const Array<double>& cell_height, const flow::RouteOptions& options,
                   bool in_place, const py::object& report) {
  const flow::Grid grid{columns_of(heights), to_vector(cell_width), to_vector(cell_height)};
  if (heights.itemsize() == sizeof(float)) {
    return route_array(Array<float>(heights), grid, options, in_place, report);
  }
  return route_array(Array<double>(heights), grid, options, in_place, report);
}

void bind_flow(py::module_& module) {
  using flow::Depressions;
  OptionsClass<flow::RouteOptions>(module, "RouteOptions")
      .choice<Depressions>("depressions", &flow::RouteOptions::depressions,
                           {{"fill", Depressions::fill},
                            {"breach", Depressions::breach},
                            {"keep", Depressions::keep}});
  module.def("route", &route_dem);
  module.def("channels",
             [](const Array<std::uint8_t>& directions, const Array<double>& area, double min_area) {
               const std::size_t columns = columns_of(directions);
               Part part = without_gil(
                   [&] { return flow::channels(view(directions), view(area), columns, min_area); });
               return py::make_tuple(to_array(std::move(part.origin)), part.forest);
             });
  module.def("basin_outline",
             [](const Array<std::uint8_t>& directions, Index outlet, double bevel) {
               const std::size_t columns = columns_of(directions);
               return to_rings(without_gil(
                   [&] { return flow::basin_outline(view(directions), columns, outlet, bevel); }));
             });
}

const Area flow_area("flow", bind_flow);

}  // namespace
}  // namespace thalweg::bindings
