#include "terrain/profile.hpp"

#include <algorithm>
#include <utility>

#include "mesh/triangulation.hpp"
#include "network/checks.hpp"
#include "terrain/laws.hpp"

namespace thalweg::detail {
namespace {

/// From each node to its Delaunay neighbours.
std::vector<double> steepest_falls(const Network& network, const terrain::Options& options,
                                   Ticker& ticker) {
  std::vector<double> values = profile_of(network, options);
  std::vector<Point> points(values.size());
  for (std::size_t i = 0; i < points.size(); ++i) points[i] = at(network.points, i);
  const Triangulation mesh(points, {}, ticker);
  std::vector<double> z(mesh.vertex_count());
  for (Index i = 0; i < std::ssize(points); ++i) z[mesh.vertex_of(i)] = values[i];
  std::vector<double> falls(z.size());
  for (Index side = 0; side < 3 * mesh.triangle_count(); ++side) {
    const Index from = mesh.origin(side);
    const Index to = mesh.origin(Triangulation::next(side));
    falls[from] = greater(falls[from], (z[from] - z[to]) / norm(mesh.point(to) - mesh.point(from)));
  }
  for (Index i = 0; i < std::ssize(points); ++i) values[i] = falls[mesh.vertex_of(i)];
  return values;
}

}  // namespace

std::vector<double> profile_of(const Network& network, const terrain::Options& options) {
  const std::vector<Index> magnitude = shreve(network.forest);
  std::vector<double> rises = segment_lengths(network);
  for (std::size_t i = 0; i < rises.size(); ++i)
    rises[i] *= link_gradient(options, std::max(magnitude[i], 1));
  return sum_to_outlet(network.forest, std::move(rises));
}

double tolerable_share(const Network& network, const terrain::Options& options, Ticker& ticker) {
  std::vector<double> falls = steepest_falls(network, options, ticker);
  const auto steep = falls.end() - 1 - std::ssize(falls) / 1000;
  std::ranges::nth_element(falls, steep);
  const double bearable = 0.7 * slope_of(options.sidewall_slope);
  return bearable / greater(*steep, bearable);
}

Network without_perched_heads(const Network& network, const terrain::Options& options,
                              Ticker& ticker) {
  const std::vector<double> falls = steepest_falls(network, options, ticker);
  const std::vector<Index> magnitude = shreve(network.forest);
  const double bearable =
      greater(slope_of(options.sidewall_slope), 2.0 * link_gradient(options, 1));
  std::vector<std::uint8_t> keep(falls.size(), 1);
  for (const Index node : downstream_first(network.forest)) {
    const Index to = network.forest.receiver()[node];
    // A link's first segment always stays, so that no magnitude changes.
    if (to >= 0 && magnitude[to] == 1 && network.forest.receiver()[to] >= 0 &&
        falls[node] > bearable)
      keep[node] = 0;
    if (to >= 0 && keep[to] == 0) keep[node] = 0;
  }
  Part part = subset(network.forest, keep);
  return {gather(network.points, part.origin), std::move(part.forest)};
}

}  // namespace thalweg::detail
