// Drainage areas come from a Voronoi partition of the basin among the stream segments, which is
// sampled on a lattice and then accumulated downstream.
#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/check.hpp"
#include "core/parallel.hpp"
#include "core/simd.hpp"
#include "core/ticker.hpp"
#include "geometry/scan.hpp"
#include "geometry/segment_index.hpp"
#include "network/checks.hpp"
#include "thalweg/network.hpp"

namespace thalweg {
namespace detail {
namespace {

/// Requires half of the network to lie in the basin. A network from another region or coordinate
/// system would get areas that mean nothing.
void require_overlap(const Network& network, const SegmentIndex& outline) {
  const std::size_t count = network.points.size();
  const double margin = 0.01 * norm(outline.bounds().high - outline.bounds().low);
  std::size_t tried = 0;
  std::size_t outside = 0;
  for (std::size_t i = 0; i < count; i += count / 500 + 1, ++tried) {
    const Point p = at(network.points, i);
    if (!outline.encloses(p) && outline.nearest(p).squared_distance > margin * margin) ++outside;
  }
  if (2 * outside <= tried) return;
  fail(std::to_string(100 * outside / tried) +
       "% of the network lies outside the basin: check that they belong together, and their "
       "coordinate systems");
}

Lattice lattice_over(const Box& box, double cell_area) {
  constexpr double max_samples_across = 1e5;
  const Point size = box.high - box.low;
  const auto parts = [&](double extent) {
    return std::clamp(std::round(extent / std::sqrt(cell_area)), 1.0, max_samples_across);
  };
  const Point step{size.x / parts(size.x), size.y / parts(size.y)};
  return {box.low + 0.5 * step, step, static_cast<std::size_t>(parts(size.y)),
          static_cast<std::size_t>(parts(size.x))};
}

/// A run is some neighbouring samples in a row, which use one search of the index.
struct SampleRun {
  static constexpr std::size_t size = 16;
  std::array<double, size> x{};
  double y = 0.0;
  std::array<double, size> squared_distance{};
  /// The index of each sample's nearest segment is held as a double, so that the loop vectorises.
  std::array<double, size> nearest{};
};

/// Assigns a segment to the samples to which it is the nearest so far. The first of any tie wins.
THALWEG_KERNEL void update_nearest(const Segment segment, double index, SampleRun& run) {
  const Point along = segment.to - segment.from;
  const double size = squared(along) > 0.0 ? squared(along) : 1.0;
  for (std::size_t k = 0; k < SampleRun::size; ++k) {
    const Point p{run.x[k], run.y};
    const double t = lesser(greater(dot(p - segment.from, along) / size, 0.0), 1.0);
    const Point inner = segment.from + t * along;
    const Point projection{t == 1.0 ? segment.to.x : inner.x, t == 1.0 ? segment.to.y : inner.y};
    const double distance = squared(projection - p);
    const double if_tied =
        distance == run.squared_distance[k] ? lesser(index, run.nearest[k]) : run.nearest[k];
    run.nearest[k] = distance < run.squared_distance[k] ? index : if_tied;
    run.squared_distance[k] = lesser(distance, run.squared_distance[k]);
  }
}

/// Appends the nearest segment to each sample of a span.
void find_nearest(const Span& span, const Lattice& lattice, const SegmentIndex& streams,
                  std::vector<Index>& nearest) {
  for (std::size_t first = span.begin; first < span.end; first += SampleRun::size) {
    const std::size_t count = std::min(SampleRun::size, span.end - first);
    SampleRun run;
    run.y = lattice.at(span.row, first).y;
    for (std::size_t k = 0; k < SampleRun::size; ++k) {
      run.x[k] = lattice.at(span.row, first + std::min(k, count - 1)).x;
    }
    run.squared_distance.fill(HUGE_VAL);
    const auto may_be_nearer = [&](const Box& box) {
      return vectorised([&] {
        std::int64_t within = 0;
        for (std::size_t k = 0; k < SampleRun::size; ++k) {
          within += static_cast<std::int64_t>(squared_gap(box, around(Point{run.x[k], run.y})) <=
                                              run.squared_distance[k]);
        }
        return within > 0;
      });
    };
    streams.search({run.x[count / 2], run.y}, may_be_nearer,
                   [&](std::size_t index, const Segment& segment) {
                     vectorised([&] { update_nearest(segment, static_cast<double>(index), run); });
                   });
    for (std::size_t k = 0; k < count; ++k) nearest.push_back(static_cast<Index>(run.nearest[k]));
  }
}

}  // namespace
}  // namespace detail

std::vector<double> drained_area(const Network& network, const Polygon& basin,
                                 const Progress& progress) {
  detail::require_network(network);
  const std::vector<detail::Segment> edges = detail::edges_of(basin);
  const double total = area(basin);
  if (!(total > 0.0)) detail::fail("the basin has no area");
  if (network.forest.size() == 0) return {};
  const detail::SegmentIndex outline(edges);
  detail::require_overlap(network, outline);

  const double wanted = std::max(1e5, 64.0 * static_cast<double>(links(network.forest).size()));
  const detail::Lattice lattice = detail::lattice_over(outline.bounds(), total / wanted);
  const std::vector<detail::Span> spans = detail::spans_inside(edges, lattice);
  const std::vector<detail::Segment> segments = detail::segments_of(network);
  const detail::SegmentIndex streams(segments);

  constexpr std::size_t batch = 64;
  detail::Ticker ticker(progress);
  std::vector<double> weights(segments.size());
  std::vector<std::vector<Index>> nearest(batch);
  double samples = 0.0;
  for (std::size_t first = 0; first < spans.size(); first += batch) {
    const std::size_t count = std::min(batch, spans.size() - first);
    detail::parallel_for(count, [&](std::size_t k) {
      nearest[k].clear();
      detail::find_nearest(spans[first + k], lattice, streams, nearest[k]);
    });
    for (std::size_t k = 0; k < count; ++k) {
      for (const Index segment : nearest[k]) weights[segment] += 1.0;
      samples += static_cast<double>(nearest[k].size());
      ticker.tick(50 * nearest[k].size());
    }
    ticker.set_fraction(static_cast<double>(first) / static_cast<double>(spans.size()));
  }
  if (samples == 0.0) detail::fail("the basin is too thin to divide among the streams");
  weights = accumulate(network.forest, std::move(weights));
  for (double& weight : weights) weight *= total / samples;
  return weights;
}

}  // namespace thalweg
