#include "terrain/patch.hpp"

namespace thalweg::detail {

void Patch::Fan::set_curve(double start_slope, double end_slope, double side_tension) {
  if (side_tension < negligible_tension) {
    cubic = {0.0, start_slope, -2.0 * start_slope - end_slope, start_slope + end_slope};
    return;
  }
  tension = side_tension;
  const double decay = math::exp(-tension);
  const double symmetric = 0.5 * (start_slope - end_slope) / (tension * (1.0 - decay));
  const double antisymmetric =
      0.5 * (start_slope + end_slope) / (tension * (1.0 + decay) - 2.0 * (1.0 - decay));
  cubic = {symmetric * (1.0 + decay) + antisymmetric * (1.0 - decay),
           -2.0 * antisymmetric * (1.0 - decay), 0.0, 0.0};
  from_start = -symmetric - antisymmetric;
  from_end = antisymmetric - symmetric;
}

Patch::Patch(const Surface& surface, std::size_t triangle) {
  const terrain::Samples& samples = surface.samples;
  std::array<Point, 3> corners;
  std::array<Point, 3> gradients;
  std::array<double, 3> tensions{};
  std::array<double, 3> dampings{};
  for (std::size_t k = 0; k < 3; ++k) {
    const Index vertex = samples.triangles[triangle][k];
    corners[k] = detail::at(samples.points, vertex);
    gradients[k] = {samples.gradients[vertex][0], samples.gradients[vertex][1]};
    z_[k] = samples.z[vertex];
    const double tension =
        surface.tension_between(vertex, samples.triangles[triangle][(k + 1) % 3]);
    if (tension < negligible_tension) continue;
    has_tension_ = true;
    tensions[k] = tension;
    // With this damping, the rational curve departs about as far from its chord as the spline does.
    const Stiffness stiffness = stiffness_of(tensions[k]);
    dampings[k] = 0.5 * (stiffness.symmetric + stiffness.antisymmetric) - 4.0;
  }
  const auto excess_slope = [&](std::size_t from, std::size_t to) {
    return dot(gradients[from], corners[to] - corners[from]) - (z_[to] - z_[from]);
  };
  for (std::size_t start = 0; start < 3; ++start) {
    const std::size_t end = (start + 1) % 3;
    const std::size_t apex = (start + 2) % 3;
    Fan& fan = fans_[start];
    fan.set_curve(excess_slope(start, end), -excess_slope(end, start), tensions[start]);
    const Point side = corners[end] - corners[start];
    fan.projection = dot(corners[apex] - corners[start], side) / squared(side);
    const Point outward = corners[start] - corners[apex] + fan.projection * side;
    const double flat_rise = z_[start] + fan.projection * (z_[end] - z_[start]) - z_[apex];
    fan.across = {dot(gradients[start], outward) - flat_rise,
                  dot(gradients[end] - gradients[start], outward)};
    fan.corner_slope = {excess_slope(apex, start),
                        excess_slope(apex, end) - excess_slope(apex, start)};
    fan.damping = {dampings[apex], dampings[end] - dampings[apex]};
  }
}

CubicPatch Patch::cubic() const {
  CubicPatch patch{.plane = {z_[0], z_[1] - z_[0], z_[2] - z_[0]}};
  for (std::size_t k = 0; k < 3; ++k) {
    const Fan& fan = fans_[k];
    const std::array<double, 4>& c = fan.cubic;
    patch.fans[k] = {
        {c[1], c[2], c[3]},
        {fan.projection * c[1] - fan.across[0], c[1] + 2.0 * fan.projection * c[2] - fan.across[1],
         3.0 * fan.projection * c[3]}};
    patch.bubble[k] += fan.corner_slope[0];
    patch.bubble[(k + 1) % 3] += fan.corner_slope[0] + fan.corner_slope[1];
  }
  return patch;
}

}  // namespace thalweg::detail
