// This test finds data races when it runs under the thread sanitizer.
#include <doctest/doctest.h>

#include <array>
#include <cmath>
#include <thread>
#include <vector>

#include "thalweg/drainage.hpp"
#include "thalweg/floodplain.hpp"
#include "thalweg/measure.hpp"
#include "thalweg/relief.hpp"
#include "thalweg/seepage.hpp"
#include "thalweg/skeleton.hpp"
#include "thalweg/terrain.hpp"

namespace {

template <class Values>
double sum_of_numbers(const Values& values) {
  double sum = 0.0;
  for (const auto value : values) {
    if (!std::isnan(static_cast<double>(value))) sum += static_cast<double>(value);
  }
  return sum;
}

/// Returns a figure from every model. All callers use the same `land` and `banks`.
std::vector<double> run_every_model(const thalweg::terrain::Terrain& land,
                                    const thalweg::meander::Options& banks) {
  using namespace thalweg;
  const auto member = [&](std::size_t k) {
    meander::Options options = banks;
    options.seed = k;
    return options;
  };
  const meander::Forecast hazard =
      meander::forecast(meander::straight_channel(6000.0), 150.0, {6, member, 60.0, {}});

  const std::vector<std::uint8_t> square(400, 1);
  const drainage::Grid grid = drainage::capture(drainage::grow(square, 20)).grid;
  drainage::AnnealOptions cooling;
  cooling.sweeps = 10;
  drainage::RelaxOptions few;
  few.max_steps = 5;

  seepage::Domain domain;
  domain.outline = {{{{-1.0, 1.0, 1.0, -1.0}, {-0.1, -0.1, 2.0, 2.0}}}};
  seepage::Streams stream;
  stream.network = {{{0.0, 0.0, 0.2}, {0.0, 0.5, 1.0}}, Forest({-1, 0, 1})};

  terrain::Options small;
  small.rows = small.columns = 200;
  const terrain::Scene scene{land.window, land.heights, &land.network, land.width};
  MeasureOptions within;
  within.basin = land.basin;
  return {
      sum_of_numbers(hazard.probability),
      drainage::anneal(grid, cooling).history.back(),
      drainage::relax(land.network, few).history.back(),
      sum_of_numbers(seepage::regrow(stream, domain, {0.5, 1.0, 2.0}, 0.1, 1e-2).by_eta[1].beta),
      sum_of_numbers(skeleton::channel_network({square, 20}).width),
      sum_of_numbers(terrain::from_network(land.network, land.basin, {}, small).heights),
      sum_of_numbers(land.surface(land.network.points)),
      sum_of_numbers(terrain::view(scene, {.width = 160, .height = 100})),
      sum_of_numbers(measure(land.network, within).hack.x),
  };
}

}  // namespace

TEST_CASE("every model runs on many threads at once with the bits of one") {
  using namespace thalweg;
  terrain::GrowthOptions growth;
  growth.maintenance = 1500.0;
  terrain::Options options;
  options.rows = options.columns = 100;
  const terrain::Terrain land = terrain::generate({}, {}, growth, options);
  meander::Options banks;
  banks.bank_variation = 0.3;
  banks.chute_rate = 0.05;
  const Polygon clay{{Polyline{{0.0, 2000.0, 0.0}, {-500.0, 0.0, 500.0}}}};
  banks.erodibility = meander::erodibility_of(std::vector{clay}, {0.5});

  std::array<std::vector<double>, 3> figures;
  std::vector<std::thread> threads;
  threads.reserve(figures.size());
  for (std::size_t k = 0; k < figures.size(); ++k) {
    threads.emplace_back([&, k] {
      limit_threads(k + 1);
      figures[k] = run_every_model(land, banks);
    });
  }
  for (std::thread& thread : threads) thread.join();
  CHECK(figures[0] == figures[1]);
  CHECK(figures[0] == figures[2]);
  for (const double figure : figures[0]) CHECK(figure != 0.0);
}
