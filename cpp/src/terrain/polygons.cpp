// Traces the outline of the triangles that drain to each link.
#include <algorithm>
#include <numeric>
#include <span>
#include <utility>

#include "core/check.hpp"
#include "geometry/point.hpp"
#include "thalweg/terrain.hpp"

namespace thalweg::terrain {
namespace {

std::pair<Index, Index> ends_of(std::span<const Triangle> triangles, std::size_t side) {
  const Index from = triangles[side / 3][side % 3];
  const Index to = triangles[side / 3][(side + 1) % 3];
  return {std::min(from, to), std::max(from, to)};
}

/// Returns, for each side of each triangle, the lowest-numbered side that joins the same two
/// points.
std::vector<Index> first_sides(std::span<const Triangle> triangles, std::size_t points) {
  // A counting sort groups the sides by their lower-numbered end.
  std::vector<Index> start(points + 2);
  std::vector<Index> first(3 * triangles.size());
  for (std::size_t side = 0; side < first.size(); ++side)
    ++start[ends_of(triangles, side).first + 2];
  std::partial_sum(start.begin(), start.end(), start.begin());
  std::vector<std::pair<Index, Index>> sides(first.size());
  for (std::size_t side = 0; side < first.size(); ++side) {
    const auto [low, high] = ends_of(triangles, side);
    sides[start[low + 1]++] = {high, static_cast<Index>(side)};
  }
  std::vector<Index> seen(points, -1);
  for (std::size_t low = 0; low < points; ++low) {
    for (Index k = start[low]; k < start[low + 1]; ++k) {
      const auto [high, side] = sides[k];
      if (seen[high] < start[low]) seen[high] = k;
      first[side] = sides[seen[high]].second;
    }
  }
  return first;
}

}  // namespace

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
  // Two sides of an edge are twins if both their triangles drain to the same link.
  const std::vector<Index> first = first_sides(triangles, samples.points.size());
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
