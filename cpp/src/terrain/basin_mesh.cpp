// A mesh of the basin that has the streams as edges. A large basin is meshed in strips.
#include <algorithm>
#include <atomic>
#include <bit>
#include <tuple>
#include <utility>

#include "core/check.hpp"
#include "geometry/box_grid.hpp"
#include "geometry/predicates.hpp"
#include "geometry/segment_index.hpp"
#include "terrain/valleys.hpp"

namespace thalweg::detail {
namespace {

/// A strip of about this many troughs stays in the processor's cache.
constexpr double troughs_per_strip = 8000.0;
constexpr std::size_t max_stream_crossings = 100'000;

/// A vertex within a segment: the segment, the share of its length, and the point's number.
using Split = std::tuple<std::size_t, double, Index>;

class BasinMesher {
 public:
  BasinMesher(const std::vector<Trough>& troughs, const Polygon& basin, double size)
      : troughs_(&troughs), size_(size), seam_tag_(static_cast<Index>(troughs.size() + 1)) {
    const std::vector<Segment> rim = edges_of(basin);
    segments_ = large_room<TaggedSegment>(troughs.size() + rim.size());
    for (const Trough& trough : troughs)
      segments_.push_back({{trough.foot, trough.head}, static_cast<Index>(segments_.size() + 1)});
    for (const Segment& edge : rim) segments_.push_back({edge, 0, true});
    for (const TaggedSegment& line : segments_) bounds_ = merged(bounds_, around(line.segment));
  }

  /// The cuts run north and south, which leaves a strip's triangles in compact runs.
  [[nodiscard]] Cuts choose_strips() const {
    const auto count = static_cast<double>(troughs_->size());
    const Point extent = bounds_.high - bounds_.low;
    const double wanted =
        lesser(count / troughs_per_strip, std::sqrt(count * extent.x / extent.y) / 16.0);
    if (wanted < 2.0) return {};
    std::vector<Point> ends = large_room<Point>(2 * segments_.size());
    for (const TaggedSegment& line : segments_)
      ends.insert(ends.end(), {line.segment.from, line.segment.to});
    return vertical_cuts(ends, std::bit_floor(static_cast<std::size_t>(wanted)),
                         touching_distance(bounds_));
  }

  StripMeshes run(const Cuts& cuts, Ticker& ticker) const {
    const double resolution = touching_distance(bounds_);
    const auto parts = cut_into_strips(segments_, cuts, seam_tag_, resolution);
    std::atomic<std::size_t> crossings = 0;
    const auto triangulate = [&](std::size_t strip, Ticker& task_ticker) {
      const Sizing sizing{.foci = {}, .largest = size_, .finest = 1.0 / 6.0};
      // Lines seldom cross, so they are searched only once the triangulation finds two that do.
      try {
        return UnrefinedStrip{triangulate_parts(parts[strip], {}, {}, task_ticker), sizing};
      } catch (const ConstraintsCross&) {
        std::vector<Point> points;
        const std::vector<Split> splits =
            split_crossings(parts[strip], points, crossings, task_ticker);
        return UnrefinedStrip{triangulate_parts(parts[strip], points, splits, task_ticker), sizing};
      }
    };
    return refine_strips(cuts, seam_tag_, resolution, triangulate, ticker, true);
  }

 private:
  [[nodiscard]] const Trough* trough_of(const TaggedSegment& part) const {
    return part.is_rim ? nullptr : &(*troughs_)[part.tag - 1];
  }

  Triangulation triangulate_parts(const std::vector<TaggedSegment>& parts,
                                  std::vector<Point> points, std::vector<Split> splits,
                                  Ticker& ticker) const {
    split_lone_troughs(parts, points, splits);
    std::ranges::sort(splits);
    const std::vector<Constraint> constraints = constraints_of(parts, splits, points);
    return {points, constraints, ticker, touching_distance(bounds_)};
  }

