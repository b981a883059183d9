#include <doctest/doctest.h>

#include <cstdint>
#include <vector>

#include "thalweg/drainage.hpp"

TEST_CASE("tiles are annealed on many threads with the bits of one") {
  using namespace thalweg;
  constexpr std::size_t side = 80;
  const std::vector<std::uint8_t> mask(side * side, 1);
  for (const bool periodic : {false, true}) {
    const drainage::Grid grown = drainage::grow(mask, side, {{0}, periodic, false, 1});
    drainage::AnnealOptions cooling;
    cooling.sweeps = 6;
    if (periodic) cooling.max_inflows = 2;
    const std::size_t before = limit_threads(1);
    const drainage::GridRun alone = drainage::anneal(grown, cooling);
    limit_threads(3);
    const drainage::GridRun shared = drainage::anneal(grown, cooling);
    limit_threads(before);
    CHECK(alone.history == shared.history);
    CHECK(alone.grid.codes == shared.grid.codes);
  }
}
