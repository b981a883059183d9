// Bends the ends of each link to its entrance angles, cos E = S_outflow / S_inflow (equations 4 and
// 5). This is done last, because the gradients S depend on magnitudes that later tributaries
// change.
#include <algorithm>
#include <numeric>
#include <set>
#include <span>
#include <utility>

#include "core/batches.hpp"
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
  /// The link keeps those directions over this fraction of its end segments.
  double size = 0.36;

  /// Returns the points at which the link leaves the directions of its lower and upper ends.
  [[nodiscard]] Segment corners() const {
    const std::size_t last = channel.size() - 1;
    return {channel[0] + size * norm(channel[1] - channel[0]) * start,
            channel[last] - size * norm(channel[last] - channel[last - 1]) * end};
  }

  /// Each of the two corners is cut off by a short segment.
  void draw(Chain& curve) const {
    curve.reserve(channel.size() + 4);
    curve = channel;
    if (size == 0.0) return;
    const std::size_t last = channel.size() - 1;
    const auto [low, high] = corners();
    const Point after = last == 1 ? high : channel[1];
    const Point before = last == 1 ? low : channel[last - 1];
    curve.insert(curve.end() - 1,
                 {Segment{high, before}.at(0.25), Segment{high, channel[last]}.at(0.45)});
    curve.insert(curve.begin() + 1,
                 {Segment{low, channel[0]}.at(0.45), Segment{low, after}.at(0.25)});
  }
};

std::vector<Bend> orient_ends(const std::vector<GrowingLink>& links,
                              const terrain::Options& options) {
  const MagnitudeLaw gradient = gradient_law(options);
  Random random(options.seed, 2);
  std::vector<Bend> bends(links.size());
  for (std::size_t k = 0; k < links.size(); ++k) {
    Chain channel = links[k].channel();
    const Point start = unit(channel[1] - channel[0]);
    Point end = unit(channel.back() - channel[channel.size() - 2]);
    if (links[k].donors[0] < 0) end = turned(end, heading(random.uniform(-0.7, 0.7)), 1.0);
    bends[k] = {std::move(channel), start, end};
  }
  for (std::size_t k = 0; k < links.size(); ++k) {
    if (links[k].donors[0] < 0) continue;
    const double sign = sign_of_side(links[links[k].donors[1]].outer_side);
    const std::array<double, 2> signs{-sign, sign};
    // The outflow's direction is the one that turns the three links least.
    std::array<Point, 2> turns;
    Point outflow = bends[k].end;
    for (std::size_t n = 0; n < 2; ++n) {
      const Index inflow = links[k].donors[n];
      turns[n] = entrance_angle(gradient, links[inflow].magnitude, links[k].magnitude);
      const double weight = std::sqrt(1.0 * links[inflow].magnitude / links[k].magnitude);
      outflow = outflow + weight * turned(bends[inflow].start, turns[n], -signs[n]);
    }
    bends[k].end = unit(outflow);
    for (std::size_t n = 0; n < 2; ++n)
      bends[links[k].donors[n]].start = turned(bends[k].end, turns[n], signs[n]);
  }
  return bends;
}

/// Shrinks bends until no link crosses another, or the outline.
class CrossingResolver {
 public:
  CrossingResolver(std::vector<Bend>& bends, const Chain& ring, Ticker& ticker)
      : bends_(bends), curves_(bends.size()) {
    for (std::size_t k = 0; k < ring.size(); ++k)
      curves_.push_back({ring[k], ring[(k + 1) % ring.size()]});
    std::vector<Box> boxes(curves_.size());
    for_batches(curves_.size(), batch_size, ticker, [&](std::size_t begin, std::size_t end) {
      for (std::size_t k = begin; k < end; ++k) {
        if (k < bends_.size()) {
          bends_[k].draw(curves_[k]);
          // A smaller bend stays within the hull of the channel and the full bend's corners.
          const auto [low, high] = bends_[k].corners();
          boxes[k] = around(Segment{low, high});
        }
        for (const Point p : curves_[k]) boxes[k] = merged(boxes[k], around(p));
      }
    });
    grid_.build(std::move(boxes), 1e-30);
  }

  /// Returns the curve of each link.
  std::vector<Chain> run(Ticker& ticker) {
    std::vector<Index> candidates(bends_.size());
    std::iota(candidates.begin(), candidates.end(), 0);
    while (!candidates.empty()) {
      const std::vector<Index> crossing = crossing_links(candidates, ticker);
      candidates.clear();
      for (const Index link : crossing) {
        if (link >= std::ssize(bends_) || bends_[link].size == 0.0) continue;
        bends_[link].size = bends_[link].size > 0.01 ? bends_[link].size / 2.5 : 0.0;
        bends_[link].draw(curves_[link]);
        candidates.push_back(link);
      }
    }
    curves_.resize(bends_.size());
    return std::move(curves_);
  }

 private:
  static constexpr std::size_t batch_size = 2048;

  [[nodiscard]] bool cross(std::size_t one, std::size_t other) const {
    const Chain& curve = curves_[one];
    for (std::size_t k = 1; k < curve.size(); ++k) {
      const Segment line{curve[k - 1], curve[k]};
      if (squared_gap(around(line), grid_.boxes()[other]) == 0.0 && crosses(line, curves_[other]))
        return true;
    }
    return false;
  }

  /// Returns both curves of each crossing that involves one of the candidates, each once.
  std::vector<Index> crossing_links(const std::vector<Index>& candidates, Ticker& ticker) const {
    const bool are_all_candidates = candidates.size() == bends_.size();
    std::vector<std::vector<Index>> found(batch_count(candidates.size(), batch_size));
    for_batches(candidates.size(), batch_size, ticker, [&](std::size_t begin, std::size_t end) {
      std::vector<Index>& links = found[begin / batch_size];
      for (std::size_t k = begin; k < end; ++k) {
        const auto link = static_cast<std::size_t>(candidates[k]);
        grid_.search(grid_.boxes()[link], [&](std::size_t other) {
          if ((!are_all_candidates || other >= link) && cross(link, other))
            links.insert(links.end(), {candidates[k], static_cast<Index>(other)});
        });
      }
    });
    std::set<Index> links;
    for (const std::vector<Index>& batch : found) links.insert(batch.begin(), batch.end());
    return {links.begin(), links.end()};
  }

  std::span<Bend> bends_;
  std::vector<Chain> curves_;  ///< The links come first, and then each edge of the outline.
  BoxGrid grid_;
};

}  // namespace

Network bend_links(const std::vector<GrowingLink>& links, const Chain& ring,
                   const terrain::Options& options, std::size_t& straight, Ticker& ticker) {
  std::vector<Bend> bends = orient_ends(links, options);
  const std::vector<Chain> curves = CrossingResolver(bends, ring, ticker).run(ticker);

  // The nodes are numbered depth first, so that neighbours are close together in memory.
  Polyline points;
  std::vector<Index> receiver{-1};
  append(points, links[0].path[0]);
  std::vector<std::pair<Index, Index>> pending{{0, 0}};
  while (!pending.empty()) {
    auto [link, node] = pending.back();
    pending.pop_back();
    straight += bends[link].size == 0.0 ? 1 : 0;
    const Chain& curve = curves[link];
    for (std::size_t k = 1; k < curve.size(); ++k) {
      receiver.push_back(std::exchange(node, static_cast<Index>(points.size())));
      append(points, curve[k]);
    }
    for (const Index inflow : links[link].donors) {
      if (inflow >= 0) pending.emplace_back(inflow, node);
    }
  }
  return {std::move(points), Forest(std::move(receiver))};
}

}  // namespace thalweg::detail
