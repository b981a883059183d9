#include "meander.hpp"

#include <algorithm>

#include "area.hpp"
#include "options.hpp"

namespace thalweg::bindings {
namespace {

using meander::Ends;
using meander::Options;
using meander::RatePoint;
using meander::Run;

/// Converts a run to RunData. Sweep journals digest the order of these keys, so it must not change.
py::dict to_dict(Run run) {
  py::list lines;
  for (Polyline& line : run.lines) lines.append(to_array(std::exchange(line, {})));
  py::list loops;
  std::vector<double> cutoff_times;
  std::vector<std::uint8_t> chutes;
  for (const meander::Cutoff& cutoff : run.cutoffs) {
    loops.append(to_array(cutoff.loop));
    cutoff_times.push_back(cutoff.time);
    chutes.push_back(cutoff.is_chute ? 1 : 0);
  }
  py::dict fields;
  fields["times"] = to_array(std::move(run.times));
  fields["lines"] = lines;
  fields["cutoff_times"] = to_array(std::move(cutoff_times));
  fields["cutoff_loops"] = loops;
  fields["cutoff_chutes"] = to_array(std::move(chutes));
  std::vector<double> widths;
  for (const std::vector<double>& line_widths : run.widths)
    widths.insert(widths.end(), line_widths.begin(), line_widths.end());
  fields["widths"] = to_array(std::move(widths));
  fields["state_widths"] = to_array(std::move(run.state.widths));
  fields["history_time"] = to_array(std::move(run.history.time));
  fields["history_sinuosity"] = to_array(std::move(run.history.sinuosity));
  fields["history_mean_rate"] = to_array(std::move(run.history.mean_rate));
  fields["state_line"] = to_array(run.state.line);
  fields["state_axis"] = to_array(run.state.axis);
  fields["state_time"] = run.state.time;
  fields["reference_sinuosity"] = run.state.reference_sinuosity;
  fields["steps"] = run.state.steps;
  fields["kinks_removed"] = run.state.kinks_removed;
  return fields;
}

/// Python holds an erodibility function in this opaque form, so that calling it needs no GIL.
struct ErodibilityMap {
  meander::Erodibility function;
};

ErodibilityMap erodibility_of_grid(const Array<double>& values, double left, double top,
                                   double cell_size) {
  const std::size_t columns = columns_of(values);
  const auto rows = static_cast<std::size_t>(values.shape(0));
  return {meander::erodibility_of({left, top, cell_size, rows, columns}, to_vector(values))};
}

ErodibilityMap erodibility_of_zones(const std::vector<Rings>& zones, std::vector<double> values) {
  std::vector<Polygon> polygons(zones.size());
  std::ranges::transform(zones, polygons.begin(), to_polygon);
  return {meander::erodibility_of(polygons, std::move(values))};
}

void bind_options(py::module_& module) {
  py::class_<RatePoint>(module, "RatePoint")
      .def(py::init<double, double>())
      .def_readonly("curvature", &RatePoint::curvature)
      .def_readonly("rate", &RatePoint::rate);
  py::class_<ErodibilityMap>(module, "ErodibilityMap")
      .def_static("of_grid", &erodibility_of_grid)
      .def_static("of_zones", &erodibility_of_zones);
  py::class_<meander::LocalRates>(module, "LocalRates")
      .def(py::init([](const Array<double>& xy, const Array<double>& factor,
                       const Array<double>& drift, const Array<double>& shift, double persistence,
                       double survey_error) {
        return meander::LocalRates{to_line(xy),      to_vector(factor), to_vector(drift),
                                   to_vector(shift), persistence,       survey_error};
      }));
  OptionsClass<Options>(module, "MeanderOptions")
      .field("width", &Options::width)
      .field("width_smoothing", &Options::width_smoothing)
      .field("rate_scales_with_width", &Options::rate_scales_with_width)
      .field("migration_rate", &Options::migration_rate)
      .field("rate_law", &Options::rate_law)
      .field("omega", &Options::omega)
      .field("gamma", &Options::gamma)
      .field("decay_length", &Options::decay_length)
      .field("quarter_wavelength", &Options::quarter_wavelength)
      .field("phase", &Options::phase)
      .field("rate_exponent", &Options::rate_exponent)
      .field("decay_exponent", &Options::decay_exponent)
      .field("reference_sinuosity", &Options::reference_sinuosity)
      .field("cutoff_distance", &Options::cutoff_distance)
      .field("valley_width", &Options::valley_width)
      .field("seed", &Options::seed)
      .field("bank_variation", &Options::bank_variation)
      .field("bank_drift", &Options::bank_drift)
      .field("chute_rate", &Options::chute_rate)
      .field("chute_length", &Options::chute_length)
      .field("chute_ratio", &Options::chute_ratio)
      .field("spacing", &Options::spacing)
      .field("time_step", &Options::time_step)
      .field("save_every", &Options::save_every)
      .array("widths", &Options::widths)
      .choice<Ends>("ends", &Options::ends,
                    {{"pinned", Ends::pinned},
                     {"free", Ends::free},
                     {"periodic", Ends::periodic},
                     {"perturbed", Ends::perturbed}})
      .property(
          "valley", [](const Options& options) { return py::cast(to_rings(options.valley)); },
          [](Options& options, const py::object& rings) {
            options.valley = to_polygon(rings.cast<Rings>());
          })
      .property(
          "local_rates", [](const Options& options) { return py::cast(options.local_rates); },
          [](Options& options, const py::object& rates) {
            options.local_rates = rates.cast<meander::LocalRates>();
          })
      .property(
          "erodibility",
          [](const Options& options) { return py::cast(ErodibilityMap{options.erodibility}); },
          [](Options& options, const py::object& map) {
            options.erodibility = map.cast<ErodibilityMap>().function;
          });
  module.def("resolve", &meander::resolve);
  module.def("peaked_rate_law", &meander::peaked_rate_law);
  module.def("decay_length_from", &meander::decay_length_from);
  module.def("gamma_from", &meander::gamma_from);
}

}  // namespace

Run to_run(const py::dict& fields) {
  const auto array = [&](const char* name) { return fields[name].cast<Array<double>>(); };
  const auto arrays = [&](const char* name) {
    return fields[name].cast<std::vector<Array<double>>>();
  };
  Run run;
  run.times = to_vector(array("times"));
  for (const Array<double>& line : arrays("lines")) run.lines.push_back(to_line(line));
  const std::vector<double> cutoff_times = to_vector(array("cutoff_times"));
  const std::vector<double> chutes = to_vector(array("cutoff_chutes"));
  for (const Array<double>& loop : arrays("cutoff_loops")) {
    run.cutoffs.push_back(
        {cutoff_times.at(run.cutoffs.size()), to_line(loop), chutes.at(run.cutoffs.size()) != 0.0});
  }
  const std::vector<double> widths = to_vector(array("widths"));
  for (std::size_t k = 0, start = 0;
       k < run.lines.size() && start + run.lines[k].size() <= widths.size();
       start += run.lines[k++].size())
    run.widths.emplace_back(widths.data() + start, widths.data() + start + run.lines[k].size());
  run.history = {to_vector(array("history_time")), to_vector(array("history_sinuosity")),
                 to_vector(array("history_mean_rate"))};
  run.state = {to_line(array("state_line")),
               to_line(array("state_axis")),
               fields["reference_sinuosity"].cast<double>(),
               fields["state_time"].cast<double>(),
               fields["steps"].cast<std::uint64_t>(),
               fields["kinks_removed"].cast<std::uint64_t>(),
               to_vector(array("state_widths"))};
  return run;
}

namespace {

void bind_meander(py::module_& module) {
  bind_options(module);
  module.def("simulate", [](const Array<double>& xy, double years, const Options& options,
                            const py::object& report) {
    const Polyline line = to_line(xy);
    const Progress progress = to_progress(report);
    return to_dict(without_gil([&] { return meander::simulate(line, years, options, progress); }));
  });
  module.def("resume", [](const py::dict& fields, double years, const Options& options,
                          const py::object& report) {
    Run run = to_run(fields);
    const Progress progress = to_progress(report);
    return to_dict(
        without_gil([&] { return meander::resume(std::move(run), years, options, progress); }));
  });
  module.def("finish_step", [](const py::dict& fields, double time, const Options& options) {
    Run run = to_run(fields);
    return to_dict(without_gil([&] {
      meander::Stepper stepper(std::move(run.state), options);
      stepper.step_to(time);
      run.state = stepper.state();
      run.cutoffs = stepper.take_cutoffs();
      return std::move(run);
    }));
  });
  module.def("rates", [](const Array<double>& xy, const Options& options) {
    const Polyline line = to_line(xy);
    meander::Rates rates = without_gil([&] { return meander::rates(line, options); });
    return py::make_tuple(to_array(std::move(rates.curvature)), to_array(std::move(rates.nominal)),
                          to_array(std::move(rates.adjusted)));
  });
  module.def("bank_rates", [](const Array<double>& xy, const Options& options) {
    const Polyline line = to_line(xy);
    return to_array(without_gil([&] { return meander::bank_rates(line, options); }));
  });
  module.def("straight_channel", [](double length, double width, std::uint64_t seed) {
    return to_array(meander::straight_channel(length, width, seed));
  });
}

const Area meander_area("meander", bind_meander);

}  // namespace
}  // namespace thalweg::bindings
