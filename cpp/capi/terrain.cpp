#include "thalweg/terrain.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "arguments.hpp"
#include "handles.hpp"
#include "thalweg/landscape.hpp"

using namespace thalweg;
using namespace thalweg::capi;

template <>
thalweg_terrain_landform capi::defaults() {
  const terrain::Landform core;
  thalweg_terrain_landform landform{};
  landform.rise_exponent = core.rise_exponent;
  landform.profile_exponent = core.profile_exponent;
  landform.resolution = landform.mean_rise = landform.crest_length = unset;
  landform.floor_width = landform.hypsometric_integral = unset;
  return landform;
}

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
  if (given.landform == nullptr) core.maintenance = if_set(given.maintenance);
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

terrain::Landform landform_of(const thalweg_terrain_options& options) {
  const auto given = completed("landform", options.landform);
  terrain::Landform core;
  if (given.slope_count != 0 && given.slope_count != core.slopes.size())
    fail("slope_count must be 0 or 5, not " + std::to_string(given.slope_count));
  std::ranges::copy(span_of("slopes", given.slopes, given.slope_count), core.slopes.begin());
  core.maintenance = if_set(options.maintenance);
  core.resolution = if_set(given.resolution);
  core.mean_rise = if_set(given.mean_rise);
  core.rise_exponent = given.rise_exponent;
  core.profile_exponent = given.profile_exponent;
  core.crest_length = if_set(given.crest_length);
  core.floor_width = if_set(given.floor_width);
  core.hypsometric_integral = if_set(given.hypsometric_integral);
  return core;
}

/// Takes the result of either style.
template <class Land>
thalweg_result result_of_terrain(Land land) {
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

int thalweg_terrain_landform_init(thalweg_terrain_landform* landform, size_t size) {
  return initialise("landform", landform, size);
}

int thalweg_terrain_options_init(thalweg_terrain_options* options, size_t size) {
  return initialise("options", options, size);
}

int thalweg_terrain_generate(const thalweg_polygon* outline, const thalweg_terrain_options* options,
                             thalweg_result** result) {
  return create("result", result, [&] {
    const auto given = completed("options", options);
    const std::vector<Polyline> rings = polygon_or_none(outline).rings;
    if (rings.size() > 1) fail("outline must have one ring, not " + std::to_string(rings.size()));
    const Polyline ring = rings.empty() ? Polyline{} : rings.front();
    const Polyline trunk = line_of(given.trunk_x, given.trunk_y, given.trunk_count, "trunk_");
    const terrain::GrowthOptions growth = growth_options(given);
    const terrain::Options ground = ground_options(given);
    const Progress progress = progress_of(given.progress, given.progress_data);
    if (given.landform == nullptr)
      return result_of_terrain(terrain::generate(ring, trunk, growth, ground, progress));
    return result_of_terrain(
        terrain::generate_landscape(ring, trunk, growth, landform_of(given), ground, progress));
  });
}

int thalweg_terrain_from_network(const thalweg_network* network, const thalweg_polygon* basin,
                                 const thalweg_terrain_options* options, thalweg_result** result) {
  return create("result", result, [&] {
    const thalweg_network& streams = required("network", network);
    const auto given = completed("options", options);
    const Polygon outline = polygon_or_none(basin);
    const terrain::Options ground = ground_options(given);
    const Progress progress = progress_of(given.progress, given.progress_data);
    if (given.landform == nullptr) {
      return result_of_terrain(terrain::from_network(streams.network, outline,
                                                     {streams.elevation, {}}, ground, progress));
    }
    return result_of_terrain(terrain::landscape_from_network(
        streams.network, outline, streams.elevation, landform_of(given), ground, progress));
  });
}
