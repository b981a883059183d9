// The outlines of the triangles that drain to each link.
#include <algorithm>
#include <tuple>

#include "core/check.hpp"
#include "terrain/surface.hpp"
#include "thalweg/terrain.hpp"

namespace thalweg::terrain {

std::vector<Polygon> drainage_polygons(const Samples& samples, const std::vector<Index>& drain,
                                       std::size_t link_count) {
  const std::vector<Triangle>& triangles = samples.triangles;
  if (drain.size() != triangles.size()) detail::fail("drain must have a link for each triangle");
  for (std::size_t t = 0; t < drain.size(); ++t) {
    detail::require_within("a link", drain[t], 0.0, static_cast<double>(link_count) - 1.0);
    for (const Index corner : triangles[t])
      detail::require_within("a corner", corner, 0.0,
                             static_cast<double>(samples.points.size()) - 1.0);
  }
  // The other side of each edge, where both drain to one link.
  const std::vector<Index> first = detail::first_sides(triangles, samples.points.size());
  std::vector<Index> twin(first.size(), -1);
  for (Index side = 0; side < std::ssize(first); ++side) {
    const Index other = first[side];
    if (other == side || twin[other] >= 0 || drain[other / 3] != drain[side / 3]) continue;
    twin[side] = other;
    twin[other] = side;
  }
  const auto next = [](Index side) { return side % 3 == 2 ? side - 2 : side + 1; };
  std::vector<Polygon> polygons(link_count);
  std::vector<bool> traced(first.size());
  for (Index start = 0; start < std::ssize(first); ++start) {
    if (twin[start] >= 0 || traced[start]) continue;
    Polyline& ring = polygons[drain[start / 3]].rings.emplace_back();
    for (Index side = start; !traced[side];) {
      traced[side] = true;
      append(ring, detail::at(samples.points, triangles[side / 3][side % 3]));
      for (side = next(side); twin[side] >= 0;) side = next(twin[side]);
    }
  }
  return polygons;
}

}  // namespace thalweg::terrain
