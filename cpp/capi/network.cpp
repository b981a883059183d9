#include "thalweg/network.hpp"

#include <cmath>
#include <utility>

#include "arguments.hpp"
#include "handles.hpp"
#include "network/checks.hpp"

using namespace thalweg;
using namespace thalweg::capi;

namespace {

/// Moves each node by whole periods, so that a stream that crosses an edge stays in one piece.
void unwrap(std::vector<double>& positions, const Forest& forest, std::size_t period) {
  std::vector<double> jumps(forest.size());
  for (std::size_t node = 0; node < forest.size(); ++node) {
    const Index receiver = forest.receiver()[node];
    const double step = receiver < 0 ? 0.0 : positions[receiver] - positions[node];
    if (std::abs(step) > 1.0) jumps[node] = std::copysign(static_cast<double>(period), step);
  }
  jumps = sum_to_outlet(forest, std::move(jumps));
  for (std::size_t node = 0; node < forest.size(); ++node) positions[node] += jumps[node];
}

thalweg_network network_at(const thalweg_grid& grid, Part cells, Polyline positions) {
  thalweg_network made = network_of({located(grid, std::move(positions)), cells.forest});
  made.cell = std::move(cells.origin);
  made.cell_size = std::sqrt(grid.cell_width * grid.cell_height);
  return made;
}

std::vector<double>& node_values(thalweg_network& network, const std::string& name) {
  if (name == "area") return network.area;
  if (name == "elevation") return network.elevation;
  if (name == "width") return network.width;
  if (name == "age") return network.age;
  fail("name must be area, elevation, width or age, not \"" + name + '"');
}

}  // namespace

thalweg_network capi::network_of(Network network) {
  thalweg_network made;
  made.network = std::move(network);
  return made;
}

thalweg_network capi::network_of(const thalweg_grid& grid, Part cells) {
  Polyline positions = centres(grid, cells.origin);
  return network_at(grid, std::move(cells), std::move(positions));
}

thalweg_network capi::network_of(const thalweg_grid& grid, std::vector<std::uint8_t> directions,
                                 bool is_periodic) {
  Part cells = from_d8(directions, grid.columns, is_periodic);
  Polyline positions = centres(grid, cells.origin);
  if (is_periodic) {
    unwrap(positions.x, cells.forest, grid.columns);
    unwrap(positions.y, cells.forest, grid.rows);
  }
  thalweg_network made = network_at(grid, std::move(cells), std::move(positions));
  made.area = accumulate(made.network.forest,
                         std::vector(made.cell.size(), grid.cell_width * grid.cell_height));
  made.grid = grid;
  made.directions = std::move(directions);
  made.is_periodic = is_periodic;
  return made;
}

int thalweg_network_create(const double* x, const double* y, const int32_t* receiver, size_t count,
                           thalweg_network** network) {
  return create("network", network, [&] {
    Polyline points = line_of(x, y, count);
    Forest forest(vector_of("receiver", receiver, count));
    thalweg_network made = network_of({std::move(points), std::move(forest)});
    detail::require_network(made.network);
    return made;
  });
}

int thalweg_network_from_d8(const thalweg_grid* grid, const uint8_t* directions, size_t count,
                            thalweg_network** network) {
  return create("network", network, [&] {
    const thalweg_grid cells = grid_of(grid, count);
    return network_of(cells, vector_of("directions", directions, count), false);
  });
}

int thalweg_network_set(thalweg_network* network, const char* name, const double* values,
                        size_t count) {
  return guarded([&] {
    require_pointer("name", name);
    std::vector<double>& target = node_values(required("network", network), name);
    detail::require_one_each(name, count, network->network.forest);
    std::vector<double> copy = vector_of("values", values, count);
    const double most = std::numeric_limits<double>::max();
    const double least = &target == &network->elevation ? -most : 0.0;
    for (const double value : copy) detail::require_within(name, value, least, most);
    target = std::move(copy);
  });
}

int thalweg_network_describe(const thalweg_network* network, thalweg_result** result) {
  return create("result", result, [&] {
    const Network& streams = required("network", network).network;
    thalweg_result made;
    made.add_network(*network);
    made.add("strahler", strahler(streams.forest));
    made.add("shreve", shreve(streams.forest));
    made.add("distance_to_outlet", distance_to_outlet(streams));
    made.add("main_stem", streams.forest.size() == 0 ? std::vector<Index>{} : main_stem(streams));
    return made;
  });
}

void thalweg_network_free(thalweg_network* network) { destroy(network); }
