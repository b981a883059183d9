// Checks and triangulates the samples of a surface, and evaluates it at scattered points.
#include "terrain/surface.hpp"

#include <algorithm>
#include <limits>
#include <string>
#include <utility>

#include "core/batches.hpp"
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

/// Does what require_within does, with the test inline for loops over millions of values.
void require_between(std::string_view name, double value, double low, double high) {
  if (value >= low && value <= high) return;
  require_within(name, value, low, high);
}

void require_point_values(const Samples& samples, std::size_t i) {
  require_between("z", samples.z[i], -max_coordinate, max_coordinate);
  if (i < samples.tension.size()) require_between("tension", samples.tension[i], 0.0, max_tension);
  if (samples.gradients.empty()) return;
  const auto [x, y] = samples.gradients[i];
  if (std::isnan(x) && std::isnan(y)) return;
  for (const double slope : {x, y}) require_between("a gradient", slope, -1e30, 1e30);
}

void require_triangle(const Polyline& points, const Triangle& triangle) {
  for (const Index corner : triangle)
    require_between("a triangle's corner", corner, 0.0, static_cast<double>(points.size() - 1));
  for (std::size_t k = 0; k < 3; ++k) {
    const Point p = at(points, triangle[k]);
    if (squared(p - at(points, triangle[(k + 1) % 3])) < 1e-60)
      fail("a triangle has two corners at " + show_point(p.x, p.y));
  }
}

void require_samples(const Samples& samples, Ticker& ticker) {
  constexpr std::size_t batch_size = 65'536;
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
  for_batches(count, batch_size, ticker, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) require_point_values(samples, i);
  });
  require_within("the number of triangles", static_cast<double>(samples.triangles.size()), 0.0,
                 2.0 * static_cast<double>(count));
  for_batches(samples.triangles.size(), batch_size, ticker,
              [&](std::size_t begin, std::size_t end) {
                for (std::size_t t = begin; t < end; ++t)
                  require_triangle(samples.points, samples.triangles[t]);
              });
}

/// Fills in the Delaunay triangles. Returns, for each point, the first point with its coordinates.
std::vector<Index> triangulate(Samples& samples, Ticker& ticker) {
  std::vector<Point> points(samples.z.size());
  for (std::size_t i = 0; i < points.size(); ++i) points[i] = at(samples.points, i);
  const std::vector<std::size_t> hull = convex_hull(points);
  std::vector<Constraint> boundary(hull.size());
  for (std::size_t k = 0; k < hull.size(); ++k) {
    boundary[k] = {static_cast<Index>(hull[k]), static_cast<Index>(hull[(k + 1) % hull.size()]), 0,
                   true};
  }
  const Triangulation mesh(points, boundary, ticker);
  std::vector<Index> given(mesh.vertex_count(), -1);
  std::vector<Index> first(points.size());
  for (Index i = 0; i < std::ssize(points); ++i) {
    Index& earliest = given[mesh.vertex_of(i)];
    first[i] = earliest = earliest < 0 ? i : earliest;
    if (samples.z[i] != samples.z[earliest]) {
      fail("points " + std::to_string(earliest) + " and " + std::to_string(i) + " are both at " +
           show_point(points[i].x, points[i].y) + ", with different heights");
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

std::pair<Index, Index> ends_of(const EdgeTension& edge) { return {edge.from, edge.to}; }

void sort_edge_tension(Surface& surface) {
  std::vector<EdgeTension>& edges = surface.edge_tension = surface.samples.edge_tension;
  if (edges.empty()) return;
  for (EdgeTension& edge : edges) {
    require_within("tension", edge.tension, 0.0, max_tension);
    if (edge.from > edge.to) std::swap(edge.from, edge.to);
  }
  std::ranges::sort(edges, {}, ends_of);
  std::vector<bool> is_used(edges.size());
  for (const Triangle& corners : surface.samples.triangles) {
    for (std::size_t k = 0; k < 3; ++k) {
      if (const EdgeTension* edge = surface.find_edge_tension(corners[k], corners[(k + 1) % 3]))
        is_used[edge - edges.data()] = true;
    }
  }
  for (std::size_t k = 0; k < edges.size(); ++k) {
    if (is_used[k]) continue;
    fail("edge_tension names points " + std::to_string(edges[k].from) + " and " +
         std::to_string(edges[k].to) + " twice, or they aren't joined by an edge");
  }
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
  const double tolerance = 1e-15 * (std::abs(p.x) + std::abs(p.y));
  double deepest = -std::numeric_limits<double>::infinity();
  std::size_t containing = 0;
  Point weights;
  surface.index.search(
      {p - Point{tolerance, tolerance}, p + Point{tolerance, tolerance}}, [&](std::size_t t) {
        const Triangle& corners = surface.samples.triangles[t];
        const Point a = at(surface.samples.points, corners[0]);
        const Point b = at(surface.samples.points, corners[1]) - a;
        const Point c = at(surface.samples.points, corners[2]) - a;
        const double area = cross(b, c);
        const Point candidate{cross(p - a, c) / area, cross(b, p - a) / area};
        const double depth =
            lesser(lesser(candidate.x, candidate.y), 1.0 - candidate.x - candidate.y);
        if (area == 0.0 || depth <= deepest) return;
        if (depth < 0.0 && (-1e-13 - depth) * std::abs(area) > tolerance * (norm(b) + norm(c)))
          return;
        deepest = depth;
        containing = t;
        weights = candidate;
      });
  if (std::isinf(deepest)) return no_height;
  const Patch patch(surface, containing);
  return patch.has_tension() ? patch(weights.x, weights.y) : patch.cubic()(weights.x, weights.y);
}

}  // namespace

const EdgeTension* Surface::find_edge_tension(Index a, Index b) const {
  const std::pair<Index, Index> ends = std::minmax(a, b);
  const auto found = std::ranges::lower_bound(edge_tension, ends, {}, ends_of);
  return found != edge_tension.end() && ends_of(*found) == ends ? &*found : nullptr;
}

}  // namespace thalweg::detail

namespace thalweg::terrain {

TensionSurface::TensionSurface(Samples samples, const Progress& progress) {
  detail::Ticker ticker(progress);
  detail::require_samples(samples, ticker);
  const auto surface = std::make_shared<detail::Surface>();
  Samples& kept = surface->samples = std::move(samples);
  const std::vector<Index> first =
      kept.triangles.empty() ? detail::triangulate(kept, ticker) : std::vector<Index>();
  kept.gradients.resize(kept.z.size(), {detail::no_height, detail::no_height});
  detail::sort_edge_tension(*surface);
  detail::solve_gradients(*surface, ticker);
  for (std::size_t i = 0; i < first.size(); ++i) kept.gradients[i] = kept.gradients[first[i]];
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
