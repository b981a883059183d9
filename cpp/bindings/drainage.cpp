#include "thalweg/drainage.hpp"

#include "area.hpp"
#include "convert.hpp"

namespace thalweg::bindings {
namespace {

drainage::Grid to_grid(const py::dict& given) {
  const auto codes = field<Array<std::uint8_t>>(given, "codes");
  return {to_vector(codes), columns_of(codes), field<bool>(given, "periodic"),
          field<double>(given, "cell_width"), field<double>(given, "cell_height")};
}

py::dict to_dict(drainage::GridRun run) {
  py::dict fields;
  fields["codes"] = to_array(std::move(run.grid.codes));
  fields["history"] = to_array(std::move(run.history));
  fields["reroutings"] = run.reroutings;
  fields["reason"] = drainage::name_of(run.reason);
  return fields;
}

drainage::Hydrology to_hydrology(const py::dict& given) {
  return {field<double>(given, "z"), field<double>(given, "alpha"),
          to_vector(field<Array<double>>(given, "source_discharge"))};
}

drainage::GrowOptions to_growth_options(const py::dict& given) {
  return {to_vector(field<Array<std::size_t>>(given, "outlets")), field<bool>(given, "periodic"),
          field<bool>(given, "drop_cut_off"), field<std::uint64_t>(given, "seed")};
}

py::dict grow_on_points(const Array<std::uint8_t>& mask, const py::dict& given, double aspect,
                        const py::object& report) {
  const drainage::GrowOptions options = to_growth_options(given);
  const std::size_t columns = columns_of(mask);
  const Progress progress = to_progress(report);
  return bindings::to_dict(without_gil(
      [&] { return drainage::grow_on_points(view(mask), columns, options, aspect, progress); }));
}

py::tuple capture_on_points(const Forest& forest, const Array<double>& xy, double spacing, double z,
                            const py::object& report) {
  const Network network{to_line(xy), forest};
  const Progress progress = to_progress(report);
  drainage::PointRun run =
      without_gil([&] { return drainage::capture_on_points(network, spacing, z, progress); });
  return py::make_tuple(run.forest, to_array(std::move(run.elevation)),
                        to_array(std::move(run.history)), run.reroutings);
}

Array<std::uint8_t> grow(const Array<std::uint8_t>& mask, const py::dict& given,
                         const py::object& report) {
  const drainage::GrowOptions options = to_growth_options(given);
  const std::size_t columns = columns_of(mask);
  const Progress progress = to_progress(report);
  return to_array(
      without_gil([&] { return drainage::grow(view(mask), columns, options, progress).codes; }));
}

py::dict anneal(const py::dict& cells, const py::dict& given, const py::object& report) {
  const drainage::Grid grid = to_grid(cells);
  const drainage::AnnealOptions options{field<double>(given, "gamma"),
                                        field<std::uint64_t>(given, "sweeps"),
                                        field<double>(given, "temperature"),
                                        field<std::uint64_t>(given, "seed"),
                                        field<std::uint64_t>(given, "first"),
                                        field<std::optional<std::uint64_t>>(given, "count"),
                                        field<std::optional<std::uint64_t>>(given, "max_inflows")};
  const Progress progress = to_progress(report);
  return to_dict(without_gil([&] { return drainage::anneal(grid, options, progress); }));
}

py::dict relax(const Forest& forest, const Array<double>& xy, const py::dict& given,
               const py::object& report) {
  const Network network{to_line(xy), forest};
  const drainage::RelaxOptions options{to_hydrology(given),
                                       field<bool>(given, "published"),
                                       field<double>(given, "relaxation"),
                                       field<double>(given, "tolerance"),
                                       field<std::uint64_t>(given, "max_steps"),
                                       field<bool>(given, "anchor"),
                                       field<std::optional<double>>(given, "stream_spacing"),
                                       field<double>(given, "gradient"),
                                       to_vector(field<Array<double>>(given, "area"))};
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
  module.attr("max_cells") = drainage::max_cells;
  module.def("grow", &grow);
  module.def("grow_on_points", &grow_on_points);
  module.def("capture_on_points", &capture_on_points);
  module.def("anneal", &anneal);
  module.def("relax", &relax);
  module.def("capture", [](const py::dict& cells, double z, const py::object& report) {
    const drainage::Grid grid = to_grid(cells);
    const Progress progress = to_progress(report);
    return to_dict(without_gil([&] { return drainage::capture(grid, z, progress); }));
  });
  module.def("elevation", [](const py::dict& cells, double z, double gradient) {
    const drainage::Grid grid = to_grid(cells);
    return to_array(without_gil([&] { return drainage::elevation(grid, z, gradient); }));
  });
  module.def("power", [](const Forest& forest, const Array<double>& xy, const py::dict& given) {
    const Network network{to_line(xy), forest};
    const drainage::Hydrology hydrology = to_hydrology(given);
    const bool published = field<bool>(given, "published");
    const drainage::Power power =
        without_gil([&] { return drainage::power(network, hydrology, published); });
    return py::make_tuple(power.total, to_array(power.gradient));
  });
}

const Area drainage_area("drainage", bind_drainage);

}  // namespace
}  // namespace thalweg::bindings
