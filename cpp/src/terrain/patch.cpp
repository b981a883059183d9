#include "terrain/patch.hpp"

namespace thalweg::detail {

void Patch::Fan::set_curve(double start_slope, double end_slope, double side_tension) {
  if (side_tension < slack_tension) {
    cubic = {0.0, start_slope, -2.0 * start_slope - end_slope, start_slope + end_slope};
    return;
  }
  tension = side_tension;
  const double far = math::exp(-tension);
  const double arch = 0.5 * (start_slope - end_slope) / (tension * (1.0 - far));
  const double wave = 0.5 * (start_slope + end_slope) / (tension * (1.0 + far) - 2.0 * (1.0 - far));
  cubic = {arch * (1.0 + far) + wave * (1.0 - far), -2.0 * wave * (1.0 - far), 0.0, 0.0};
  from_start = -arch - wave;
  from_end = wave - arch;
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
    if (tension < slack_tension) continue;
    tense_ = true;
    tensions[k] = tension;
    // With this, a rational curve departs about as far as the spline does.
    const Stiffness stiffness = stiffness_of(tensions[k]);
    dampings[k] = 0.5 * (stiffness.arch + stiffness.wave) - 4.0;
  }
  const auto departing = [&](std::size_t from, std::size_t to) {
    return dot(gradients[from], corners[to] - corners[from]) - (z_[to] - z_[from]);
  };
  for (std::size_t start = 0; start < 3; ++start) {
    const std::size_t end = (start + 1) % 3;
    const std::size_t apex = (start + 2) % 3;
    Fan& fan = fans_[start];
    fan.set_curve(departing(start, end), -departing(end, start), tensions[start]);
    const Point side = corners[end] - corners[start];
    fan.foot = dot(corners[apex] - corners[start], side) / squared(side);
    const Point outward = corners[start] - corners[apex] + fan.foot * side;
    const double flat_rise = z_[start] + fan.foot * (z_[end] - z_[start]) - z_[apex];
    fan.across = {dot(gradients[start], outward) - flat_rise,
                  dot(gradients[end] - gradients[start], outward)};
    fan.corner_slope = {departing(apex, start), departing(apex, end) - departing(apex, start)};
    fan.damping = {dampings[apex], dampings[end] - dampings[apex]};
  }
}

CubicPatch Patch::cubic() const {
  CubicPatch patch{.plane = {z_[0], z_[1] - z_[0], z_[2] - z_[0]}};
  for (std::size_t k = 0; k < 3; ++k) {
    const Fan& fan = fans_[k];
    const std::array<double, 4>& c = fan.cubic;
    patch.fans[k] = {{c[1], c[2], c[3]},
                     {fan.foot * c[1] - fan.across[0], c[1] + 2.0 * fan.foot * c[2] - fan.across[1],
                      3.0 * fan.foot * c[3]}};
    patch.bubble[k] += fan.corner_slope[0];
    patch.bubble[(k + 1) % 3] += fan.corner_slope[0] + fan.corner_slope[1];
  }
  return patch;
}

}  // namespace thalweg::detail
