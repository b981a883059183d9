#include "terrain/profile.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/batches.hpp"
#include "mesh/triangulation.hpp"
#include "network/checks.hpp"
#include "terrain/laws.hpp"

namespace thalweg::detail {
namespace {

/// Returns the steepest downward slope from each point to its Delaunay neighbours.
std::vector<double> steepest_descents(std::span<const Point> points,
                                      std::span<const double> heights, Ticker& ticker) {
  std::vector<double> slopes(points.size());
  Box box;
  for (const Point p : points) box = merged(box, around(p));
  if (norm(box.high - box.low) <= greater(2e-12, 2e3 * touching_distance(box))) return slopes;
  const Triangulation mesh(points, {}, ticker);
  std::vector<double> z(mesh.vertex_count());
  for (Index i = 0; i < std::ssize(points); ++i) z[mesh.vertex_of(i)] = heights[i];
  std::vector<double> steepest(z.size());
  for (Index side = 0; side < 3 * mesh.triangle_count(); ++side) {
    const Index from = mesh.origin(side);
    const Index to = mesh.origin(Triangulation::next(side));
    steepest[from] =
        greater(steepest[from], (z[from] - z[to]) / norm(mesh.point(to) - mesh.point(from)));
  }
  for (Index i = 0; i < std::ssize(points); ++i) slopes[i] = steepest[mesh.vertex_of(i)];
  return slopes;
}

/// A grid of tiles over a network, each of about 30,000 nodes or more.
struct Tiling {
  explicit Tiling(const Network& network) {
    for (std::size_t i = 0; i < network.points.size(); ++i)
      box = merged(box, around(at(network.points, i)));
    const Point extent = box.high - box.low;
    const std::vector<double> lengths = segment_lengths(network);
    const double area = extent.x * extent.y;
    margin = 2.0 * area / std::accumulate(lengths.begin(), lengths.end(), 0.0);
    const double side =
        greater(std::sqrt(3e4 * area / static_cast<double>(lengths.size())), 16.0 * margin);
    const auto count = [&](double span) {
      return side > 0.0 ? std::clamp(span / side, 1.0, 32.0) : 1.0;
    };
    counts = {std::floor(count(extent.x)), std::floor(count(extent.y))};
  }

  /// Returns the column and the row of the tile nearest to `p`.
  [[nodiscard]] std::array<Index, 2> tile_at(Point p) const {
    const auto index = [&](double Point::* axis) {
      const double fraction = (p - box.low).*axis / greater((box.high - box.low).*axis, 1e-300);
      return static_cast<Index>(std::clamp(fraction * counts.*axis, 0.0, counts.*axis - 1.0));
    };
    return {index(&Point::x), index(&Point::y)};
  }

  [[nodiscard]] std::size_t size() const { return static_cast<std::size_t>(counts.x * counts.y); }
  [[nodiscard]] std::size_t number(std::array<Index, 2> tile) const {
    return tile[1] * static_cast<std::size_t>(counts.x) + tile[0];
  }

  Box box;
  Point counts;
  double margin = 0.0;  ///< The margin is at least twice the distance between streams.
};

/// Returns the steepest downward slope from each node to its Delaunay neighbours, which are sought
/// among the nodes of its tile and of the tile's margin.
std::vector<double> steepest_descents(const Network& network, const terrain::Options& options,
                                      Ticker& ticker) {
  const std::vector<double> heights = long_profile(network, options);
  const Tiling tiling(network);
  const Point margin{tiling.margin, tiling.margin};
  const Bins tiles(heights.size(), tiling.size(), ticker, [&](std::size_t i, const auto& add) {
    const auto [left, bottom] = tiling.tile_at(at(network.points, i) - margin);
    const auto [right, top] = tiling.tile_at(at(network.points, i) + margin);
    for (Index row = bottom; row <= top; ++row) {
      for (Index column = left; column <= right; ++column) add(tiling.number({column, row}));
    }
  });
  std::vector<double> slopes(heights.size());
  ticker.parallel_for(tiling.size(), [&](std::size_t tile, Ticker& task_ticker) {
    std::vector<Point> points;
    std::vector<double> z;
    tiles.for_each(tile, [&](Index i) {
      points.push_back(at(network.points, i));
      z.push_back(heights[i]);
    });
    if (points.empty()) return;
    const std::vector<double> found = steepest_descents(points, z, task_ticker);
    std::size_t k = 0;
    tiles.for_each(tile, [&](Index i) {
      if (tiling.number(tiling.tile_at(points[k])) == tile) slopes[i] = found[k];
      ++k;
    });
  });
  return slopes;
}

}  // namespace

std::vector<double> long_profile(const Network& network, const terrain::Options& options) {
  const std::vector<Index> magnitude = shreve(network.forest);
  const MagnitudeLaw gradient = gradient_law(options);
  std::vector<double> rises = segment_lengths(network);
  for (std::size_t i = 0; i < rises.size(); ++i) rises[i] *= gradient(std::max(magnitude[i], 1));
  return sum_to_outlet(network.forest, std::move(rises));
}

double profile_scale(const Network& network, const terrain::Options& options, Ticker& ticker) {
  std::vector<double> slopes = steepest_descents(network, options, ticker);
  const auto steep = slopes.end() - 1 - std::ssize(slopes) / 1000;
  std::ranges::nth_element(slopes, steep);
  const double max_slope = 0.7 * slope_of(options.sidewall_slope);
  return max_slope / greater(*steep, max_slope);
}

Network without_perched_heads(const Network& network, const terrain::Options& options,
                              Ticker& ticker) {
  const std::vector<double> slopes = steepest_descents(network, options, ticker);
  const std::vector<Index> magnitude = shreve(network.forest);
  const double max_slope =
      greater(slope_of(options.sidewall_slope), 2.0 * source_gradient(options));
  std::vector<std::uint8_t> keep(slopes.size(), 1);
  for (const Index node : downstream_first(network.forest)) {
    const Index to = network.forest.receiver()[node];
    // A link's first segment always stays, so that no magnitude changes.
    if (to >= 0 && magnitude[to] == 1 && network.forest.receiver()[to] >= 0 &&
        slopes[node] > max_slope)
      keep[node] = 0;
    if (to >= 0 && keep[to] == 0) keep[node] = 0;
  }
  Part part = subset(network.forest, keep);
  return {gather(network.points, part.origin), std::move(part.forest)};
}

}  // namespace thalweg::detail
