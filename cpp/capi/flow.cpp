#include "thalweg/flow.hpp"

#include <bit>
#include <utility>

#include "arguments.hpp"
#include "handles.hpp"

using namespace thalweg;
using namespace thalweg::capi;

static_assert(THALWEG_DEPRESSIONS_FILL == static_cast<int>(flow::Depressions::fill) &&
              THALWEG_DEPRESSIONS_BREACH == static_cast<int>(flow::Depressions::breach) &&
              THALWEG_DEPRESSIONS_KEEP == static_cast<int>(flow::Depressions::keep));

template <>
thalweg_flow_options capi::defaults() {
  thalweg_flow_options options{};
  options.depressions = static_cast<int>(flow::RouteOptions{}.depressions);
  return options;
}

namespace {

template <class Height>
int route_flow(const thalweg_grid* grid, const Height* heights, Height* surface,
               std::uint8_t* directions, double* area, std::size_t count,
               const thalweg_flow_options* options, thalweg_result** result) {
  const auto route = [&] {
    const thalweg_grid cells = grid_of(grid, count);
    const auto given = completed("options", options);
    flow::Grid sides{cells.columns, {cells.cell_width}, {cells.cell_height}};
    if (given.row_count > 0) {
      sides.cell_width = vector_of("cell_widths", given.cell_widths, given.row_count);
      sides.cell_height = vector_of("cell_heights", given.cell_heights, given.row_count);
    }
    const flow::Outputs<Height> outputs{span_of("surface", surface, count),
                                        span_of("directions", directions, count),
                                        span_of("area", area, count)};
    const flow::Report report =
        flow::route(span_of("heights", heights, count), sides, outputs,
                    {choice("depressions", given.depressions, flow::Depressions::keep)},
                    progress_of(given.progress, given.progress_data));
    thalweg_result made;
    made.add_count("valid_cells", report.valid_cells);
    made.add_count("changed_cells", report.changed_cells);
    made.add_count("flat_cells", report.flat_cells);
    made.add_number("largest_change", report.largest_change);
    return made;
  };
  return result == nullptr ? guarded(route) : create("result", result, route);
}

/// The core trusts the codes to be its own, but these have passed through the caller's hands.
std::span<const std::uint8_t> d8_codes(const std::uint8_t* directions, std::size_t count) {
  const auto codes = span_of("directions", directions, count);
  for (const std::uint8_t code : codes) {
    if (code != 0 && code != no_cell && !std::has_single_bit(code))
      fail("directions must be 0, 255 or a power of two, not " + std::to_string(code));
  }
  return codes;
}

Part upstream_of(const Part& streams, Index outlet) {
  std::vector<double> is_outlet;
  is_outlet.reserve(streams.origin.size());
  for (const Index cell : streams.origin) is_outlet.push_back(cell == outlet ? 1.0 : 0.0);
  std::vector<std::uint8_t> keep;
  for (const double passes : sum_to_outlet(streams.forest, std::move(is_outlet)))
    keep.push_back(passes > 0.0 ? 1 : 0);
  Part kept = subset(streams.forest, keep);
  for (Index& origin : kept.origin) origin = streams.origin[origin];
  return kept;
}

}  // namespace

int thalweg_flow_options_init(thalweg_flow_options* options, size_t size) {
  return initialise("options", options, size);
}

int thalweg_flow_route(const thalweg_grid* grid, const double* heights, double* surface,
                       uint8_t* directions, double* area, size_t count,
                       const thalweg_flow_options* options, thalweg_result** result) {
  return route_flow(grid, heights, surface, directions, area, count, options, result);
}

int thalweg_flow_route_float(const thalweg_grid* grid, const float* heights, float* surface,
                             uint8_t* directions, double* area, size_t count,
                             const thalweg_flow_options* options, thalweg_result** result) {
  return route_flow(grid, heights, surface, directions, area, count, options, result);
}

int thalweg_flow_network(const thalweg_grid* grid, const uint8_t* directions, const double* area,
                         size_t count, double min_area, int64_t outlet, thalweg_network** network) {
  return create("network", network, [&] {
    const thalweg_grid cells = grid_of(grid, count);
    detail::require_within("min_area", min_area, 0.0, max_coordinate * max_coordinate);
    // A whole number of cells must be enough, however their areas were rounded in the sum.
    Part streams = flow::channels(d8_codes(directions, count), span_of("area", area, count),
                                  cells.columns, min_area * (1.0 - 1e-12));
    if (outlet != unset_integer) streams = upstream_of(streams, cell_of("outlet", outlet, count));
    if (streams.origin.empty()) {
      fail(std::string(outlet == unset_integer ? "no cell drains " : "the outlet doesn't drain ") +
           detail::show(min_area) + " m2: lower min_area");
    }
    thalweg_network made = network_of(cells, std::move(streams));
    for (const Index cell : made.cell) made.area.push_back(area[cell]);
    return made;
  });
}

int thalweg_flow_basin(const thalweg_grid* grid, const uint8_t* directions, size_t count,
                       int64_t outlet, thalweg_polygon** basin) {
  return create("basin", basin, [&] {
    const thalweg_grid cells = grid_of(grid, count);
    const auto codes = d8_codes(directions, count);
    const Index cell = cell_of("outlet", outlet, count);
    if (codes[cell] == no_cell) fail("the outlet, cell " + std::to_string(cell) + ", is missing");
    Polygon outline = flow::basin_outline(codes, cells.columns, cell);
    for (Polyline& ring : outline.rings) ring = located(cells, std::move(ring));
    return thalweg_polygon{std::move(outline)};
  });
}
