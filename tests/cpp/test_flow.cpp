#include <doctest/doctest.h>

#include <cmath>
#include <limits>
#include <stdexcept>
#include <tuple>

#include "core/random.hpp"
#include "thalweg/flow.hpp"

namespace {

/// Makes whole-metre waves with noise and holes, so that flats and lakes span several tiles.
std::vector<float> wavy_dem(std::size_t rows, std::size_t columns, std::uint64_t seed) {
  thalweg::detail::Random random(seed);
  std::vector<float> heights;
  for (std::size_t row = 0; row < rows; ++row) {
    for (std::size_t column = 0; column < columns; ++column) {
      const double wave = std::sin(0.03 * static_cast<double>(row + seed)) +
                          std::cos(0.02 * static_cast<double>(column));
      const auto height = static_cast<float>(std::round(6 * wave) + (random.below(9) == 0 ? 2 : 0));
      heights.push_back(random.below(20000) == 0 ? std::numeric_limits<float>::infinity() : height);
    }
  }
  return heights;
}

}  // namespace

TEST_CASE("routing drains every cell, alike on any number of threads") {
  namespace flow = thalweg::flow;
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    const std::size_t rows = seed < 3 ? 450 : 1 + seed * seed % 7;
    const std::size_t columns = seed < 3 ? 600 : 1 + seed * 131 % 258;
    const std::vector<float> heights = wavy_dem(rows, columns, seed);
    const auto route = [&](std::size_t threads) {
      const std::size_t before = thalweg::limit_threads(threads);
      std::vector<float> surface(heights.size());
      std::vector<std::uint8_t> directions(heights.size());
      std::vector<double> area(heights.size());
      const flow::Report report =
          flow::route(heights, {.columns = columns}, {surface, directions, area},
                      {.depressions = static_cast<flow::Depressions>(seed % 3)});
      thalweg::limit_threads(before);
      double drained = 0.0;
      for (std::size_t cell = 0; cell < area.size(); ++cell) {
        if (directions[cell] == 0) drained += area[cell];
      }
      CHECK(drained == static_cast<double>(report.valid_cells));
      const thalweg::Part streams = flow::channels(directions, area, columns, 1.0);
      CHECK(streams.origin.size() == report.valid_cells);
      CHECK_FALSE(
          flow::basin_outline(directions, columns, streams.origin.back(), 0.25).rings.empty());
      return directions;
    };
    CHECK(route(1) == route(3));
  }
}

TEST_CASE("routing refuses arrays of the wrong size") {
  const std::vector<double> heights(6, 1.0);
  std::vector<double> values(6);
  std::vector<std::uint8_t> too_few(5);
  CHECK_THROWS_AS(thalweg::flow::route(heights, {.columns = 3}, {values, too_few, values}),
                  std::invalid_argument);
}
