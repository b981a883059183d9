#include "thalweg/floodplain.hpp"

#include "area.hpp"
#include "convert.hpp"
#include "meander.hpp"

namespace thalweg::bindings {
namespace {

py::dict map_fields(const Window& window) {
  py::dict fields;
  fields["shape"] = py::make_tuple(window.rows, window.columns);
  fields["transform"] =
      py::make_tuple(window.cell_size, 0.0, window.left, 0.0, -window.cell_size, window.top);
  return fields;
}

py::dict map_floodplain(const py::dict& saved, const meander::Options& options, double cell_size,
                        py::handle report) {
  meander::Floodplain map = without_gil([&, run = to_run(saved), progress = to_progress(report)] {
    return floodplain(run, options, cell_size, progress);
  });
  py::dict fields = map_fields(map.window);
  fields["age"] = to_array(std::move(map.age));
  fields["deposit"] = to_array(std::move(map.deposit));
  return fields;
}

/// Members take the rows of `draws` in turn. A row holds factors on the migration rate, the decay
/// length, gamma and the quarter wavelength.
py::dict run_ensemble(const Array<double>& xy, double years, const meander::Options& base,
                      const std::vector<std::array<double, 4>>& draws, std::size_t members,
                      double cell_size, const Array<double>& probes,
                      const std::vector<std::vector<Array<double>>>& places,
                      const std::vector<double>& times, py::handle report) {
  const auto options_of = [&](std::size_t member) {
    meander::Options options = base;
    const auto [rate, decay, gamma, quarter] =
        draws.at(member % std::max<std::size_t>(draws.size(), 1));
    options.migration_rate *= rate;
    options.decay_length *= decay;
    options.gamma *= gamma;
    if (options.quarter_wavelength) *options.quarter_wavelength *= quarter;
    options.seed = (base.seed << 20U) + member;
    return options;
  };
  meander::Ensemble ensemble{members, options_of, cell_size, to_line(probes), {}, times};
  for (const auto& parts : places) {
    meander::Site& site = ensemble.sites.emplace_back();
    for (const Array<double>& part : parts) site.parts.push_back(to_line(part));
  }
  meander::Forecast found = without_gil([&, line = to_line(xy), progress = to_progress(report)] {
    return forecast(line, years, ensemble, progress);
  });
  std::vector<double> sites;
  for (const auto& [x, y, along, time, probability] : found.sites)
    sites.insert(sites.end(), {x, y, along, time, probability});
  py::dict fields = map_fields(found.window);
  fields["probability"] = to_array(std::move(found.probability));
  fields["arrival"] = to_array(std::move(found.arrival));
  fields["sites"] = to_array(std::move(sites));
  fields["left_share"] = to_array(std::move(found.left_share));
  fields["reached"] = to_array(std::move(found.reached));
  fields["cutoff_count"] = found.cutoff_count;
  return fields;
}

void bind_floodplain(py::module_& module) {
  module.def("floodplain", &map_floodplain);
  module.def("forecast", &run_ensemble);
}

const Area floodplain_area("meander", bind_floodplain);

}  // namespace
}  // namespace thalweg::bindings
