#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>
#include <vector>

#include "core/random.hpp"
#include "geometry/point.hpp"
#include "meander/necks.hpp"
#include "thalweg/meander.hpp"

using namespace thalweg;
using namespace thalweg::meander;
using detail::Random;

namespace {

bool same(const Polyline& a, const Polyline& b) { return a.x == b.x && a.y == b.y; }

Options random_options(Random& random) {
  Options options;
  options.ends = static_cast<Ends>(random.below(4));
  options.seed = random.bits();
  options.spacing = random.uniform(40.0, 200.0);
  options.cutoff_distance = random.uniform(5.0, 500.0);
  if (random.below(3) == 0) options.rate_law = peaked_rate_law();
  if (random.below(3) == 0) options.valley_width = random.uniform(500.0, 3000.0);
  if (random.below(3) == 0) {
    options.quarter_wavelength = 600.0;
    options.decay_length = 1150.0;
    options.omega = 0.0;
    options.gamma = 1.0;
  }
  return options;
}

}  // namespace

TEST_CASE("no step leaves a neck or a crossing") {
  std::size_t cutoffs = 0;
  for (std::uint64_t seed = 0; seed < 16; ++seed) {
    Random random(seed);
    const Options options = random_options(random);
    Stepper stepper(straight_channel(9000.0, 200.0, seed), options);
    detail::NeckFinder finder(options.spacing.value_or(0.0), options.ends == Ends::periodic);
    while (stepper.state().time < 400.0) {
      stepper.step();
      CHECK(finder.find(stepper.state().line, options.cutoff_distance.value_or(0.0), 1).empty());
    }
    cutoffs += stepper.take_cutoffs().size();
  }
  CHECK(cutoffs > 30);
}

TEST_CASE("a stepper gives the same line as a whole run") {
  const Polyline line = straight_channel(10'000.0);
  Stepper stepper(line, {});
  while (stepper.state().time + stepper.time_step() <= 300.0) {
    stepper.line_at(stepper.state().time + 0.5 * stepper.time_step());
    stepper.step();
  }
  CHECK(same(stepper.line_at(300.0), simulate(line, 300.0).lines.back()));
  CHECK_THROWS_WITH_AS(stepper.line_at(400.0), doctest::Contains("time"), std::invalid_argument);
}

TEST_CASE("a long history is thinned alike when resumed") {
  Options options;
  options.time_step = 0.01;
  const Polyline line = straight_channel(1000.0);
  const Run whole = simulate(line, 100.0, options);
  const Run parts = resume(simulate(line, 50.0, options), 50.0, options);
  CHECK(whole.history.time.size() == 2500);
  CHECK(whole.history.time == parts.history.time);
  CHECK(std::abs(whole.history.time[1234] - 49.36) <= 1e-9);
}

TEST_CASE("progress rises to one and can cancel") {
  const Polyline line = straight_channel(30'000.0);
  std::vector<double> seen;
  simulate(line, 200.0, {}, [&](double fraction) {
    seen.push_back(fraction);
    return true;
  });
  CHECK(seen.size() > 2);
  CHECK(std::ranges::is_sorted(seen));
  CHECK(seen.back() == 1.0);
  const Progress cancel = [](double) { return false; };
  CHECK_THROWS_AS(simulate(line, 1e6, {}, cancel), Cancelled);
}

TEST_CASE("a self-crossing line is untangled") {
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    Random random(seed);
    Polyline line;
    for (int i = 0; i < 60; ++i) {
      // Multiples of 100 m give repeated points, and segments that double back exactly.
      append(line, detail::Point{100.0 * (i + random.below(12)), 100.0 * random.below(6)});
    }
    Options options;
    options.ends = static_cast<Ends>(seed % 4);
    const Run run = simulate(line, 5.0, options);
    CHECK(!run.cutoffs.empty());
    CHECK(sinuosity(run.lines.back()) < 4.0);
  }
}

TEST_CASE("bad arguments are named") {
  const auto check_refusal = [](const Polyline& line, const char* text) {
    CHECK_THROWS_WITH_AS(simulate(line, 1.0), doctest::Contains(text), std::invalid_argument);
  };
  check_refusal({}, "not 0");
  check_refusal({{0, 1}, {0}}, "2 x values but 1 y values");
  check_refusal({{0, std::nan("")}, {0, 0}}, "point 1");
  check_refusal({{0, 1e11}, {0, 0}}, "limit");
  CHECK_THROWS_WITH_AS(resume({}, 1.0), doctest::Contains("incomplete"), std::invalid_argument);
}
