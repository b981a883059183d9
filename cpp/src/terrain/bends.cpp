// A junction's angles depend on magnitudes that later tributaries change. So once all are known,
// the ends of each link are turned to the angles of equations 4 and 5.
#include <algorithm>
#include <utility>

#include "core/random.hpp"
#include "geometry/box_grid.hpp"
#include "geometry/predicates.hpp"
#include "terrain/growth.hpp"
#include "terrain/laws.hpp"

namespace thalweg::detail {
namespace {

/// A link's channel, and the upstream directions that it must have at its ends.
struct Bend {
  Chain channel;
  Point start;
  Point end;
  double size = 0.36;  ///< How far those directions are kept, as a share of the end segments.

  /// The two corners that this makes are each cut off by a short segment.
  void draw(Chain& curve) const {
    curve = channel;
    if (size == 0.0) return;
    const std::size_t last = channel.size() - 1;
    const Point low = channel[0] + size * norm(channel[1] - channel[0]) * start;
    const Point high = channel[last] - size * norm(channel[last] - channel[last - 1]) * end;
    const Point after = last == 1 ? high : channel[1];
    const Point before = last == 1 ? low : channel[last - 1];
    curve.insert(curve.end() - 1,
                 {Segment{high, before}.at(0.25), Segment{high, channel[last]}.at(0.45)});
    curve.insert(curve.begin() + 1,
                 {Segment{low, channel[0]}.at(0.45), Segment{low, after}.at(0.25)});
  }
};

std::vector<Bend> aim_ends(const std::vector<GrowingLink>& links, const terrain::Options& options) {
  Random random(options.seed, 2);
  std::vector<Bend> bends(links.size());
  for (std::size_t k = 0; k < links.size(); ++k) {
    Chain channel = links[k].channel();
    const Point start = unit(channel[1] - channel[0]);
    Point end = unit(channel.back() - channel[channel.size() - 2]);
    if (links[k].above[0] < 0) end = turned(end, heading(random.uniform(-0.7, 0.7)), 1.0);
    bends[k] = {std::move(channel), start, end};
  }
  for (std::size_t k = 0; k < links.size(); ++k) {
    if (links[k].above[0] < 0) continue;
    const double sign = sign_of_side(links[links[k].above[1]].outer_side);
    const std::array<double, 2> signs{-sign, sign};
    // The outflow's direction is the one that turns the three links least.
    std::array<Point, 2> turns;
    Point outflow = bends[k].end;
    for (std::size_t n = 0; n < 2; ++n) {
      const Index inflow = links[k].above[n];
      turns[n] = entrance(options, links[inflow].magnitude, links[k].magnitude);
      const double weight = std::sqrt(1.0 * links[inflow].magnitude / links[k].magnitude);
      outflow = outflow + weight * turned(bends[inflow].start, turns[n], -signs[n]);
    }
    bends[k].end = unit(outflow);
    for (std::size_t n = 0; n < 2; ++n)
      bends[links[k].above[n]].start = turned(bends[k].end, turns[n], signs[n]);
  }
  return bends;
}

/// Shrinks the bends of those `suspects` that cross something, and leaves only them in the list.
void shrink_crossing(std::vector<Bend>& bends, const Chain& ring, std::vector<bool>& suspects,
                     Ticker& ticker) {
  std::vector<Segment> segments;
  std::vector<Index> owners;
  Chain curve = ring;
  curve.push_back(ring[0]);
  for (Index link = -1; link < std::ssize(bends); ++link) {
    if (link >= 0) bends[link].draw(curve);
    for (std::size_t k = 1; k < curve.size(); ++k) segments.push_back({curve[k - 1], curve[k]});
    owners.resize(segments.size(), link);
  }
  const BoxGrid grid = grid_of(segments);
  std::vector<bool> crossing(bends.size());
  for (std::size_t k = ring.size(); k < segments.size(); ++k) {
    if (!suspects[owners[k]]) continue;
    grid.search(grid.boxes()[k], [&](std::size_t other) {
      if (!crosses(segments[k], segments[other])) return;
      crossing[owners[k]] = true;
      if (owners[other] >= 0) crossing[owners[other]] = true;
    });
    ticker.tick(20);
  }
  for (std::size_t k = 0; k < bends.size(); ++k) {
    suspects[k] = crossing[k] && bends[k].size > 0.0;
    if (suspects[k]) bends[k].size = bends[k].size > 0.01 ? bends[k].size / 2.5 : 0.0;
  }
}

}  // namespace

Network bend_links(const std::vector<GrowingLink>& links, const Chain& ring,
                   const terrain::Options& options, std::size_t& straight, Ticker& ticker) {
  std::vector<Bend> bends = aim_ends(links, options);
  std::vector<bool> suspects(links.size(), true);
  while (std::ranges::find(suspects, true) != suspects.end())
    shrink_crossing(bends, ring, suspects, ticker);

  // Depth first, so that nodes near each other have numbers near each other.
  Polyline points;
  std::vector<Index> receiver{-1};
  append(points, links[0].course[0]);
  std::vector<std::pair<Index, Index>> pending{{0, 0}};
  Chain curve;
  while (!pending.empty()) {
    auto [link, node] = pending.back();
    pending.pop_back();
    straight += bends[link].size == 0.0 ? 1 : 0;
    bends[link].draw(curve);
    for (std::size_t k = 1; k < curve.size(); ++k) {
      receiver.push_back(std::exchange(node, static_cast<Index>(points.size())));
      append(points, curve[k]);
    }
    for (const Index inflow : links[link].above) {
      if (inflow >= 0) pending.emplace_back(inflow, node);
    }
  }
  return {std::move(points), Forest(std::move(receiver))};
}

}  // namespace thalweg::detail
