// With z = r exp(i theta), the dual function Re z^(-n/2), or -Im z^-1 for n = 2, picks one term out
// of the expansion: the integral of (dual dphi/dr - phi ddual/dr) around the tip is n pi a_n. It is
// taken over a ring of triangles, weighted by the gradient of a function that is linear on each.
// Its error is then the square of the field's own.
#include "seepage/water_table.hpp"

#include <cmath>
#include <numbers>

#include "geometry/segment_index.hpp"

namespace thalweg::seepage::detail {
namespace {

namespace core = thalweg::detail;

/// The ring's triangles have a corner within this share of the tip's radius, and so lie within it.
constexpr double ring_share = 0.25;

Point times(Point a, Point b) { return {a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x}; }

/// z^(-1/2), cut along the stream.
Point inverse_root(Point z) {
  const double size = norm(z);
  const double larger = std::sqrt((size + std::abs(z.x)) / 2.0);
  const double smaller = std::abs(z.y) / (2.0 * larger);
  return (1.0 / size) *
         Point{z.x > 0.0 ? larger : smaller, -std::copysign(z.x > 0.0 ? smaller : larger, z.y)};
}

void add_triangle(const Tip& tip, const Triangle& triangle, Point ramp, const Element& element,
                  const double* values, double source, Expansion& sums) {
  const auto local = [&](Point v) { return Point{dot(v, tip.heading), cross(tip.heading, v)}; };
  const Point outward = -triangle.area / std::numbers::pi * local(ramp);
  for (const Element::QuadraturePoint& q : element.quadrature) {
    const Point z = local(triangle.at(q.place) - tip.place);
    const Sample field = element.sample(triangle, q.shapes, values);
    // Without the stream's own level and the recharge's part, what is left is harmonic.
    const double value =
        field.value - tip.potential - tip.potential_slope * z.x + source * z.y * z.y / 2.0;
    const double slope =
        dot(outward, local(field.gradient) + Point{-tip.potential_slope, source * z.y});
    const Point root = inverse_root(z);
    const Point inverse = times(root, root);
    const Point rate = times(inverse, outward);
    const auto term = [&](Point dual, double n) {
      return (q.weight / n) * (slope * dual + (n / 2.0 * value) * times(dual, rate));
    };
    sums.a1 += term(root, 1.0).x;
    sums.a2 -= term(inverse, 2.0).y;
    sums.a3 += term(times(inverse, root), 3.0).x;
  }
}

/// The tips' discs may overlap but their rings don't, so a vertex is within one at most.
std::vector<Index> enclosing_tips(const Layout& layout) {
  std::vector<Index> tip_of(layout.mesh.points.size(), -1);
  if (layout.tips.empty()) return tip_of;
  std::vector<Segment> places;
  places.reserve(layout.tips.size());
  for (const Tip& tip : layout.tips) places.push_back({tip.place, tip.place});
  const core::SegmentIndex index(places);
  std::size_t guess = 0;
  for (std::size_t v = 0; v < tip_of.size(); ++v) {
    const auto nearest = index.nearest(layout.mesh.points[v], guess, places[guess]);
    guess = nearest.segment;
    if (std::sqrt(nearest.squared_distance) < ring_share * layout.tips[guess].radius)
      tip_of[v] = static_cast<Index>(guess);
  }
  return tip_of;
}

}  // namespace

WaterTable::WaterTable(const Reaches& reaches, const Domain& domain, const Accuracy& accuracy,
                       Seconds& seconds, Ticker& ticker)
    : expansions(reaches.all.size()) {
  Stopwatch watch;
  layout = lay_out(reaches, domain, accuracy, ticker);
  seconds.meshing += watch.lap();
  const Element& element = Element::of_order(accuracy.order);
  values = solve_poisson(layout.mesh, element, layout.problem, seconds, ticker);

  watch.lap();
  const std::vector<Index> tip_of = enclosing_tips(layout);
  for (std::size_t t = 0; t < layout.mesh.triangles.size(); ++t) {
    const auto [a, b, c] = layout.mesh.triangles[t];
    const std::array<Index, 3> own{tip_of[a], tip_of[b], tip_of[c]};
    if (own[0] == own[1] && own[1] == own[2]) continue;
    const Triangle triangle = triangle_of(layout.mesh, t);
    for (std::size_t k = 0; k < 3; ++k) {
      // Each tip is taken once, at its first corner.
      if (own[k] < 0 || own[k] == own[(k + 2) % 3]) continue;
      const Point ramp =
          own[k] == own[(k + 1) % 3] ? -1.0 * triangle.slopes[(k + 2) % 3] : triangle.slopes[k];
      const Tip& tip = layout.tips[own[k]];
      add_triangle(tip, triangle, ramp, element, &values[t * element.size()], domain.recharge,
                   expansions[tip.reach]);
    }
  }
  for (const Tip& tip : layout.tips) {
    Expansion& own = expansions[tip.reach];
    if (own.a1 > 0.0) own.push = own.a2 / own.a1 + tip.memory;
  }
  seconds.extraction += watch.lap();
}

}  // namespace thalweg::seepage::detail
