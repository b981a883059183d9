#include <algorithm>
#include <cmath>

#include "core/random.hpp"
#include "geometry/resample.hpp"
#include "harness.hpp"

using namespace thalweg;
using namespace thalweg::detail;

namespace {

/// Mends unit segments on a circle of radius 60, among which some are `shorter` or `longer`.
void check_mending(double shorter, double longer, double off_circle) {
  for (std::uint64_t seed = 0; seed < 50; ++seed) {
    Random random(seed);
    Polyline line;
    double angle = 0.0;
    for (int i = 0; i < 300; ++i) {
      append(line, 60.0 * Point{std::cos(angle), std::sin(angle)});
      const double misfit = random.below(2) == 0 ? shorter : longer;
      angle += (random.below(50) == 0 || i == 150 ? misfit : 1.0) / 60.0;
    }
    const Polyline before = line;
    Polyline scratch;
    Resampler resampler(1.0);
    CHECK(resampler.mend(line, scratch));
    std::size_t kept = 0;
    for (std::size_t i = 0; i + 1 < line.size(); ++i) {
      CHECK(harness::near(norm(at(line, i + 1) - at(line, i)), 1.0, 0.2));
      CHECK(harness::near(norm(at(line, i)), 60.0, off_circle));
      kept += std::ranges::count(before.x, line.x[i]);
    }
    CHECK(kept > 150 && last(line) == last(before));
    CHECK(!resampler.mend(line, scratch));
  }
}

}  // namespace

TEST(mending_evens_the_spacing_and_keeps_the_rest) { check_mending(0.7, 1.4, 1e-5); }

// Beside a much shorter segment the curve's tangent is capped, and falls back toward the chord.
TEST(mending_cuts_a_bend_no_more_than_its_chords_do) {
  check_mending(0.1, 2.1, 2.1 * 2.1 / (8.0 * 60.0));
}

TEST(smoothing_keeps_a_straight_line) {
  const Polyline line = smooth({{0, 30, 3000}, {0, 40, 4000}}, 500.0);
  for (std::size_t i = 0; i < line.size(); ++i) {
    CHECK(harness::near(4.0 * line.x[i], 3.0 * line.y[i], 1e-6));
  }
}
