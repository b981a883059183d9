#include "thalweg/measure.hpp"

#include <utility>

#include "arguments.hpp"
#include "handles.hpp"

using namespace thalweg;
using namespace thalweg::capi;

template <>
thalweg_measure_options capi::defaults() {
  const MeasureOptions core;
  thalweg_measure_options options{};
  options.z = core.z;
  options.angle_length = unset;
  options.smallest_hack_area = core.hack_range.smallest;
  options.largest_hack_area = core.hack_range.largest;
  return options;
}

namespace {

thalweg_result result_of(Measures found) {
  thalweg_result made;
  for (const auto& [name, each] : found.values) {
    if (each.value) {
      made.add_number(name, *each.value);
    } else {
      made.add_undefined(name, each.reason);
    }
  }
  made.add("stream_counts", std::move(found.orders.counts));
  made.add("mean_lengths", std::move(found.orders.mean_lengths));
  made.add("mean_areas", std::move(found.orders.mean_areas));
  made.add("junction_node", std::move(found.junctions.node));
  made.add("junction_ratio", std::move(found.junctions.ratio));
  made.add("junction_large", std::move(found.junctions.large));
  made.add("junction_small", std::move(found.junctions.small));
  made.add("hack_area", std::move(found.hack.x));
  made.add("hack_length", std::move(found.hack.y));
  made.add("exceedance_area", std::move(found.exceedance.x));
  made.add("exceedance_fraction", std::move(found.exceedance.y));
  made.add("width_function_distance", std::move(found.width_function.x));
  made.add("width_function_count", std::move(found.width_function.y));
  return made;
}

}  // namespace

int thalweg_measure_options_init(thalweg_measure_options* options, size_t size) {
  return initialise("options", options, size);
}

int thalweg_measure(const thalweg_network* network, const thalweg_polygon* basin,
                    const thalweg_measure_options* options, thalweg_result** result) {
  return create("result", result, [&] {
    const auto given = completed("options", options);
    MeasureOptions core;
    core.basin = polygon_or_none(basin);
    core.area = required("network", network).area;
    core.z = given.z;
    core.angle_length = if_set(given.angle_length);
    core.hack_range = {given.smallest_hack_area, given.largest_hack_area};
    return result_of(
        measure(network->network, core, progress_of(given.progress, given.progress_data)));
  });
}

int thalweg_measure_line(const double* x, const double* y, size_t count, thalweg_result** result) {
  return create("result", result, [&] {
    const Polyline line = line_of(x, y, count);
    thalweg_result made;
    made.add_number("length", length(line));
    made.add_number("sinuosity", sinuosity(line));
    made.add("curvature", curvature(line));
    return made;
  });
}
