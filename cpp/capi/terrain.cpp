#include "thalweg/terrain.hpp"

#include <cmath>
#include <utility>

#include "arguments.hpp"
#include "handles.hpp"

using namespace thalweg;
using namespace thalweg::capi;

template <>
thalweg_terrain_options capi::defaults() {
  const terrain::Options ground;
  const terrain::GrowthOptions growth;
  thalweg_terrain_options options{};
  options.rows = ground.rows;
  options.columns = ground.columns;
  options.base_level = ground.base_level;
  options.gradient_exponent = ground.gradient_exponent;
  options.sidewall_slope = ground.sidewall_slope;
  options.sidewall_spread = ground.sidewall_spread;
  options.width_exponent = ground.width_exponent;
  options.stream_tension = ground.stream_tension;
  options.ridge_tension = ground.ridge_tension;
  options.roughness = ground.roughness;
  options.junction = growth.junction;
  options.junction_spread = growth.junction_spread;
  options.extension = growth.extension;
  options.extension_spread = growth.extension_spread;
  options.obtuse_bias = growth.obtuse_bias;
  options.alternation = growth.alternation;
  options.gradient = options.source_width = options.maintenance = unset;
  options.outlet_x = options.outlet_y = unset;
  return options;
}

namespace {

terrain::Options ground_options(const thalweg_terrain_options& given) {
  terrain::Options core;
  core.rows = given.rows;
  core.columns = given.columns;
  core.seed = given.seed;
  core.base_level = given.base_level;
  core.gradient = if_set(given.gradient);
  core.gradient_exponent = given.gradient_exponent;
  core.sidewall_slope = given.sidewall_slope;
  core.sidewall_spread = given.sidewall_spread;
  core.source_width = if_set(given.source_width);
  core.width_exponent = given.width_exponent;
  core.stream_tension = given.stream_tension;
  core.ridge_tension = given.ridge_tension;
  core.roughness = given.roughness;
  return core;
}

terrain::GrowthOptions growth_options(const thalweg_terrain_options& given) {
  terrain::GrowthOptions core;
  core.maintenance = if_set(given.maintenance);
  core.junction = given.junction;
  core.junction_spread = given.junction_spread;
  core.extension = given.extension;
  core.extension_spread = given.extension_spread;
  core.obtuse_bias = given.obtuse_bias;
  core.alternation = given.alternation;
  if (std::isnan(given.outlet_x) != std::isnan(given.outlet_y))
    fail("set both outlet_x and outlet_y, or neither");
  if (!std::isnan(given.outlet_x)) core.outlet = line_of(&given.outlet_x, &given.outlet_y, 1);
  return core;
}

thalweg_result result_of(terrain::Terrain land) {
  thalweg_network network = network_of(std::move(land.network));
  network.elevation = std::move(land.elevation);
  network.width = std::move(land.width);
  thalweg_result made;
  made.add_network(std::move(network));
  made.basin = std::move(land.basin);
  made.add("heights", std::move(land.heights));
  made.add_count("rows", land.window.rows);
  made.add_count("columns", land.window.columns);
  made.add_number("cell_size", land.window.cell_size);
  made.add_number("left", land.window.left);
  made.add_number("top", land.window.top);
  made.add_count("straight_links", land.safeguards.straight_links);
  made.add_count("lowered_nodes", land.safeguards.lowered_nodes);
  made.add_count("closed_outlets", land.safeguards.closed_outlets);
  return made;
}

}  // namespace

int thalweg_terrain_options_init(thalweg_terrain_options* options, size_t size) {
  return initialise("options", options, size);
}

int thalweg_terrain_generate(const thalweg_polygon* outline, const thalweg_terrain_options* options,
                             thalweg_result** result) {
  return create("result", result, [&] {
    const auto given = completed("options", options);
    const std::vector<Polyline> rings = polygon_or_none(outline).rings;
    if (rings.size() > 1) fail("outline must have one ring, not " + std::to_string(rings.size()));
    return result_of(terrain::generate(
        rings.empty() ? Polyline{} : rings.front(),
        line_of(given.trunk_x, given.trunk_y, given.trunk_count, "trunk_"), growth_options(given),
        ground_options(given), progress_of(given.progress, given.progress_data)));
  });
}

int thalweg_terrain_from_network(const thalweg_network* network, const thalweg_polygon* basin,
                                 const thalweg_terrain_options* options, thalweg_result** result) {
  return create("result", result, [&] {
    const thalweg_network& streams = required("network", network);
    const auto given = completed("options", options);
    return result_of(terrain::from_network(streams.network, polygon_or_none(basin),
                                           {streams.elevation, {}}, ground_options(given),
                                           progress_of(given.progress, given.progress_data)));
  });
}
