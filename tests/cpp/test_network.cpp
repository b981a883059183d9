#include <doctest/doctest.h>

#include <stdexcept>

#include "core/random.hpp"
#include "geometry/point.hpp"
#include "thalweg/linework.hpp"
#include "thalweg/measure.hpp"

using namespace thalweg;
using namespace thalweg::detail;

namespace {

/// Draws short lines on a coarse lattice, so that they often touch, overlap and close loops.
Linework random_lines(Random& random) {
  Linework lines;
  lines.offsets.push_back(0);
  for (std::uint32_t count = 1 + random.below(25); count > 0; --count) {
    for (std::uint32_t points = 1 + random.below(4); points > 0; --points) {
      const double noise = random.below(4) == 0 ? random.uniform() : 0.0;
      append(lines.points, {random.below(7) + noise, random.below(7) + 0.0});
    }
    lines.offsets.push_back(std::ssize(lines.points.x));
    lines.minor.push_back(static_cast<std::uint8_t>(random.below(10) == 0));
  }
  lines.snap = random.below(3) * random.uniform();
  lines.direction = static_cast<Linework::Direction>(random.below(3));
  if (random.below(2) == 0) append(lines.outlets, at(lines.points, 0));
  return lines;
}

}  // namespace

TEST_CASE("any lines give a measurable forest or a clear refusal") {
  int forests = 0;
  for (std::uint64_t seed = 0; seed < 1000; ++seed) {
    Random random(seed);
    Assembly result;
    try {
      result = assemble(random_lines(random));
    } catch (const std::invalid_argument& refusal) {
      CHECK(std::string(refusal.what()).find("cycle") == std::string::npos);
      continue;
    }
    const std::size_t nodes = result.network.forest.size();
    CHECK(result.origin.size() == nodes);
    forests += static_cast<int>(nodes > 0);
    if (seed % 10 != 0) continue;
    MeasureOptions options;
    options.area = accumulate(result.network.forest, std::vector<double>(nodes, 1.0));
    for (const auto& [name, entry] : measure(result.network, options).values) {
      CHECK((entry.value ? std::isfinite(*entry.value) : !entry.reason.empty()));
    }
  }
  CHECK(forests > 500);
}

TEST_CASE("a network whose arrays differ in size is refused") {
  const Network network{{{0.0}, {0.0}}, Forest({1, -1})};
  CHECK_THROWS_WITH_AS(measure(network), doctest::Contains("2 nodes"), std::invalid_argument);
}
