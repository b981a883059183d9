#include <doctest/doctest.h>

#include <algorithm>
#include <vector>

#include "core/random.hpp"
#include "drainage/relax_segment_grid.hpp"
#include "geometry/predicates.hpp"
#include "network/checks.hpp"
#include "thalweg/drainage.hpp"

using namespace thalweg;
using namespace thalweg::detail;

TEST_CASE("a segment grid finds the boxes that meet as they move") {
  Random random(0);
  const auto random_box = [&] {
    const Point low{1.0 * random.below(60) - 5.0, 1.0 * random.below(60) - 5.0};
    return Box{low, low + Point{1.0 * random.below(12), 1.0 * random.below(12)}};
  };
  // The grid has so few bins that they overflow, and each serves several cells.
  drainage::migration::SegmentGrid grid({{0.0, 0.0}, {50.0, 50.0}}, 4.0, 100);
  std::vector<Box> boxes(150);
  for (Index i = 0; i < 150; ++i) grid.update(i, boxes[i] = random_box());
  for (int change = 0; change < 1000; ++change) {
    const auto erased = static_cast<Index>(random.below(150));
    grid.erase(erased);
    boxes[erased] = {{-99.0, -99.0}, {-99.0, -99.0}};
    const auto moved = static_cast<Index>(random.below(150));
    grid.update(moved, boxes[moved] = random_box());
    const std::span<Index> found = grid.neighbours(moved);
    for (Index i = 0; i < 150; ++i)
      CHECK((std::ranges::count(found, i) > 0) == (squared_gap(boxes[i], boxes[moved]) == 0.0));
  }
}

TEST_CASE("relaxation in tiles gives the bits of one thread") {
  constexpr Index side = 96;
  const std::vector<std::uint8_t> mask(std::size_t{side} * side, 1);
  const Part part = from_d8(drainage::grow(mask, side, {.outlets = {side / 2}}).codes, side);
  Network network{{}, part.forest};
  for (const Index cell : part.origin) {
    const Index row = cell / side;
    append(network.points, {1.0 * (cell - row * side), 1.0 * row});
  }
  drainage::RelaxOptions options;
  options.max_steps = 3;
  const std::size_t limit = limit_threads(1);
  const drainage::Relaxation serial = drainage::relax(network, options);
  limit_threads(4);
  const drainage::Relaxation threaded = drainage::relax(network, options);
  limit_threads(limit);
  CHECK(serial.network.points.x == threaded.network.points.x);
  CHECK(serial.history == threaded.history);
  CHECK(serial.history.back() < 0.7 * serial.history.front());
  CHECK(!find_crossing(segments_of(threaded.network)));
}
