#include "thalweg/skeleton.hpp"

#include <array>
#include <cmath>
#include <utility>

#include "arguments.hpp"
#include "handles.hpp"

using namespace thalweg;
using namespace thalweg::capi;

template <>
thalweg_skeleton_basin_options capi::defaults() {
  thalweg_skeleton_basin_options options{};
  options.iterations = static_cast<std::int64_t>(skeleton::BasinOptions{}.iterations);
  return options;
}

template <>
thalweg_skeleton_element_options capi::defaults() {
  return {};
}

template <>
thalweg_skeleton_channel_options capi::defaults() {
  thalweg_skeleton_channel_options options{};
  options.outlet = unset_integer;
  options.prune = unset;
  return options;
}

namespace {

skeleton::Mask element_of(const thalweg_skeleton_element_options& given) {
  static constexpr std::array<std::uint8_t, 9> square{1, 1, 1, 1, 1, 1, 1, 1, 1};
  if (given.element == nullptr && given.element_rows == 0 && given.element_columns == 0)
    return {square, 3};
  constexpr double most = skeleton::max_element_side;
  detail::require_within("element_rows", static_cast<double>(given.element_rows), 1.0, most);
  detail::require_within("element_columns", static_cast<double>(given.element_columns), 1.0, most);
  return {span_of("element", given.element, given.element_rows * given.element_columns),
          given.element_columns};
}

}  // namespace

int thalweg_skeleton_basin_options_init(thalweg_skeleton_basin_options* options, size_t size) {
  return initialise("options", options, size);
}

int thalweg_skeleton_fractal_basin(size_t sides, double side,
                                   const thalweg_skeleton_basin_options* options,
                                   thalweg_polygon** basin) {
  return create("basin", basin, [&] {
    const auto given = completed("options", options);
    skeleton::BasinOptions core;
    core.iterations = whole("iterations", given.iterations);
    core.random = flag("random", given.random);
    core.seed = given.seed;
    if (given.generator_count > 0) {
      core.generator =
          line_of(given.generator_x, given.generator_y, given.generator_count, "generator_");
    }
    thalweg_polygon made;
    made.polygon.rings.push_back(
        skeleton::fractal_basin(skeleton::regular_polygon(sides, side), core));
    return made;
  });
}

int thalweg_skeleton_element_options_init(thalweg_skeleton_element_options* options, size_t size) {
  return initialise("options", options, size);
}

int thalweg_skeleton_skeletonize(const thalweg_grid* grid, const uint8_t* mask, size_t count,
                                 const thalweg_skeleton_element_options* options,
                                 thalweg_result** result) {
  return create("result", result, [&] {
    const thalweg_grid cells = grid_of(grid, count);
    const auto given = completed("options", options);
    skeleton::Subsets found =
        skeleton::subsets({span_of("mask", mask, count), cells.columns}, element_of(given),
                          progress_of(given.progress, given.progress_data));
    thalweg_result made;
    made.add("cell", std::move(found.cells));
    made.add("erosions", std::vector<Index>(found.n.begin(), found.n.end()));
    return made;
  });
}

int thalweg_skeleton_channel_options_init(thalweg_skeleton_channel_options* options, size_t size) {
  return initialise("options", options, size);
}

int thalweg_skeleton_channel_network(const thalweg_grid* grid, const uint8_t* mask, size_t count,
                                     const thalweg_skeleton_channel_options* options,
                                     thalweg_result** result) {
  return create("result", result, [&] {
    const thalweg_grid cells = grid_of(grid, count);
    const auto given = completed("options", options);
    skeleton::ChannelOptions core;
    core.axis = {if_set(given.prune), flag("fill_holes", given.fill_holes)};
    core.aspect = cells.cell_width / cells.cell_height;
    if (given.outlet != unset_integer)
      core.outlet = centres(cells, std::array{cell_of("outlet", given.outlet, count)});
    skeleton::Channels found =
        skeleton::channel_network({span_of("mask", mask, count), cells.columns}, core,
                                  progress_of(given.progress, given.progress_data));
    thalweg_network network =
        network_of({located(cells, std::move(found.network.points)), found.network.forest});
    network.width = std::move(found.width);
    network.area = std::move(found.area);
    for (double& width : network.width) width *= std::sqrt(cells.cell_width * cells.cell_height);
    for (double& area : network.area) area = area * cells.cell_width * cells.cell_height;
    thalweg_result made;
    made.add_network(std::move(network));
    made.add_count("loops_cut", found.loops_cut);
    return made;
  });
}
