#include <algorithm>
#include <cmath>
#include <utility>

#include "core/check.hpp"
#include "core/parallel.hpp"
#include "core/ticker.hpp"
#include "geometry/scan.hpp"
#include "geometry/segment_index.hpp"
#include "network/checks.hpp"
#include "thalweg/network.hpp"

namespace thalweg {
namespace detail {
namespace {

/// A network in another place or coordinate system would get areas that mean nothing.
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
  constexpr double most_across = 1e5;
  const Point size = box.high - box.low;
  const auto parts = [&](double extent) {
    return std::clamp(std::round(extent / std::sqrt(cell_area)), 1.0, most_across);
  };
  const Point step{size.x / parts(size.x), size.y / parts(size.y)};
  return {box.low + 0.5 * step, step, static_cast<std::size_t>(parts(size.y)),
          static_cast<std::size_t>(parts(size.x))};
}

}  // namespace
}  // namespace detail

std::vector<double> drained_area(const Network& network, const Polygon& basin,
                                 const Progress& progress) {
  using detail::Point;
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
  std::vector<std::vector<Index>> owners(batch);
  double samples = 0.0;
  for (std::size_t first = 0; first < spans.size(); first += batch) {
    const std::size_t count = std::min(batch, spans.size() - first);
    detail::parallel_for(count, [&](std::size_t k) {
      const detail::Span& span = spans[first + k];
      owners[k].clear();
      std::size_t guess = 0;
      for (std::size_t column = span.begin; column < span.end; ++column) {
        const Point p = lattice.at(span.row, column);
        guess = streams.nearest(p, guess, segments[guess]).segment;
        owners[k].push_back(static_cast<Index>(guess));
      }
    });
    for (std::size_t k = 0; k < count; ++k) {
      for (const Index owner : owners[k]) weights[owner] += 1.0;
      samples += static_cast<double>(owners[k].size());
      ticker.tick(50 * owners[k].size());
    }
    ticker.set_fraction(static_cast<double>(first) / static_cast<double>(spans.size()));
  }
  if (samples == 0.0) detail::fail("the basin is too thin to divide among the streams");
  weights = accumulate(network.forest, std::move(weights));
  for (double& weight : weights) weight *= total / samples;
  return weights;
}

}  // namespace thalweg
