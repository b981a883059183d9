// From a network to the floors of its valleys.
#include <algorithm>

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
                         [](const Trough& trough) { return Segment{trough.foot, trough.head}; });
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

  std::vector<Trough> troughs = large_room<Trough>(network.forest.size());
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
  for (Index k = 0; k < std::ssize(troughs); ++k) {
    const auto in_link = [&](Index other) {
      return other >= 0 && troughs[other].link == troughs[k].link ? other : k;
    };
    troughs[k].in_link = {in_link(troughs[k].below), in_link(troughs[k].above)};
  }
  return troughs;
}

}  // namespace thalweg::detail
