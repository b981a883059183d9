#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "core/random.hpp"
#include "meander/necks.hpp"

using namespace thalweg;
using namespace thalweg::detail;

namespace {

using Pairs = std::set<std::pair<std::size_t, std::size_t>>;

/// Returns a random walk with steps of about 1 and a correlated turning angle.
Polyline random_walk(Random& random, std::size_t points, double turn_deviation) {
  Polyline line;
  append(line, Point{});
  double heading = 0.0;
  double turn = 0.0;
  while (line.size() < points) {
    turn = 0.8 * turn + turn_deviation * random.normal();
    heading += turn;
    append(line,
           last(line) + random.uniform(0.5, 1.5) * Point{std::cos(heading), std::sin(heading)});
  }
  return line;
}

double gap(const Segment& a, const Segment& b) {
  const auto straddles = [](const Segment& s, const Segment& t) {
    return cross(s.to - s.from, t.from - s.from) * cross(s.to - s.from, t.to - s.from) < 0.0;
  };
  const auto to = [](const Segment& s, Point p) { return norm(s.at(s.project(p)) - p); };
  if (straddles(a, b) && straddles(b, a)) return 0.0;
  return std::min({to(a, b.from), to(a, b.to), to(b, a.from), to(b, a.to)});
}

Pairs brute_force(const Polyline& line, double distance, bool periodic) {
  const std::size_t segments = line.size() - 1;
  Pairs pairs;
  for (std::size_t i = 0; i < segments; ++i) {
    for (std::size_t j = i + 2; j < (periodic ? segments + i : segments); ++j) {
      const Point shift = j < segments ? Point{} : chord(line);
      const Segment other = segment(line, j % segments);
      if (gap(segment(line, i), {other.from + shift, other.to + shift}) <
          std::min(distance, static_cast<double>(j - i - 1) / 4.0)) {
        pairs.emplace(i, j);
      }
    }
  }
  return pairs;
}

}  // namespace

TEST_CASE("neck search agrees with brute force") {
  std::size_t total = 0;
  std::size_t across_seam = 0;
  for (std::uint64_t seed = 0; seed < 300; ++seed) {
    Random random(seed);
    const Polyline line = random_walk(random, 2 + random.below(260), random.uniform(0.01, 0.5));
    const double distance = random.uniform(0.01, 8.0);
    const bool periodic = seed % 2 == 1;
    NeckFinder finder(1.0, periodic);
    Pairs found;
    for (const Neck& neck : finder.find(line, distance, 1'000'000)) {
      found.emplace(neck.upstream, neck.downstream);
      across_seam += neck.downstream + 1 >= line.size() ? 1 : 0;
    }
    CHECK(found == brute_force(line, distance, periodic));
    total += found.size();
  }
  CHECK(total > 10'000);
  CHECK(across_seam > 100);
}

TEST_CASE("a neck is found between segments whose ends are far apart") {
  const Polyline line{{0, 100, 100, 50, 50}, {0, 0, 60, 60, 0.1}};
  NeckFinder finder(50.0, false);
  const std::vector<Neck>& necks = finder.find(line, 1.0, 10);
  CHECK(necks.size() == 1);
  CHECK(necks[0].upstream == 0);
  CHECK(necks[0].downstream == 3);
  CHECK(std::abs(necks[0].approach.s - 0.5) <= 1e-12);
}
