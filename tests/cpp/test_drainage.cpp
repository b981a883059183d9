#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

#include "core/elementary.hpp"
#include "core/random.hpp"
#include "geometry/point.hpp"
#include "thalweg/drainage.hpp"

using namespace thalweg;
using namespace thalweg::detail;

TEST_CASE("vector powers agree with the c library") {
  Random random(0);
  std::vector<double> bases(1000);
  for (double& base : bases) base = std::exp(random.uniform(-30.0, 30.0));
  for (const double exponent : {-3.0, -0.37, 0.0, 0.5, 0.9, 1.0, 5.0}) {
    std::vector<double> powers(bases.size());
    math::raise(bases, exponent, powers);
    for (std::size_t i = 0; i < bases.size(); ++i) {
      CHECK(std::abs(powers[i] / std::pow(bases[i], exponent) - 1.0) <= 1e-13);
    }
  }
}

TEST_CASE("capture on many tiles has the same bits on any number of threads") {
  constexpr std::size_t side = 170;
  const std::vector<std::uint8_t> mask(side * side, 1);
  const drainage::Grid grid = drainage::grow(mask, side);
  const Network points = drainage::grow_on_points(mask, side, {{side / 2}});
  const auto histories = [&](std::size_t threads) {
    const std::size_t before = limit_threads(threads);
    const std::pair both(drainage::capture(grid).history,
                         drainage::capture_on_points(points, 1.0).history);
    limit_threads(before);
    return both;
  };
  const auto serial = histories(1);
  CHECK(serial == histories(3));
  CHECK(std::ranges::is_sorted(serial.second, std::greater{}));
  CHECK(serial.second.back() < 0.9 * serial.second.front());
}

TEST_CASE("every drainage model lowers power on ragged masks") {
  constexpr std::size_t side = 14;
  for (std::uint64_t seed = 0; seed < 30; ++seed) {
    Random random(seed);
    std::vector<std::uint8_t> mask(side * side, 1);
    for (int hole = 0; hole < 30; ++hole) mask[1 + random.below(side * side - 1)] = 0;
    const drainage::Grid grown = drainage::grow(mask, side, {{0}, seed % 3 == 0, true, seed});
    drainage::AnnealOptions cooling;
    cooling.sweeps = 20;
    cooling.temperature = 0.0;
    for (const auto& run : {drainage::capture(grown), drainage::anneal(grown, cooling)}) {
      CHECK(std::ranges::is_sorted(run.history, std::greater{}));
    }
    if (grown.periodic) continue;

    const Part part = from_d8(grown.codes, side);
    Network network{{}, part.forest};
    for (const Index cell : part.origin) {
      append(network.points, {std::fmod(cell, side), std::floor(cell / double{side})});
    }
    drainage::RelaxOptions options;
    options.published = seed % 2 == 0;
    if (!options.published) options.stream_spacing = 1.0;
    const drainage::Relaxation run = drainage::relax(network, options);
    CHECK(run.history.back() <= run.history.front());
    CHECK((std::abs(drainage::power(run.network).total / (run.history.back() + 1e-300) - 1.0) <=
               1e-9 ||
           network.forest.size() == 1));
  }
}
