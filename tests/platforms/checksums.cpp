// Prints a checksum of the bits of each model's results. `make platforms` compares these between
// processors and systems.
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <iostream>
#include <limits>
#include <span>
#include <string>
#include <thalweg/drainage.hpp>
#include <thalweg/floodplain.hpp>
#include <thalweg/flow.hpp>
#include <thalweg/landscape.hpp>
#include <thalweg/meander.hpp>
#include <thalweg/measure.hpp>
#include <thalweg/seepage.hpp>
#include <thalweg/skeleton.hpp>
#include <thalweg/stratigraphy.hpp>
#include <thalweg/terrain.hpp>
#include <type_traits>
#include <vector>

namespace tw = thalweg;

namespace {

/// Prints the count of the values and their FNV-1a hash. The sign of a NaN is left out, since
/// IEEE 754 leaves it to the processor.
template <class Value>
void print(const std::string& name, const std::vector<Value>& values) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (Value value : values) {
    if constexpr (std::is_floating_point_v<Value>) {
      if (std::isnan(value)) value = std::numeric_limits<Value>::quiet_NaN();
    }
    for (const std::byte byte : std::as_bytes(std::span(&value, 1))) {
      hash = (hash ^ std::to_integer<std::uint64_t>(byte)) * 0x100000001b3;
    }
  }
  std::cout << name << ' ' << values.size() << ' ' << hash << '\n';
}

void print(const std::string& name, const tw::Polyline& line) {
  print(name + ".x", line.x);
  print(name + ".y", line.y);
}

void meander() {
  tw::meander::Options options;
  options.ends = tw::meander::Ends::perturbed;
  options.chute_rate = 0.02;
  options.bank_variation = 0.3;
  options.seed = 1;
  const auto run = tw::meander::simulate(tw::meander::straight_channel(20000.0), 500.0, options);
  print("meander.line", run.lines.back());
  print("meander.sinuosity", run.history.sinuosity);

  const auto plain = tw::meander::floodplain(run, options, 100.0);
  print("meander.floodplain", plain.age);

  tw::meander::StratigraphyOptions deposition;
  deposition.aggradation = {{0.0, 0.005}};
  const tw::meander::Stratigraphy strata(tw::meander::replay(run, options, deposition, 100.0),
                                         deposition);
  const auto maps = strata.maps(plain.window);
  print("stratigraphy.surface", maps.surface);
  print("stratigraphy.sand", maps.sand_thickness);

  tw::meander::Ensemble ensemble;
  ensemble.members = 8;
  ensemble.cell_size = 100.0;
  ensemble.options = [&options](std::size_t member) {
    auto own = options;
    own.seed = member;
    return own;
  };
  print("forecast.probability",
        tw::meander::forecast(run.lines.back(), 20.0, ensemble).probability);
}

void drainage() {
  const std::size_t side = 96;
  const std::vector<std::uint8_t> mask(side * side, 1);
  tw::drainage::GrowOptions options;
  options.outlets = {side / 2};
  options.seed = 1;
  const auto grown = tw::drainage::grow(mask, side, options);
  const auto captured = tw::drainage::capture(grown);
  print("capture.codes", captured.grid.codes);
  print("capture.power", captured.history);

  tw::drainage::AnnealOptions schedule;
  schedule.sweeps = 100;
  const auto annealed = tw::drainage::anneal(grown, schedule);
  print("anneal.codes", annealed.grid.codes);
  print("anneal.energy", annealed.history);

  options.outlets = {12};
  const auto network = tw::drainage::grow_on_points(std::span(mask).first(576), 24, options);
  print("capture_on_points.power", tw::drainage::capture_on_points(network, 1.0).history);
  const auto relaxed = tw::drainage::relax(network);
  print("relax.points", relaxed.network.points);
  print("relax.power", relaxed.history);
}

void seepage() {
  tw::seepage::Domain box;
  box.outline.rings = {{{-1.0, 1.0, 1.0, -1.0}, {0.0, 0.0, 4.0, 4.0}}};
  box.boundaries = {{true, 0.0}, {}, {}, {}};
  tw::seepage::Streams stream;
  stream.network = {{{-0.2, -0.2}, {0.0, 0.05}}, tw::Forest({-1, 0})};
  tw::seepage::GrowOptions options;
  options.steps = 30;
  options.step = 0.025;
  options.branching = tw::seepage::Branching::a1;
  options.branch_at = 0.5;
  const auto grown = tw::seepage::grow(stream, box, options);
  print("seepage.points", grown.streams.network.points);
  const auto solution = tw::seepage::solve(grown.streams, box);
  print("seepage.a1", solution.a1);
  print("seepage.field", solution.field.values);
}

void skeleton() {
  tw::skeleton::BasinOptions options;
  options.random = true;
  const tw::Polygon basin{
      {tw::skeleton::fractal_basin(tw::skeleton::regular_polygon(5, 208.0), options)}};
  const tw::Window window{-256.0, 256.0, 1.0, 512, 512};
  const std::vector<std::uint8_t> mask = tw::rasterize(basin, window);
  const std::vector<std::uint8_t> square(9, 1);
  print("skeleton.subsets", tw::skeleton::subsets({mask, window.columns}, {square, 3}).cells);
  const auto channels = tw::skeleton::channel_network({mask, window.columns});
  print("skeleton.points", channels.network.points);
  print("skeleton.width", channels.width);
}

void route(std::vector<float> heights, std::size_t columns) {
  // Whole metres make flats, and the lowered cells make pits.
  for (float& height : heights) height = std::round(height);
  for (std::size_t cell = 0; cell < heights.size(); cell += 37) heights[cell] -= 50.0F;
  std::vector<float> surface(heights.size());
  std::vector<std::uint8_t> directions(heights.size());
  std::vector<double> area(heights.size());
  tw::flow::Grid grid;
  grid.columns = columns;
  for (const auto method : {tw::flow::Depressions::fill, tw::flow::Depressions::breach}) {
    tw::flow::route(heights, grid, {surface, directions, area}, {method});
    const std::string name = method == tw::flow::Depressions::fill ? "fill" : "breach";
    print(name + ".surface", surface);
    print(name + ".directions", directions);
    print(name + ".area", area);
  }
}

void terrain() {
  tw::terrain::Options options;
  options.rows = options.columns = 256;
  options.seed = 1;
  const auto land = tw::terrain::generate({}, {}, {}, options);
  print("terrain.points", land.network.points);
  print("terrain.heights", land.heights);
  print("terrain.natural", tw::terrain::generate_landscape({}, {}, {}, {}, options).heights);
  route(land.heights, options.columns);

  tw::MeasureOptions measure_options;
  measure_options.basin = land.basin;
  std::vector<double> values;
  for (const auto& entry : tw::measure(land.network, measure_options).values) {
    if (const auto& value = entry.second.value) values.push_back(*value);
  }
  print("measures", values);
}

}  // namespace

int main() {
  try {
    meander();
    drainage();
    seepage();
    skeleton();
    terrain();
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
