// Builds fractal outlines by replacing each edge of a ring with a generator, again and again.
#include <cmath>
#include <numbers>
#include <utility>

#include "core/check.hpp"
#include "core/elementary.hpp"
#include "core/random.hpp"
#include "geometry/polyline.hpp"
#include "geometry/predicates.hpp"
#include "geometry/segment_index.hpp"
#include "thalweg/skeleton.hpp"

namespace thalweg::skeleton {
namespace {

namespace core = thalweg::detail;
using core::Point;

/// Returns the generator moved, rotated and scaled to run from (0, 0) to (1, 0).
Polyline normalised(const Polyline& given) {
  core::require_line("generator", given);
  Polyline generator = core::without_repeats(given);
  const Point start = core::at(generator, 0);
  const Point span = core::chord(generator);
  if (!(norm(span) > 1e-9 * length(given)))
    core::fail("the generator must end away from its start");
  for (std::size_t k = 0; k < generator.size(); ++k) {
    const Point p = core::at(generator, k) - start;
    put(generator, k, (1.0 / squared(span)) * Point{dot(span, p), cross(span, p)});
  }
  return generator;
}

/// Each edge is shortened slightly, or rounding would make an outline that only touches itself seem
/// to cross.
void require_simple(const Polyline& ring) {
  std::vector<core::Segment> edges = core::edges_of({{ring}});
  for (core::Segment& edge : edges) edge = {edge.at(1e-6), edge.at(1.0 - 1e-6)};
  if (const auto crossing = core::find_crossing(edges)) {
    core::fail("the outline crosses itself at " + core::show_point(crossing->x, crossing->y) +
               ": use fewer iterations, a flatter generator or an initiator with wider corners");
  }
}

}  // namespace

Polyline regular_polygon(std::size_t sides, double side) {
  using std::numbers::pi;
  const auto count = static_cast<double>(sides);
  core::require_within("sides", count, 3.0, 1e6);
  core::require_positive("side", side);
  const double radius = side / (2.0 * core::math::direction(pi / count).sin);
  Polyline ring;
  for (std::size_t k = 0; k < sides; ++k) {
    const auto [cos, sin] =
        core::math::direction((2.0 * static_cast<double>(k) - 1.0) * pi / count);
    append(ring, radius * Point{sin, -cos});
  }
  return ring;
}

Polyline default_generator() {
  return {{0, 1, 1, 2, 2, 2, 3, 3, 4}, {0, 0, 1, 1, 0, -1, -1, 0, 0}};
}

Polyline fractal_basin(const Polyline& initiator, const BasinOptions& options) {
  core::require_line("initiator", initiator, 3);
  const Polyline generator = normalised(options.generator);
  const auto iterations = static_cast<double>(options.iterations);
  core::require_within("iterations", iterations, 0.0, 64.0);
  const double points = static_cast<double>(initiator.size()) *
                        core::math::pow(static_cast<double>(generator.size() - 1), iterations);
  if (points > static_cast<double>(max_line_points)) {
    core::fail(core::show(iterations) + " iterations give " + core::show(points) +
               " points, past the limit of " + std::to_string(max_line_points));
  }
  core::Random random(options.seed);
  Polyline ring = initiator;
  for (std::size_t pass = 0; pass < options.iterations; ++pass) {
    Polyline finer;
    for (const auto& [from, to] : core::edges_of({{std::move(ring)}})) {
      const double side = options.random && random.below(2) == 1 ? -1.0 : 1.0;
      for (std::size_t k = 0; k + 1 < generator.size(); ++k) {
        append(finer,
               from + generator.x[k] * (to - from) + (side * generator.y[k]) * left_of(to - from));
      }
    }
    ring = std::move(finer);
  }
  require_simple(ring);
  return ring;
}

double similarity_dimension(const Polyline& generator) {
  std::vector<double> logs;
  for (const auto& [from, to] : core::segments_of(normalised(generator))) {
    logs.push_back(core::math::log(norm(to - from)));
    if (logs.back() >= 0.0)
      core::fail("each segment of the generator must be shorter than its span");
  }
  // The dimension D solves Moran's equation, sum of r^D = 1, where r is a segment's length over the
  // span. The sum decreases with D and is convex, so Newton's method from D = 1 converges
  // monotonically.
  double dimension = 1.0;
  for (int pass = 0; pass < 200; ++pass) {
    double sum = 0.0;
    double derivative = 0.0;
    for (const double log : logs) {
      sum += core::math::exp(dimension * log);
      derivative += log * core::math::exp(dimension * log);
    }
    dimension -= (sum - 1.0) / derivative;
  }
  return dimension;
}

}  // namespace thalweg::skeleton
