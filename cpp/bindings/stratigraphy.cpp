#include "thalweg/stratigraphy.hpp"

#include "area.hpp"
#include "convert.hpp"
#include "meander.hpp"
#include "options.hpp"

namespace thalweg::bindings {
namespace {

using meander::Stratigraphy;
using meander::StratigraphyOptions;

/// Returns the times, the lines and the widths of the channel's positions.
py::tuple replay_channels(const py::dict& saved, const meander::Options& options,
                          const StratigraphyOptions& deposition, double max_shift,
                          py::handle report) {
  std::vector<meander::Channel> channels =
      without_gil([&, run = to_run(saved), progress = to_progress(report)] {
        return replay(run, options, deposition, max_shift, progress);
      });
  std::vector<double> times;
  py::list lines;
  py::list widths;
  for (meander::Channel& channel : channels) {
    times.push_back(channel.time);
    lines.append(to_array(std::exchange(channel.line, {})));
    widths.append(to_array(std::move(channel.widths)));
  }
  return py::make_tuple(to_array(std::move(times)), lines, widths);
}

Stratigraphy stratigraphy_of(const std::vector<double>& times,
                             const std::vector<Array<double>>& lines,
                             const std::vector<Array<double>>& widths,
                             const StratigraphyOptions& options) {
  std::vector<meander::Channel> channels(times.size());
  for (std::size_t k = 0; k < times.size(); ++k)
    channels[k] = {times[k], to_line(lines.at(k)), to_vector(widths.at(k))};
  return interruptibly([&](const Progress& progress) {
    return Stratigraphy(std::move(channels), options, progress);
  });
}

py::dict deposit_maps(const Stratigraphy& strata, double left, double top, double cell_size,
                      std::size_t rows, std::size_t columns, py::handle report) {
  meander::DepositMaps maps = without_gil([&, progress = to_progress(report)] {
    return strata.maps({left, top, cell_size, rows, columns}, progress);
  });
  py::dict fields;
  fields["initial_surface"] = to_array(std::move(maps.initial_surface));
  fields["surface"] = to_array(std::move(maps.surface));
  fields["thickness"] = to_array(std::move(maps.thickness));
  fields["sand_thickness"] = to_array(std::move(maps.sand_thickness));
  fields["deposited_volume"] = maps.deposited_volume;
  fields["eroded_volume"] = maps.eroded_volume;
  fields["sand_fraction"] = maps.sand_fraction;
  return fields;
}

/// Returns the base, the top, the facies and the age of each bed in turn.
Array<double> borehole_rows(const Stratigraphy& strata, double x, double y) {
  std::vector<double> rows;
  for (const auto& [base, top, age, facies] : strata.borehole(x, y))
    rows.insert(rows.end(), {base, top, static_cast<double>(facies), age});
  return to_array(std::move(rows));
}

/// Runs a query that takes points and either times or elevations.
template <auto Query>
auto query_columns(const Stratigraphy& strata, const Array<double>& x, const Array<double>& y,
                   const Array<double>& values, py::handle report) {
  return without_gil(
      [&, points = Polyline{to_vector(x), to_vector(y)}, given = view(values),
       progress = to_progress(report)] { return (strata.*Query)(points, given, progress); });
}

Array<float> query_surfaces(const Stratigraphy& strata, const Array<double>& x,
                            const Array<double>& y, const Array<double>& times, py::handle report) {
  return to_array(query_columns<&Stratigraphy::time_surfaces>(strata, x, y, times, report));
}

template <auto Query>
py::tuple query_facies(const Stratigraphy& strata, const Array<double>& x, const Array<double>& y,
                       const Array<double>& z, py::handle report) {
  meander::FaciesSamples samples = query_columns<Query>(strata, x, y, z, report);
  return py::make_tuple(to_array(std::move(samples.facies)), to_array(std::move(samples.age)));
}

void bind_stratigraphy(py::module_& module) {
  py::class_<meander::AggradationPeriod>(module, "AggradationPeriod")
      .def(py::init<double, double>());
  OptionsClass<StratigraphyOptions>(module, "StratigraphyOptions")
      .field("width", &StratigraphyOptions::width)
      .field("depth", &StratigraphyOptions::depth)
      .field("slope", &StratigraphyOptions::slope)
      .field("bed_elevation", &StratigraphyOptions::bed_elevation)
      .field("aggradation", &StratigraphyOptions::aggradation)
      .field("diffusivity", &StratigraphyOptions::diffusivity)
      .field("asymmetry", &StratigraphyOptions::asymmetry)
      .field("scroll_height", &StratigraphyOptions::scroll_height)
      .field("flood_height", &StratigraphyOptions::flood_height)
      .field("levee_width", &StratigraphyOptions::levee_width)
      .field("levee_rate", &StratigraphyOptions::levee_rate)
      .field("overbank_rate", &StratigraphyOptions::overbank_rate)
      .field("oxbow_rate", &StratigraphyOptions::oxbow_rate);
  module.def("resolve_stratigraphy",
             [](const StratigraphyOptions& options) { return resolve(options); });
  module.def("replay", &replay_channels);
  py::class_<Stratigraphy>(module, "Stratigraphy")
      .def(py::init(&stratigraphy_of))
      .def("bed_profile", [](const Stratigraphy& strata,
                             std::size_t channel) { return to_array(strata.bed_profile(channel)); })
      .def("shifts", [](const Stratigraphy& strata) { return to_array(strata.shifts()); })
      .def("maps", &deposit_maps)
      .def("borehole", &borehole_rows)
      .def("time_surfaces", &query_surfaces)
      .def("sample_levels", &query_facies<&Stratigraphy::sample_levels>)
      .def("sample", &query_facies<&Stratigraphy::sample>);
}

const Area stratigraphy_area("meander", bind_stratigraphy);

}  // namespace
}  // namespace thalweg::bindings
