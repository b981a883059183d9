// Meshes the basin with the streams as edges. A large basin is meshed in strips.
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

/// A strip of about this many stream segments stays in the processor's cache.
constexpr double segments_per_strip = 8000.0;
constexpr std::size_t max_stream_crossings = 100'000;

/// A split is a vertex within a segment. It holds the segment, the fraction of its length, and the
/// point's index.
using Split = std::tuple<std::size_t, double, Index>;

class BasinMesher {
 public:
  BasinMesher(const std::vector<ValleySegment>& valleys, const Polygon& basin, double size)
      : valleys_(&valleys), size_(size), seam_tag_(static_cast<Index>(valleys.size() + 1)) {
    const std::vector<Segment> boundary = edges_of(basin);
    segments_ = large_reserved_vector<TaggedSegment>(valleys.size() + boundary.size());
    for (const ValleySegment& valley : valleys)
      segments_.push_back(
          {{valley.lower_end, valley.upper_end}, static_cast<Index>(segments_.size() + 1)});
    for (const Segment& edge : boundary) segments_.push_back({edge, 0, true});
    for (const TaggedSegment& line : segments_) bounds_ = merged(bounds_, around(line.segment));
  }

  /// The cuts run north and south, which leaves a strip's triangles in compact runs.
  [[nodiscard]] Cuts choose_strips() const {
    const auto count = static_cast<double>(valleys_->size());
    const Point extent = bounds_.high - bounds_.low;
    const double wanted =
        lesser(count / segments_per_strip, std::sqrt(count * extent.x / extent.y) / 16.0);
    if (wanted < 2.0) return {};
    std::vector<Point> ends = large_reserved_vector<Point>(2 * segments_.size());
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
  [[nodiscard]] const ValleySegment* valley_of(const TaggedSegment& part) const {
    return part.is_on_outline ? nullptr : &(*valleys_)[part.tag - 1];
  }

  Triangulation triangulate_parts(const std::vector<TaggedSegment>& parts,
                                  std::vector<Point> points, std::vector<Split> splits,
                                  Ticker& ticker) const {
    split_single_segment_links(parts, points, splits);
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
    for (std::size_t k = 0; k < parts.size() && !parts[k].is_on_outline; ++k) {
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

  /// A link of one segment needs a vertex between its ends, or no ground would drain to it.
  void split_single_segment_links(const std::vector<TaggedSegment>& parts,
                                  std::vector<Point>& points, std::vector<Split>& splits) const {
    for (std::size_t k = 0; k < parts.size() && !parts[k].is_on_outline; ++k) {
      const ValleySegment& valley = *valley_of(parts[k]);
      if (valley.donor >= 0 || valley.receiver < 0 ||
          (*valleys_)[valley.receiver].link == valley.link)
        continue;
      splits.emplace_back(k, 0.5, points.size());
      points.push_back(parts[k].segment.at(0.5));
    }
  }

  /// Returns the earlier part that most likely ends where part k starts, or k if there is none.
  [[nodiscard]] std::size_t part_before(const std::vector<TaggedSegment>& parts,
                                        std::size_t k) const {
    if (k == 0) return k;
    if (parts[k].is_on_outline || parts[k - 1].segment.to == parts[k].segment.from) return k - 1;
    const std::span<const TaggedSegment> earlier(parts.data(), k);
    return std::ranges::lower_bound(earlier, valley_of(parts[k])->receiver + 1, {},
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
      const auto& [line, tag, is_on_outline] = parts[k];
      const std::size_t before = part_before(parts, k);
      const bool is_joined = before < k && parts[before].segment.to == line.from;
      Index from = is_joined ? ends[before] : add_point(line.from);
      for (; split != splits.end() && std::get<0>(*split) == k; ++split) {
        const Index to = std::get<2>(*split);
        constraints.push_back({std::exchange(from, to), to, tag, is_on_outline});
      }
      ends[k] = add_point(line.to);
      constraints.push_back({from, ends[k], tag, is_on_outline});
    }
    return constraints;
  }

  const std::vector<ValleySegment>* valleys_;
  double size_;
  Index seam_tag_;
  /// The stream segments come first, and then the outline.
  std::vector<TaggedSegment> segments_;
  Box bounds_;
};

}  // namespace

StripMeshes mesh_basin(const std::vector<ValleySegment>& valleys, const Polygon& basin, double size,
                       Ticker& ticker) {
  const BasinMesher mesher(valleys, basin, size);
  try {
    return mesher.run(mesher.choose_strips(), ticker);
  } catch (const SeamMismatch&) {
    return mesher.run({}, ticker);
  }
}

}  // namespace thalweg::detail
