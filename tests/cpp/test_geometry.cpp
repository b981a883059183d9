#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

#include "core/random.hpp"
#include "geometry/resample.hpp"

using namespace thalweg;
using namespace thalweg::detail;

namespace {

/// Evens out unit segments on a circle of radius 60, among which some are `shorter` or `longer`.
void check_local_resampling(double shorter, double longer, double off_circle) {
  for (std::uint64_t seed = 0; seed < 50; ++seed) {
    Random random(seed);
    Polyline line;
    double angle = 0.0;
    for (int i = 0; i < 300; ++i) {
      append(line, 60.0 * Point{std::cos(angle), std::sin(angle)});
      const double uneven = random.below(2) == 0 ? shorter : longer;
      angle += (random.below(50) == 0 || i == 150 ? uneven : 1.0) / 60.0;
    }
    const Polyline before = line;
    Polyline scratch;
    Resampler resampler(1.0);
    CHECK(resampler.resample_uneven(line, scratch));
    std::size_t kept = 0;
    for (std::size_t i = 0; i + 1 < line.size(); ++i) {
      CHECK(std::abs(norm(at(line, i + 1) - at(line, i)) - 1.0) <= 0.2);
      CHECK(std::abs(norm(at(line, i)) - 60.0) <= off_circle);
      kept += std::ranges::count(before.x, line.x[i]);
    }
    CHECK(kept > 150);
    CHECK(last(line) == last(before));
    CHECK(!resampler.resample_uneven(line, scratch));
  }
}

}  // namespace

TEST_CASE("local resampling evens the spacing and keeps the rest") {
  check_local_resampling(0.7, 1.4, 1e-5);
}

// Beside a much shorter segment the curve's tangent is capped, and falls back toward the chord.
TEST_CASE("local resampling cuts a bend no more than its chords do") {
  check_local_resampling(0.1, 2.1, 2.1 * 2.1 / (8.0 * 60.0));
}

TEST_CASE("smoothing keeps a straight line") {
  const Polyline line = smooth({{0, 30, 3000}, {0, 40, 4000}}, 500.0);
  for (std::size_t i = 0; i < line.size(); ++i) {
    CHECK(std::abs(4.0 * line.x[i] - (3.0 * line.y[i])) <= 1e-6);
  }
}
