// From a network to its valleys' floors, and to a mesh that has them as edges.
#include <algorithm>
#include <tuple>

#include "core/check.hpp"
#include "core/random.hpp"
#include "geometry/box_grid.hpp"
#include "geometry/predicates.hpp"
#include "geometry/segment_index.hpp"
#include "network/checks.hpp"
#include "terrain/laws.hpp"
#include "terrain/valleys.hpp"

namespace thalweg::detail {
namespace {

Trough trough_between(Point foot, Point head, double level, double rise, double wall) {
  Trough trough{foot, head, unit(head - foot), norm(head - foot), level};
  trough.gradient = rise / trough.length;
  trough.wall = greater(wall, least_steepening * trough.gradient);
  trough.lean =
      trough.gradient / std::sqrt(trough.wall * trough.wall - trough.gradient * trough.gradient);
  return trough;
}

std::vector<Segment> lines_of(const std::vector<Trough>& troughs) {
  std::vector<Segment> lines(troughs.size());
  std::ranges::transform(troughs, lines.begin(),
                         [](const Trough& own) { return Segment{own.foot, own.head}; });
  return lines;
}

/// An outlet inside the basin would lie in a pit, so a level gap is cut from it to the nearest
/// edge.
std::size_t open_outlets(std::vector<Trough>& troughs, const Polygon& basin, double touching) {
  const SegmentIndex outline(edges_of(basin));
  std::vector<Segment> lines;
  BoxGrid grid;
  double length = 0.0;
  for (const Trough& trough : troughs) length += trough.length;
  // A longer gap would be a river that the user never drew.
  const double longest =
      greater(0.1 * norm(outline.bounds().high - outline.bounds().low), area(basin) / length);
  std::size_t closed = 0;
  for (Index k = 0, count = static_cast<Index>(troughs.size()); k < count; ++k) {
    const Trough last = troughs[k];
    if (last.below >= 0 || !outline.encloses(last.foot)) continue;
    const Segment gap{outline.nearest(last.foot).point, last.foot};
    if (norm(gap.to - gap.from) <= touching) continue;
    if (lines.empty()) grid = grid_of(lines = lines_of(troughs));
    bool is_blocked = norm(gap.to - gap.from) > longest;
    if (!is_blocked) {
      grid.search(around(gap),
                  [&](std::size_t other) { is_blocked |= crosses(gap, lines[other]); });
    }
    closed += is_blocked ? 1 : 0;
    if (is_blocked) continue;
    troughs[k].below = static_cast<Index>(troughs.size());
    Trough& added =
        troughs.emplace_back(trough_between(gap.from, gap.to, last.level, 0.0, last.wall));
    added.width = last.width;
    added.link = last.link;
    added.above = k;
  }
  return closed;
}

}  // namespace

std::vector<Trough> troughs_of(const Network& network, const terrain::Survey& survey,
                               const Polygon& basin, const terrain::Options& options,
                               terrain::Safeguards& safeguards) {
  const Paths paths = links(network.forest);
  Box bounds;
  for (const Segment& edge : edges_of(basin)) bounds = merged(bounds, around(edge));
  const double touching = 4.0 * touching_distance(bounds);
  std::vector<double> walls(paths.size());
  Random random(options.seed, 3);
  for (double& wall : walls)
    wall = slope_of(options.sidewall_slope + options.sidewall_spread * random.uniform(-1.0, 1.0));

  std::vector<Trough> troughs;
  troughs.reserve(network.forest.size());
  std::vector<Index> leaving(network.forest.size(), -1);
  for (const Index node : downstream_first(network.forest)) {
    const Index to = network.forest.receiver()[node];
    if (to < 0) continue;
    const Point foot = at(network.points, to);
    const Point head = at(network.points, node);
    leaving[node] = leaving[to];
    if (norm(head - foot) <= touching) continue;
    leaving[node] = static_cast<Index>(troughs.size());
    const double level = survey.elevation[to];
    Trough& trough = troughs.emplace_back(trough_between(
        foot, head, level, survey.elevation[node] - level, walls[paths.label[node]]));
    trough.width = survey.width[node];
    trough.link = paths.label[node];
    trough.below = leaving[to];
    if (trough.below >= 0 && troughs[trough.below].link == trough.link)
      troughs[trough.below].above = leaving[node];
  }
  if (troughs.empty()) fail("the network has no length");
  safeguards.closed_outlets = open_outlets(troughs, basin, touching);
  return troughs;
}

Mesh mesh_basin(const std::vector<Trough>& troughs, const Polygon& basin, double size,
                Ticker& ticker) {
  std::vector<Segment> lines = lines_of(troughs);
  const std::vector<Segment> rim = edges_of(basin);
  lines.insert(lines.end(), rim.begin(), rim.end());

  // Streams may cross the outline, or each other, so both lines get a point where they do.
  std::vector<Point> points;
  std::vector<std::tuple<std::size_t, double, Index>> stops;
  const BoxGrid grid = grid_of(lines);
  for (std::size_t k = 0; k < troughs.size(); ++k) {
    grid.search(grid.boxes()[k], [&](std::size_t other) {
      if (other <= k || !crosses(lines[k], lines[other])) return;
      const Approach where = closest_approach(lines[k], lines[other]);
      stops.emplace_back(k, where.s, points.size());
      stops.emplace_back(other, where.t, points.size());
      points.push_back(lines[other].at(where.t));
    });
    if (points.size() > 100'000) fail("the streams cross each other in over 100,000 places");
    ticker.tick(20);
  }
  // Every link needs a vertex of its own, to claim the ground beside it.
  for (std::size_t k = 0; k < troughs.size(); ++k) {
    const Trough& own = troughs[k];
    if (own.above >= 0 || own.below < 0 || troughs[own.below].link == own.link) continue;
    stops.emplace_back(k, 0.5, points.size());
    points.push_back(lines[k].at(0.5));
  }
  std::ranges::sort(stops);

  std::vector<Constraint> constraints;
  std::vector<Index> ends(lines.size());
  auto stop = stops.begin();
  const auto add = [&](Point p) {
    points.push_back(p);
    return static_cast<Index>(points.size() - 1);
  };
  for (std::size_t k = 0; k < lines.size(); ++k) {
    const bool is_rim = k >= troughs.size();
    const Index tag = is_rim ? 0 : static_cast<Index>(k + 1);
    const Index before = is_rim ? static_cast<Index>(k - 1) : troughs[k].below;
    const bool is_joined =
        before >= 0 && std::cmp_less(before, k) && lines[before].to == lines[k].from;
    Index from = is_joined ? ends[before] : add(lines[k].from);
    for (; stop != stops.end() && std::get<0>(*stop) == k; ++stop)
      constraints.push_back(
          {std::exchange(from, std::get<2>(*stop)), std::get<2>(*stop), tag, is_rim});
    constraints.push_back({from, ends[k] = add(lines[k].to), tag, is_rim});
  }
  Triangulation triangulation(points, constraints, ticker);
  refine(triangulation, {{}, 1.0, size, 1.0 / 6.0}, ticker);
  return mesh_of(triangulation);
}

}  // namespace thalweg::detail
