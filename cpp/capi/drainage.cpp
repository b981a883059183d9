#include "thalweg/drainage.hpp"

#include <cmath>
#include <utility>

#include "arguments.hpp"
#include "handles.hpp"

using namespace thalweg;
using namespace thalweg::capi;

template <>
thalweg_drainage_grow_options capi::defaults() {
  return {};
}

template <>
thalweg_drainage_capture_options capi::defaults() {
  const drainage::RelaxOptions core;
  thalweg_drainage_capture_options options{};
  options.z = core.hydrology.z;
  options.gradient = core.gradient;
  return options;
}

template <>
thalweg_drainage_anneal_options capi::defaults() {
  const drainage::AnnealOptions core;
  thalweg_drainage_anneal_options options{};
  options.gamma = core.gamma;
  options.sweeps = static_cast<std::int64_t>(core.sweeps);
  options.temperature = core.temperature;
  options.max_inflows = unset_integer;
  options.gradient = drainage::RelaxOptions{}.gradient;
  return options;
}

template <>
thalweg_drainage_relax_options capi::defaults() {
  const drainage::RelaxOptions core;
  thalweg_drainage_relax_options options{};
  options.z = core.hydrology.z;
  options.alpha = core.hydrology.alpha;
  options.relaxation = core.relaxation;
  options.tolerance = core.tolerance;
  options.max_steps = static_cast<std::int64_t>(core.max_steps);
  options.anchor = core.anchor ? 1 : 0;
  options.gradient = core.gradient;
  options.source_discharge = options.stream_spacing = unset;
  return options;
}

namespace {

drainage::Grid d8_grid(const thalweg_network& network) {
  if (network.is_on_random_lattice) fail("the network is on a random lattice, and not on a grid");
  if (network.directions.empty()) {
    fail(
        "the network doesn't cover a grid: make one with thalweg_drainage_grow or "
        "thalweg_network_from_d8");
  }
  return {network.directions, network.grid.columns, network.is_periodic, network.grid.cell_width,
          network.grid.cell_height};
}

thalweg_result result_of(thalweg_network network, std::vector<double> history,
                         drainage::Stop reason) {
  thalweg_result made;
  made.add_network(std::move(network));
  made.add("history", std::move(history));
  made.add_text("reason", name_of(reason));
  return made;
}

thalweg_result rerouted(const thalweg_grid& grid, drainage::GridRun run, double z,
                        double gradient) {
  thalweg_network after = network_of(grid, run.grid.codes, run.grid.periodic);
  after.elevation = drainage::elevation(run.grid, z, gradient);
  thalweg_result made = result_of(std::move(after), std::move(run.history), run.reason);
  made.add_count("reroutings", run.reroutings);
  return made;
}

thalweg_network on_random_lattice(Network network, double spacing) {
  thalweg_network made = network_of(std::move(network));
  made.is_on_random_lattice = true;
  made.cell_size = spacing;
  made.area = accumulate(made.network.forest);
  for (double& area : made.area) area *= spacing * spacing;
  return made;
}

}  // namespace

int thalweg_drainage_grow_options_init(thalweg_drainage_grow_options* options, size_t size) {
  return initialise("options", options, size);
}

int thalweg_drainage_grow(const thalweg_grid* grid, const uint8_t* mask, size_t count,
                          const thalweg_drainage_grow_options* options, thalweg_network** network) {
  return create("network", network, [&] {
    const thalweg_grid cells = grid_of(grid, count);
    const auto inside = span_of("mask", mask, count);
    const auto given = completed("options", options);
    const Progress progress = progress_of(given.progress, given.progress_data);
    drainage::GrowOptions core;
    for (const Index outlet : span_of("outlets", given.outlets, given.outlet_count))
      core.outlets.push_back(cell_of("an outlet", outlet, count));
    core.periodic = flag("periodic", given.periodic);
    core.seed = given.seed;
    if (!flag("random_lattice", given.random_lattice)) {
      return network_of(cells, drainage::grow(inside, cells.columns, core, progress).codes,
                        core.periodic);
    }
    Network grown = drainage::grow_on_points(inside, cells.columns, core,
                                             cells.cell_width / cells.cell_height, progress);
    grown.points = located(cells, std::move(grown.points));
    return on_random_lattice(std::move(grown), std::sqrt(cells.cell_width * cells.cell_height));
  });
}

