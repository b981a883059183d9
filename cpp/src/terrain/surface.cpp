// Checks, triangles and edges of a surface, and its height at scattered points.
#include "terrain/surface.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <string>
#include <utility>

#include "core/check.hpp"
#include "core/parallel.hpp"
#include "geometry/polyline.hpp"
#include "geometry/predicates.hpp"
#include "mesh/triangulation.hpp"
#include "terrain/patch.hpp"

namespace thalweg::detail {
namespace {

using terrain::EdgeTension;
using terrain::Samples;
using terrain::Triangle;

constexpr double no_height = std::numeric_limits<double>::quiet_NaN();
constexpr double max_tension = 1e15;

void require_samples(const Samples& samples) {
  const std::size_t count = samples.points.size();
  require_points("xy", samples.points);
  require_within("the number of points", static_cast<double>(count), 3.0,
                 terrain::max_surface_points);
  const auto require_size = [&](const std::string& name, std::size_t size) {
    if (size == count) return;
    fail(name + " has " + std::to_string(size) + " values for " + std::to_string(count) +
         " points");
  };
  require_size("z", samples.z.size());
  if (samples.tension.size() > 1) require_size("tension", samples.tension.size());
  if (!samples.gradients.empty()) require_size("gradients", samples.gradients.size());
  for (const double z : samples.z) require_within("z", z, -max_coordinate, max_coordinate);
  for (const double tension : samples.tension) require_within("tension", tension, 0.0, max_tension);
  for (const auto& [x, y] : samples.gradients) {
    if (std::isnan(x) && std::isnan(y)) continue;
    for (const double slope : {x, y}) require_within("a gradient", slope, -1e30, 1e30);
  }
  require_within("the number of triangles", static_cast<double>(samples.triangles.size()), 0.0,
                 2.0 * static_cast<double>(count));
  for (const Triangle& triangle : samples.triangles) {
    for (const Index corner : triangle)
      require_within("a triangle's corner", corner, 0.0, static_cast<double>(count - 1));
    for (std::size_t k = 0; k < 3; ++k) {
      const Point p = at(samples.points, triangle[k]);
      if (squared(p - at(samples.points, triangle[(k + 1) % 3])) < 1e-60)
        fail("a triangle has two corners at " + show_place(p.x, p.y));
    }
  }
}

/// Returns, for each point, the first at the same place.
std::vector<Index> triangulate(Samples& samples, Ticker& ticker) {
  std::vector<Point> points(samples.z.size());
  for (std::size_t i = 0; i < points.size(); ++i) points[i] = at(samples.points, i);
  const std::vector<std::size_t> hull = convex_hull(points);
  std::vector<Constraint> rim(hull.size());
  for (std::size_t k = 0; k < hull.size(); ++k) {
    rim[k] = {static_cast<Index>(hull[k]), static_cast<Index>(hull[(k + 1) % hull.size()]), 0,
              true};
  }
  const Triangulation mesh(points, rim, ticker);
  std::vector<Index> given(mesh.vertex_count(), -1);
  std::vector<Index> first(points.size());
  for (Index i = 0; i < std::ssize(points); ++i) {
    Index& held = given[mesh.vertex_of(i)];
    first[i] = held = held < 0 ? i : held;
    if (samples.z[i] != samples.z[held]) {
      fail("points " + std::to_string(held) + " and " + std::to_string(i) + " are both at " +
           show_place(points[i].x, points[i].y) + ", with different heights");
    }
  }
  samples.triangles.reserve(mesh.triangle_count());
  for (Index t = 0; t < mesh.triangle_count(); ++t) {
    if (!mesh.is_inside(t)) continue;
    samples.triangles.push_back(
        {given[mesh.origin(3 * t)], given[mesh.origin(3 * t + 1)], given[mesh.origin(3 * t + 2)]});
  }
  if (samples.triangles.empty()) fail("the points are all in one line");
  return first;
}

std::pair<Index, Index> ends_of(std::span<const Triangle> triangles, std::size_t side) {
  const Index from = triangles[side / 3][side % 3];
  const Index to = triangles[side / 3][(side + 1) % 3];
  return {std::min(from, to), std::max(from, to)};
}

/// Each edge once. Also sets the tension of the sides.
std::vector<EdgeTension> list_edges(Surface& surface) {
  const Samples& samples = surface.samples;
  const auto key = [](const EdgeTension& edge) { return std::pair(edge.from, edge.to); };
  std::vector<EdgeTension> own = samples.edge_tension;
  for (EdgeTension& edge : own) {
    require_within("tension", edge.tension, 0.0, max_tension);
    if (edge.from > edge.to) std::swap(edge.from, edge.to);
  }
  std::ranges::sort(own, {}, key);
  std::vector<bool> used(own.size());
  const auto tension_at = [&](Index i) {
    return samples.tension.empty() ? 0.0 : samples.tension[samples.tension.size() > 1 ? i : 0];
  };

  const std::vector<Index> first = first_sides(samples.triangles, samples.z.size());
  if (!own.empty() || std::ranges::any_of(samples.tension, [](double t) { return t > 0.0; }))
    surface.side_tension.resize(first.size());
  std::vector<EdgeTension> edges;
  edges.reserve(samples.z.size() + samples.triangles.size());
  for (std::size_t side = 0; side < first.size(); ++side) {
    const auto [from, to] = ends_of(samples.triangles, side);
    double tension = 0.5 * (tension_at(from) + tension_at(to));
    const auto found = std::ranges::lower_bound(own, std::pair(from, to), {}, key);
    if (found != own.end() && key(*found) == std::pair(from, to)) {
      tension = found->tension;
      used[found - own.begin()] = true;
    }
    if (!surface.side_tension.empty()) surface.side_tension[side] = tension;
    if (std::cmp_equal(first[side], side)) edges.push_back({from, to, tension});
  }
  for (std::size_t k = 0; k < own.size(); ++k) {
    if (used[k]) continue;
    fail("edge_tension names points " + std::to_string(own[k].from) + " and " +
         std::to_string(own[k].to) + " twice, or they aren't joined by an edge");
  }
  return edges;
}

void index_triangles(const Surface& surface) {
  std::vector<Box> boxes(surface.samples.triangles.size());
  for (std::size_t t = 0; t < boxes.size(); ++t) {
    for (const Index corner : surface.samples.triangles[t])
      boxes[t] = merged(boxes[t], around(at(surface.samples.points, corner)));
  }
  surface.index.build(std::move(boxes), 1e-30);
}

/// A point that is outside by no more than its rounding counts as on the edge.
double height_at(const Surface& surface, Point p) {
  const double slack = 1e-15 * (std::abs(p.x) + std::abs(p.y));
  double deepest = -std::numeric_limits<double>::infinity();
  std::size_t home = 0;
  Point weights;
  surface.index.search({p - Point{slack, slack}, p + Point{slack, slack}}, [&](std::size_t t) {
    const Triangle& corners = surface.samples.triangles[t];
    const Point a = at(surface.samples.points, corners[0]);
    const Point b = at(surface.samples.points, corners[1]) - a;
    const Point c = at(surface.samples.points, corners[2]) - a;
    const double area = cross(b, c);
    const Point own{cross(p - a, c) / area, cross(b, p - a) / area};
    const double depth = lesser(lesser(own.x, own.y), 1.0 - own.x - own.y);
    if (area == 0.0 || depth <= deepest) return;
    if (depth < 0.0 && (-1e-13 - depth) * std::abs(area) > slack * (norm(b) + norm(c))) return;
    deepest = depth;
    home = t;
    weights = own;
  });
  if (std::isinf(deepest)) return no_height;
  const Patch patch(surface, home);
  return patch.is_tense() ? patch.at<true>(weights.x, weights.y)
                          : patch.at<false>(weights.x, weights.y);
}

}  // namespace

std::vector<Index> first_sides(std::span<const Triangle> triangles, std::size_t points) {
  // Sorted by their lower end, and then by the other.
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

}  // namespace thalweg::detail

namespace thalweg::terrain {

TensionSurface::TensionSurface(Samples samples, const Progress& progress) {
  detail::require_samples(samples);
  detail::Ticker ticker(progress);
  const auto surface = std::make_shared<detail::Surface>();
  Samples& own = surface->samples = std::move(samples);
  const std::vector<Index> first =
      own.triangles.empty() ? detail::triangulate(own, ticker) : std::vector<Index>();
  own.gradients.resize(own.z.size(), {detail::no_height, detail::no_height});
  detail::solve_gradients(own, detail::list_edges(*surface), ticker);
  for (std::size_t i = 0; i < first.size(); ++i) own.gradients[i] = own.gradients[first[i]];
  surface_ = surface;
}

const Samples& TensionSurface::samples() const { return surface_->samples; }

std::vector<double> TensionSurface::operator()(const Polyline& points,
                                               const Progress& progress) const {
  detail::require_points("points", points);
  std::call_once(surface_->indexed, [&] { detail::index_triangles(*surface_); });
  constexpr std::size_t batch = 4096;
  std::vector<double> heights(points.size());
  detail::parallel_for(
      (points.size() + batch - 1) / batch, progress, [&](std::size_t k, const Progress&) {
        for (std::size_t i = k * batch; i < std::min((k + 1) * batch, points.size()); ++i)
          heights[i] = detail::height_at(*surface_, detail::at(points, i));
      });
  return heights;
}

void TensionSurface::rasterize(const Cells& cells, std::span<double> heights,
                               const Progress& progress) const {
  detail::scan_surface(*surface_, cells, heights, progress);
}

void TensionSurface::rasterize(const Cells& cells, std::span<float> heights,
                               const Progress& progress) const {
  detail::scan_surface(*surface_, cells, heights, progress);
}

}  // namespace thalweg::terrain
