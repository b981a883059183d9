// The models of junction angles are those of Howard (1990), with his equation numbers. An inflow
// with the fraction q of the outflow's discharge turns by the angle E. For a gradient S ~ Q^z:
//
//     (1, 2)  cos E = q^-z, where Horton's model keeps the larger inflow straight;
//     (3)     Q1 V1 sin E1 = Q2 V2 sin E2, which balances the lateral momentum;
//     (5)     cos E1 = (1 + c1^2 - c2^2) / (2 c1), which minimises a cost per length c = q^k.
//
// His equations 7 to 10 give a width W ~ Q^0.5, a depth R ~ Q^(0.3 - 0.3 z) and a speed V ~ Q^(0.2
// + 0.3 z), from which each cost's exponent k follows.
#include <algorithm>
#include <array>
#include <cmath>

#include "core/check.hpp"
#include "core/elementary.hpp"
#include "network/checks.hpp"
#include "thalweg/measure.hpp"

namespace thalweg {
namespace detail {
namespace {

double angle_of(double y, double x) { return math::atan2(y, x) / math::degree; }

double arc_cosine(double cosine) {
  const double c = std::clamp(cosine, -1.0, 1.0);
  return angle_of(std::sqrt((1.0 - c) * (1.0 + c)), c);
}

/// Returns the exponent k in a model's cost per unit length, c ~ Q^k.
double cost_exponent(JunctionModel model, double z) {
  switch (model) {
    case JunctionModel::flow_resistance:  // W R S / V^2
      return 0.4 + 0.1 * z;
    case JunctionModel::resisting_force:  // W R S
      return 0.8 + 0.7 * z;
    case JunctionModel::volume:  // W R
      return 0.8 - 0.3 * z;
    case JunctionModel::shear_stress:  // R S
      return 0.3 + 0.7 * z;
    case JunctionModel::unit_power:  // Q S / W
      return 0.5 + z;
    default:  // Q S
      return 1.0 + z;
  }
}

/// Returns the vector from one end of a path to the point `length` along it, or to its other end if
/// the path is shorter.
Point chord_of(const Polyline& points, std::span<const Index> path, bool from_end, double length) {
  const auto point = [&](std::size_t k) {
    return at(points, path[from_end ? path.size() - 1 - k : k]);
  };
  for (std::size_t k = 1; k < path.size(); ++k) {
    const double step = norm(point(k) - point(k - 1));
    if (step >= length) return Segment{point(k - 1), point(k)}.at(length / step) - point(0);
    length -= step;
  }
  return point(path.size() - 1) - point(0);
}

}  // namespace
}  // namespace detail

JunctionAngles junction_angles(JunctionModel model, double ratio, double z, double total) {
  using detail::arc_cosine;
  using detail::math::pow;
  detail::require_within("ratio", ratio, 1.0, 1e12);
  detail::require_within("z", z, -1.0, 0.0);
  detail::require_within("total", total, 0.0, 180.0);
  const double large = ratio / (ratio + 1.0);
  const double small = 1.0 / (ratio + 1.0);
  if (model == JunctionModel::horton) return {0.0, arc_cosine(pow(small, -z))};
  if (model == JunctionModel::geometric) {
    return {arc_cosine(pow(large, -z)), arc_cosine(pow(small, -z))};
  }
  if (model == JunctionModel::momentum) {
    const auto [cos, sin] = detail::math::direction(total * detail::math::degree);
    const double turn = detail::angle_of(std::max(0.0, sin), pow(ratio, 1.2 + 0.3 * z) + cos);
    return {turn, total - turn};
  }
  const double a = pow(large, detail::cost_exponent(model, z));
  const double b = pow(small, detail::cost_exponent(model, z));
  return {arc_cosine((1.0 + a * a - b * b) / (2.0 * a)),
          arc_cosine((1.0 + b * b - a * a) / (2.0 * b))};
}

Junctions observe_junctions(const Network& network, std::span<const double> discharge,
                            double length) {
  using detail::Point;
  detail::require_network(network);
  detail::require_one_each("discharge", discharge.size(), network.forest);
  detail::require_positive("angle_length", length);
  const Paths paths = links(network.forest);
  const auto flow = [&](Index link) {
    return link < 0 ? 0.0 : discharge[paths[link][paths[link].size() - 2]];
  };
  std::vector<std::array<Index, 2>> inflows(paths.size(), {-1, -1});
  for (Index link = 0; link < std::ssize(paths); ++link) {
    const Index next = paths.label[paths[link].back()];
    if (next < 0) continue;
    auto& [large, small] = inflows[next];
    if (flow(link) > flow(small)) small = link;
    if (flow(small) > flow(large)) std::swap(large, small);
  }
  Junctions result;
  for (std::size_t link = 0; link < paths.size(); ++link) {
    const auto [large, small] = inflows[link];
    if (small < 0) continue;
    const Point back = -1.0 * detail::chord_of(network.points, paths[link], false, length);
    const Point a = detail::chord_of(network.points, paths[large], true, length);
    const Point b = detail::chord_of(network.points, paths[small], true, length);
    if (back == Point{} || a == Point{} || b == Point{}) continue;
    const double turn_a = detail::angle_of(cross(back, a), dot(back, a));
    const double turn_b = detail::angle_of(cross(back, b), dot(back, b));
    const double side = turn_a > turn_b ? 1.0 : -1.0;
    result.node.push_back(paths[link].front());
    result.ratio.push_back(std::min(1e12, flow(large) / flow(small)));
    result.large.push_back(side * turn_a);
    result.small.push_back(-side * turn_b);
  }
  return result;
}

}  // namespace thalweg
