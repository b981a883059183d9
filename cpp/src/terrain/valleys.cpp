// Turns a network into the segments of its valley floors.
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

ValleySegment valley_between(Point lower_end, Point upper_end, double lower_elevation, double rise,
                             double side_slope) {
  ValleySegment valley{lower_end, upper_end, unit(upper_end - lower_end),
                       norm(upper_end - lower_end), lower_elevation};
  valley.gradient = rise / valley.length;
  valley.side_slope = greater(side_slope, min_side_slope_ratio * valley.gradient);
  valley.obliquity = valley.gradient / std::sqrt(valley.side_slope * valley.side_slope -
                                                 valley.gradient * valley.gradient);
  return valley;
}

std::vector<Segment> lines_of(const std::vector<ValleySegment>& valleys) {
  std::vector<Segment> lines(valleys.size());
  std::ranges::transform(valleys, lines.begin(), [](const ValleySegment& valley) {
    return Segment{valley.lower_end, valley.upper_end};
  });
  return lines;
}

/// An outlet inside the basin would lie in a pit, so a level breach is cut from it to the nearest
/// edge. Returns the number of outlets for which that isn't possible.
std::size_t breach_outlets(std::vector<ValleySegment>& valleys, const Polygon& basin,
                           double touching) {
  const SegmentIndex outline(edges_of(basin));
  std::vector<Segment> lines;
  BoxGrid grid;
  double length = 0.0;
  for (const ValleySegment& valley : valleys) length += valley.length;
  // A longer breach would be a river that the user never drew.
  const double longest =
      greater(0.1 * norm(outline.bounds().high - outline.bounds().low), area(basin) / length);
  std::size_t closed = 0;
  for (Index k = 0, count = static_cast<Index>(valleys.size()); k < count; ++k) {
    const ValleySegment last = valleys[k];
    if (last.receiver >= 0 || !outline.encloses(last.lower_end)) continue;
    const Segment breach{outline.nearest(last.lower_end).point, last.lower_end};
    if (norm(breach.to - breach.from) <= touching) continue;
    if (lines.empty()) grid = grid_of(lines = lines_of(valleys));
    bool is_blocked = norm(breach.to - breach.from) > longest;
    if (!is_blocked) {
      grid.search(around(breach),
                  [&](std::size_t other) { is_blocked |= crosses(breach, lines[other]); });
    }
    closed += is_blocked ? 1 : 0;
    if (is_blocked) continue;
    valleys[k].receiver = static_cast<Index>(valleys.size());
    ValleySegment& added = valleys.emplace_back(
        valley_between(breach.from, breach.to, last.lower_elevation, 0.0, last.side_slope));
    added.width = last.width;
    added.link = last.link;
    added.donor = k;
  }
  return closed;
}

}  // namespace

std::vector<ValleySegment> valley_segments(const Network& network, const terrain::Survey& survey,
                                           const Polygon& basin, const terrain::Options& options,
                                           terrain::Safeguards& safeguards) {
  const Paths paths = links(network.forest);
  Box bounds;
  for (const Segment& edge : edges_of(basin)) bounds = merged(bounds, around(edge));
  const double touching = 4.0 * touching_distance(bounds);
  std::vector<double> side_slopes(paths.size());
  Random random(options.seed, 3);
  for (double& side_slope : side_slopes)
    side_slope =
        slope_of(options.sidewall_slope + options.sidewall_spread * random.uniform(-1.0, 1.0));

  std::vector<ValleySegment> valleys = large_reserved_vector<ValleySegment>(network.forest.size());
  std::vector<Index> outflow(network.forest.size(), -1);
  for (const Index node : downstream_first(network.forest)) {
    const Index to = network.forest.receiver()[node];
    if (to < 0) continue;
    const Point lower_end = at(network.points, to);
    const Point upper_end = at(network.points, node);
    outflow[node] = outflow[to];
    if (norm(upper_end - lower_end) <= touching) continue;
    outflow[node] = static_cast<Index>(valleys.size());
    const double lower_elevation = survey.elevation[to];
    ValleySegment& valley = valleys.emplace_back(
        valley_between(lower_end, upper_end, lower_elevation,
                       survey.elevation[node] - lower_elevation, side_slopes[paths.label[node]]));
    valley.width = survey.width[node];
    valley.link = paths.label[node];
    valley.node = node;
    valley.receiver = outflow[to];
    if (valley.receiver >= 0 && valleys[valley.receiver].link == valley.link)
      valleys[valley.receiver].donor = outflow[node];
  }
  if (valleys.empty()) fail("the network has no length");
  safeguards.closed_outlets = breach_outlets(valleys, basin, touching);
  for (Index k = 0; k < std::ssize(valleys); ++k) {
    const auto in_link = [&](Index other) {
      return other >= 0 && valleys[other].link == valleys[k].link ? other : k;
    };
    valleys[k].in_link = {in_link(valleys[k].receiver), in_link(valleys[k].donor)};
  }
  return valleys;
}

}  // namespace thalweg::detail
