// This program runs each of thalweg's models, and prints a figure or two from each.
#include <algorithm>
#include <cstdint>
#include <exception>
#include <iomanip>
#include <iostream>
#include <string_view>
#include <thalweg/drainage.hpp>
#include <thalweg/meander.hpp>
#include <thalweg/measure.hpp>
#include <thalweg/seepage.hpp>
#include <thalweg/skeleton.hpp>
#include <thalweg/terrain.hpp>
#include <vector>

namespace tw = thalweg;

namespace {

void print(std::string_view name, double value) {
  std::cout << name << ' ' << std::setprecision(17) << value << '\n';
}

void meander() {
  tw::meander::Options options;
  // A band of clay crosses the valley.
  options.erodibility = [](double x, double) { return x > 8000.0 && x < 11000.0 ? 0.25 : 1.0; };
  tw::meander::Stepper river(tw::meander::straight_channel(20000.0, options.width, 1), options);

  const double years = 400.0;
  std::size_t cutoffs = 0;
  while (river.state().time + river.time_step() <= years) {
    river.step();
    cutoffs += river.take_cutoffs().size();
  }
  print("meander.sinuosity", tw::sinuosity(river.line_at(years)));
  print("meander.cutoffs", static_cast<double>(cutoffs));
}

void drainage() {
  const std::size_t side = 40;
  const std::vector<std::uint8_t> mask(side * side, 1);
  tw::drainage::GrowOptions options;
  options.outlets = {side / 2};
  options.seed = 1;
  const tw::drainage::GridRun run = tw::drainage::capture(tw::drainage::grow(mask, side, options));
  print("drainage.power", run.history.back());
}

void seepage() {
  tw::seepage::Domain box;
  box.outline.rings = {{{-1.0, 1.0, 1.0, -1.0}, {0.0, 0.0, 30.0, 30.0}}};
  // The bottom edge is held at zero (Dirichlet). A unit flux enters by the top, and none crosses
  // the sides (Neumann).
  box.boundaries = {{true, 0.0}, {}, {false, 1.0}, {}};
  box.recharge = 0.0;
  tw::seepage::Streams stream;
  stream.network = {{{-0.5, -0.5}, {0.0, 0.01}}, tw::Forest({-1, 0})};
  tw::seepage::GrowOptions options;
  options.length = 0.5;
  options.step = 0.025;
  const tw::seepage::Growth grown = tw::seepage::grow(stream, box, options);
  print("seepage.tip_x", grown.streams.network.points.x.back());
}

void skeleton() {
  const tw::Polygon basin{{tw::skeleton::fractal_basin(tw::skeleton::regular_polygon(5, 208.0))}};
  const tw::Window window{-256.0, 256.0, 1.0, 512, 512};
  const std::vector<std::uint8_t> mask = tw::rasterize(basin, window);
  const tw::Network network = tw::skeleton::channel_network({mask, window.columns}).network;
  print("skeleton.order", std::ranges::max(tw::strahler(network.forest)));
  print("skeleton.nodes", static_cast<double>(network.forest.size()));
}

void terrain() {
  tw::terrain::Options options;
  options.rows = options.columns = 128;
  options.seed = 1;
  const tw::terrain::Terrain land = tw::terrain::generate({}, {}, {}, options);
  print("terrain.highest_source", std::ranges::max(land.elevation));

  tw::MeasureOptions measure_options;
  measure_options.basin = land.basin;
  const tw::Measures measures = tw::measure(land.network, measure_options);
  for (const char* name : {"bifurcation_ratio", "hack_exponent"}) {
    if (const auto& value = measures.values.at(name).value) print(name, *value);
  }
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
