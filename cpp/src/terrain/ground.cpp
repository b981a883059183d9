// Raises the strips of the basin's mesh in parallel, and joins them into the samples of a surface.
//
// A strip's points have consecutive indices. The points on its eastern seam come first, so that the
// next strip knows their indices, and the rest follow in the order of the triangles.
#include <array>
#include <functional>
#include <limits>

#include "core/memory.hpp"
#include "terrain/divides.hpp"
#include "terrain/hillslopes.hpp"

namespace thalweg::detail {
namespace {

/// Returns a strip's local indices of the points along one of its seams, from south to north.
std::vector<Index> points_along(const std::vector<SeamEdge>& seam, const Crossings& crossings) {
  std::vector<Index> points;
  for (const SeamEdge& edge : seam) {
    if (points.empty() || points.back() != edge.low_vertex) points.push_back(edge.low_vertex);
    if (crossings.of_edge[edge.edge] >= 0) points.push_back(crossings.of_edge[edge.edge]);
    points.push_back(edge.high_vertex);
  }
  return points;
}

class GroundBuilder {
 public:
  GroundBuilder(StripMeshes strips, const std::vector<ValleySegment>& valleys,
                const terrain::Options& options)
      : strips_(std::move(strips)),
        valleys_(&valleys),
        options_(&options),
        crossings_(strips_.meshes.size()) {}

  Ground run(Ticker& ticker) {
    const std::size_t count = strips_.meshes.size();
    states_ = raise_hillslopes(strips_, *valleys_, ticker);
    ticker.parallel_for(count, [&](std::size_t k, Ticker&) {
      crossings_[k] = find_divides(strips_.meshes[k], states_[k]);
    });
    for (std::size_t k = 0; k < count; ++k) {
      const std::size_t shared = points_along(strips_.seams[k][0], crossings_[k]).size();
      first_point_.push_back(first_point_.back() + crossings_[k].points - shared);
      first_triangle_.push_back(first_triangle_.back() + crossings_[k].triangles);
    }
    allocate(first_point_.back(), first_triangle_.back(), ticker);
    ticker.parallel_for(count, [&](std::size_t k, Ticker& task_ticker) {
      store(k, cut_divides(strips_.meshes[k], states_[k], crossings_[k], *valleys_, task_ticker));
      strips_.meshes[k] = {};
    });
    return std::move(ground_);
  }

 private:
  /// The operating system clears each new page, which takes long enough to be worth several
  /// threads.
  void allocate(std::size_t points, std::size_t triangles, Ticker& ticker) {
    constexpr double unknown = std::numeric_limits<double>::quiet_NaN();
    terrain::Samples& samples = ground_.samples;
    const std::array<std::function<void()>, 8> tasks{
        [&] { samples.triangles = large_vector<terrain::Triangle>(triangles); },
        [&] { samples.gradients = large_vector(points, std::array{unknown, unknown}); },
        [&] { samples.points.x = large_vector<double>(points); },
        [&] { samples.points.y = large_vector<double>(points); },
        [&] { samples.z = large_vector<double>(points); },
        [&] { samples.tension = large_vector(points, options_->ridge_tension); },
        [&] { ground_.distance = large_vector<double>(points); },
        [&] { ground_.drain = large_vector<Index>(triangles); }};
    ticker.parallel_for(tasks.size(), [&](std::size_t k, Ticker&) { tasks[k](); });
  }

  void store(std::size_t k, const DividedMesh& strip) {
    std::vector<Index> global_index(strip.points.size(), -1);
    auto shared = static_cast<Index>(first_point_[k > 0 ? k - 1 : 0]);
    for (const Index v : points_along(strips_.seams[k][0], crossings_[k]))
      global_index[v] = shared++;
    auto next = static_cast<Index>(first_point_[k]);
    const auto global_index_of = [&](Index v) {
      if (global_index[v] < 0) store_point(k, v, strip.points[v], global_index[v] = next++);
      return global_index[v];
    };
    for (const Index v : points_along(strips_.seams[k][1], crossings_[k])) global_index_of(v);
    for (std::size_t t = 0; t < strip.triangles.size(); ++t) {
      const auto [a, b, c] = strip.triangles[t];
      ground_.samples.triangles[first_triangle_[k] + t] = {global_index_of(a), global_index_of(b),
                                                           global_index_of(c)};
      ground_.drain[first_triangle_[k] + t] = strip.drain[t];
    }
  }

  void store_point(std::size_t k, Index v, const GroundPoint& point, Index number) {
    terrain::Samples& samples = ground_.samples;
    put(samples.points, number, point.position);
    samples.z[number] = point.z;
    ground_.distance[number] = point.distance;
    if (v >= std::ssize(states_[k]) || !states_[k][v].is_stream) return;
    // A stream's gradient is fixed, since a free one would tilt toward the gentler side and move
    // the valley floor.
    const ValleySegment& valley = (*valleys_)[states_[k][v].valley];
    const Point gradient = valley.gradient * valley.upstream;
    samples.gradients[number] = {gradient.x, gradient.y};
    samples.tension[number] = options_->stream_tension;
  }

  StripMeshes strips_;
  const std::vector<ValleySegment>* valleys_;
  const terrain::Options* options_;
  std::vector<std::vector<VertexState>> states_;
  std::vector<Crossings> crossings_;
  std::vector<std::size_t> first_point_{0};
  std::vector<std::size_t> first_triangle_{0};
  Ground ground_;
};

}  // namespace

Ground raise_ground(StripMeshes strips, const std::vector<ValleySegment>& valleys,
                    const terrain::Options& options, Ticker& ticker) {
  return GroundBuilder(std::move(strips), valleys, options).run(ticker);
}

}  // namespace thalweg::detail