int thalweg_drainage_capture_options_init(thalweg_drainage_capture_options* options, size_t size) {
  return initialise("options", options, size);
}

int thalweg_drainage_capture(const thalweg_network* network,
                             const thalweg_drainage_capture_options* options,
                             thalweg_result** result) {
  return create("result", result, [&] {
    const thalweg_network& before = required("network", network);
    const auto given = completed("options", options);
    const Progress progress = progress_of(given.progress, given.progress_data);
    detail::require_positive("gradient", given.gradient);
    if (!before.is_on_random_lattice) {
      return rerouted(before.grid, drainage::capture(d8_grid(before), given.z, progress), given.z,
                      given.gradient);
    }
    drainage::PointRun run =
        drainage::capture_on_points(before.network, before.cell_size, given.z, progress);
    thalweg_network after =
        on_random_lattice({before.network.points, run.forest}, before.cell_size);
    after.elevation = std::move(run.elevation);
    for (double& height : after.elevation) height *= given.gradient;
    thalweg_result made =
        result_of(std::move(after), std::move(run.history), drainage::Stop::converged);
    made.add_count("reroutings", run.reroutings);
    return made;
  });
}

int thalweg_drainage_anneal_options_init(thalweg_drainage_anneal_options* options, size_t size) {
  return initialise("options", options, size);
}

int thalweg_drainage_anneal(const thalweg_network* network,
                            const thalweg_drainage_anneal_options* options,
                            thalweg_result** result) {
  return create("result", result, [&] {
    const thalweg_network& before = required("network", network);
    const auto given = completed("options", options);
    detail::require_positive("gradient", given.gradient);
    drainage::AnnealOptions core;
    core.gamma = given.gamma;
    core.sweeps = whole("sweeps", given.sweeps);
    core.temperature = given.temperature;
    core.seed = given.seed;
    core.max_inflows = if_set("max_inflows", given.max_inflows);
    const Progress progress = progress_of(given.progress, given.progress_data);
    return rerouted(before.grid, drainage::anneal(d8_grid(before), core, progress),
                    given.gamma - 1.0, given.gradient);
  });
}

int thalweg_drainage_relax_options_init(thalweg_drainage_relax_options* options, size_t size) {
  return initialise("options", options, size);
}

int thalweg_drainage_relax(const thalweg_network* network,
                           const thalweg_drainage_relax_options* options, thalweg_result** result) {
  return create("result", result, [&] {
    const thalweg_network& before = required("network", network);
    const auto given = completed("options", options);
    drainage::RelaxOptions core;
    double& source = core.hydrology.source_discharge.front();
    source = if_set(given.source_discharge)
                 .value_or(given.alpha == 0.0 ? 1.0 : source * given.alpha * before.cell_size);
    core.hydrology.z = given.z;
    core.hydrology.alpha = given.alpha;
    core.published = flag("published", given.published);
    core.relaxation = given.relaxation;
    core.tolerance = given.tolerance;
    core.max_steps = whole("max_steps", given.max_steps);
    core.anchor = flag("anchor", given.anchor);
    core.stream_spacing = if_set(given.stream_spacing);
    core.gradient = given.gradient;
    core.area = before.area;
    drainage::Relaxation run =
        drainage::relax(before.network, core, progress_of(given.progress, given.progress_data));
    thalweg_network after = network_of(std::move(run.network));
    after.elevation = std::move(run.elevation);
    after.area = std::move(run.area);
    thalweg_result made = result_of(std::move(after), std::move(run.history), run.reason);
    made.add("discharge", std::move(run.discharge));
    return made;
  });
}
