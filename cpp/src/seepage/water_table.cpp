#include "seepage/water_table.hpp"

#include <cmath>

namespace thalweg::seepage::detail {

WaterTable::WaterTable(const Reaches& reaches, const Domain& domain, const Accuracy& accuracy,
                       Seconds& seconds, Ticker& ticker)
    : expansions(reaches.all.size()) {
  Stopwatch watch;
  layout = lay_out(reaches, domain, accuracy, ticker);
  seconds.meshing += watch.lap();
  if (!accuracy.tips_only) ticker.set_fraction(0.15);
  const Problem& problem = layout.problem;
  values = solve_poisson(problem, accuracy.tips_only, seconds, ticker);

  watch.lap();
  Problem::BoundaryValues boundary{};
  for (const Tip& tip : layout.tips) {
    if (tip.polygon < 0) continue;
    const TipPolygon& polygon = problem.tips[tip.polygon];
    problem.gather_boundary(problem.mesh.triangles.size() + tip.polygon, values, boundary);
    const auto [c1, c2, c3] =
        problem.tip_element().leading_coefficients(boundary, polygon.particular);
    const double radius = norm(polygon.axis);
    Expansion& expansion = expansions[tip.reach];
    expansion = {c1 / std::sqrt(radius), c2 / radius, c3 / (radius * std::sqrt(radius))};
    if (expansion.a1 > 0.0) expansion.forcing = expansion.a2 / expansion.a1 + tip.kink_term;
    ticker.tick(20);
  }
  seconds.extraction += watch.lap();
}

}  // namespace thalweg::seepage::detail
