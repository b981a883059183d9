#include <algorithm>
#include <cmath>

#include "core/random.hpp"
#include "geometry/resample.hpp"
#include "harness.hpp"

using namespace thalweg;
using namespace thalweg::detail;

TEST(mending_evens_the_spacing_and_keeps_the_rest) {
  for (std::uint64_t seed = 0; seed < 50; ++seed) {
    Random random(seed);
    Polyline line;
    double angle = 0.0;
    for (int i = 0; i < 300; ++i) {
      append(line, 60.0 * Point{std::cos(angle), std::sin(angle)});
      angle += (random.below(50) == 0 || i == 150 ? 0.1 + 2.0 * random.below(2) : 1.0) / 60.0;
    }
    const Polyline before = line;
    Polyline scratch;
    Resampler resampler(1.0);
    CHECK(resampler.mend(line, scratch));
    std::size_t kept = 0;
    for (std::size_t i = 0; i + 1 < line.size(); ++i) {
      CHECK(harness::near(norm(at(line, i + 1) - at(line, i)), 1.0, 0.2));
      CHECK(harness::near(norm(at(line, i)), 60.0, 1e-3));
      kept += std::ranges::count(before.x, line.x[i]);
    }
    CHECK(kept > 150 && last(line) == last(before));
    CHECK(!resampler.mend(line, scratch));
  }
}

TEST(smoothing_keeps_a_straight_line) {
  const Polyline line = smooth({{0, 30, 3000}, {0, 40, 4000}}, 500.0);
  for (std::size_t i = 0; i < line.size(); ++i) {
    CHECK(harness::near(4.0 * line.x[i], 3.0 * line.y[i], 1e-6));
  }
}
