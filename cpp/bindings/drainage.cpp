#include "thalweg/drainage.hpp"

#include "area.hpp"
#include "convert.hpp"
#include "options.hpp"

namespace thalweg::bindings {
namespace {

void bind_drainage_options(py::module_& module) {
  using drainage::AnnealOptions;
  using drainage::Grid;
  using drainage::GrowOptions;
  using drainage::Hydrology;
  using drainage::RelaxOptions;
  OptionsClass<Grid>(module, "Grid")
      .array("codes", &Grid::codes)
      .field("columns", &Grid::columns)
      .field("periodic", &Grid::periodic)
      .field("cell_width", &Grid::cell_width)
      .field("cell_height", &Grid::cell_height);
  OptionsClass<GrowOptions>(module, "GrowOptions")
      .array("outlets", &GrowOptions::outlets)
      .field("periodic", &GrowOptions::periodic)
      .field("drop_cut_off", &GrowOptions::drop_cut_off)
      .field("seed", &GrowOptions::seed);
  OptionsClass<AnnealOptions>(module, "AnnealOptions")
      .field("gamma", &AnnealOptions::gamma)
      .field("sweeps", &AnnealOptions::sweeps)
      .field("temperature", &AnnealOptions::temperature)
      .field("seed", &AnnealOptions::seed)
      .field("first", &AnnealOptions::first)
      .field("count", &AnnealOptions::count)
      .field("max_inflows", &AnnealOptions::max_inflows);
  OptionsClass<Hydrology>(module, "Hydrology")
      .field("z", &Hydrology::z)
      .field("alpha", &Hydrology::alpha)
      .array("source_discharge", &Hydrology::source_discharge);
  OptionsClass<RelaxOptions>(module, "RelaxOptions")
      .field("hydrology", &RelaxOptions::hydrology)
      .field("published", &RelaxOptions::published)
      .field("relaxation", &RelaxOptions::relaxation)
      .field("tolerance", &RelaxOptions::tolerance)
      .field("max_steps", &RelaxOptions::max_steps)
      .field("anchor", &RelaxOptions::anchor)
      .field("stream_spacing", &RelaxOptions::stream_spacing)
      .field("gradient", &RelaxOptions::gradient)
      .array("area", &RelaxOptions::area);
}

py::dict to_dict(drainage::GridRun run) {
  py::dict fields;
  fields["codes"] = to_array(std::move(run.grid.codes));
  fields["history"] = to_array(std::move(run.history));
  fields["reroutings"] = run.reroutings;
  fields["reason"] = drainage::name_of(run.reason);
  return fields;
}

Array<std::uint8_t> grow(const Array<std::uint8_t>& mask, const drainage::GrowOptions& options,
                         const py::object& report) {
  const std::size_t columns = columns_of(mask);
  const Progress progress = to_progress(report);
  return to_array(
      without_gil([&] { return drainage::grow(view(mask), columns, options, progress).codes; }));
}

py::dict grow_on_points(const Array<std::uint8_t>& mask, const drainage::GrowOptions& options,
                        double aspect, const py::object& report) {
  const std::size_t columns = columns_of(mask);
  const Progress progress = to_progress(report);
  return bindings::to_dict(without_gil(
      [&] { return drainage::grow_on_points(view(mask), columns, options, aspect, progress); }));
}

py::dict capture_on_grid(const drainage::Grid& grid, double z, const py::object& report) {
  const Progress progress = to_progress(report);
  return to_dict(without_gil([&] { return drainage::capture(grid, z, progress); }));
}

py::dict capture_on_points(const Forest& forest, const Array<double>& xy, double spacing, double z,
                           const py::object& report) {
  const Network network{to_line(xy), forest};
  const Progress progress = to_progress(report);
  drainage::PointRun run =
      without_gil([&] { return drainage::capture_on_points(network, spacing, z, progress); });
  py::dict fields;
  fields["forest"] = std::move(run.forest);
  fields["elevation"] = to_array(std::move(run.elevation));
  fields["history"] = to_array(std::move(run.history));
  fields["reroutings"] = run.reroutings;
  return fields;
}

py::dict anneal(const drainage::Grid& grid, const drainage::AnnealOptions& options,
                const py::object& report) {
  const Progress progress = to_progress(report);
  return to_dict(without_gil([&] { return drainage::anneal(grid, options, progress); }));
}

Array<double> grid_elevation(const drainage::Grid& grid, double z, double gradient) {
  return to_array(without_gil([&] { return drainage::elevation(grid, z, gradient); }));
}

py::tuple stream_power(const Forest& forest, const Array<double>& xy,
                       const drainage::Hydrology& hydrology, bool published) {
  const Network network{to_line(xy), forest};
  const drainage::Power power =
      without_gil([&] { return drainage::power(network, hydrology, published); });
  return py::make_tuple(power.total, to_array(power.gradient));
}

py::dict relax(const Forest& forest, const Array<double>& xy, const drainage::RelaxOptions& options,
               const py::object& report) {
  const Network network{to_line(xy), forest};
  const Progress progress = to_progress(report);
  drainage::Relaxation run =
      without_gil([&] { return drainage::relax(network, options, progress); });
  py::dict fields = bindings::to_dict(run.network);
  fields["discharge"] = to_array(std::move(run.discharge));
  fields["elevation"] = to_array(std::move(run.elevation));
  fields["area"] = to_array(std::move(run.area));
  fields["history"] = to_array(std::move(run.history));
  fields["reason"] = drainage::name_of(run.reason);
  const py::dict events;
  events["short_sources"] = run.events.short_sources;
  events["overrun_sources"] = run.events.overrun_sources;
  events["merged_junctions"] = run.events.merged_junctions;
  events["split_junctions"] = run.events.split_junctions;
  events["new_streams"] = run.events.new_streams;
  fields["events"] = events;
  return fields;
}

void bind_drainage(py::module_& module) {
  bind_drainage_options(module);
  module.attr("max_cells") = drainage::max_cells;
  module.def("grow", &grow);
  module.def("grow_on_points", &grow_on_points);
  module.def("capture", &capture_on_grid);
  module.def("capture_on_points", &capture_on_points);
  module.def("anneal", &anneal);
  module.def("elevation", &grid_elevation);
  module.def("power", &stream_power);
  module.def("relax", &relax);
}

const Area drainage_area("drainage", bind_drainage);

}  // namespace
}  // namespace thalweg::bindings