  /// Streams may cross the outline, or each other, so both lines get a point where they do.
  static std::vector<Split> split_crossings(const std::vector<TaggedSegment>& parts,
                                            std::vector<Point>& points,
                                            std::atomic<std::size_t>& crossings, Ticker& ticker) {
    std::vector<Segment> lines(parts.size());
    std::ranges::transform(parts, lines.begin(), &TaggedSegment::segment);
    std::vector<Split> splits;
    const BoxGrid grid = grid_of(lines);
    for (std::size_t k = 0; k < parts.size() && !parts[k].is_rim; ++k) {
      grid.search(grid.boxes()[k], [&](std::size_t other) {
        if (other <= k || !crosses(lines[k], lines[other])) return;
        if (++crossings > max_stream_crossings)
          fail("the streams cross each other in over 100,000 places");
        const Approach where = closest_approach(lines[k], lines[other]);
        splits.emplace_back(k, where.s, points.size());
        splits.emplace_back(other, where.t, points.size());
        points.push_back(lines[other].at(where.t));
      });
      ticker.tick(20);
    }
    return splits;
  }

  /// A link of one trough needs a vertex between its ends, to claim the ground beside it.
  void split_lone_troughs(const std::vector<TaggedSegment>& parts, std::vector<Point>& points,
                          std::vector<Split>& splits) const {
    for (std::size_t k = 0; k < parts.size() && !parts[k].is_rim; ++k) {
      const Trough& trough = *trough_of(parts[k]);
      if (trough.above >= 0 || trough.below < 0 || (*troughs_)[trough.below].link == trough.link)
        continue;
      splits.emplace_back(k, 0.5, points.size());
      points.push_back(parts[k].segment.at(0.5));
    }
  }

  /// The earlier part that most likely ends where part k starts, or k if there is none.
  [[nodiscard]] std::size_t part_before(const std::vector<TaggedSegment>& parts,
                                        std::size_t k) const {
    if (k == 0) return k;
    if (parts[k].is_rim || parts[k - 1].segment.to == parts[k].segment.from) return k - 1;
    const std::span<const TaggedSegment> earlier(parts.data(), k);
    return std::ranges::lower_bound(earlier, trough_of(parts[k])->below + 1, {},
                                    &TaggedSegment::tag) -
           earlier.begin();
  }

  std::vector<Constraint> constraints_of(const std::vector<TaggedSegment>& parts,
                                         const std::vector<Split>& splits,
                                         std::vector<Point>& points) const {
    const auto add_point = [&](Point p) {
      points.push_back(p);
      return static_cast<Index>(points.size() - 1);
    };
    std::vector<Constraint> constraints;
    constraints.reserve(parts.size() + splits.size());
    std::vector<Index> ends(parts.size());
    auto split = splits.begin();
    for (std::size_t k = 0; k < parts.size(); ++k) {
      const auto& [line, tag, is_rim] = parts[k];
      const std::size_t before = part_before(parts, k);
      const bool is_joined = before < k && parts[before].segment.to == line.from;
      Index from = is_joined ? ends[before] : add_point(line.from);
      for (; split != splits.end() && std::get<0>(*split) == k; ++split) {
        const Index to = std::get<2>(*split);
        constraints.push_back({std::exchange(from, to), to, tag, is_rim});
      }
      ends[k] = add_point(line.to);
      constraints.push_back({from, ends[k], tag, is_rim});
    }
    return constraints;
  }

  const std::vector<Trough>* troughs_;
  double size_;
  Index seam_tag_;
  std::vector<TaggedSegment> segments_;  ///< The troughs in order, and then the outline.
  Box bounds_;
};

}  // namespace

StripMeshes mesh_basin(const std::vector<Trough>& troughs, const Polygon& basin, double size,
                       Ticker& ticker) {
  const BasinMesher mesher(troughs, basin, size);
  try {
    return mesher.run(mesher.choose_strips(), ticker);
  } catch (const SeamMismatch&) {
    return mesher.run({}, ticker);
  }
}

}  // namespace thalweg::detail
