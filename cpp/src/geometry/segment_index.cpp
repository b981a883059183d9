#include "geometry/segment_index.hpp"

#include <algorithm>
#include <cmath>

#include "core/check.hpp"
#include "core/parallel.hpp"
#include "geometry/polyline.hpp"

namespace thalweg {
namespace detail {

std::vector<Segment> segments_of(const Polyline& line) {
  std::vector<Segment> segments(line.size() - 1);
  for (std::size_t i = 0; i < segments.size(); ++i) segments[i] = segment(line, i);
  return segments;
}

std::vector<Segment> edges_of(const Polygon& polygon) {
  if (polygon.rings.empty()) fail("polygon has no rings");
  std::vector<Segment> edges;
  for (const Polyline& ring : polygon.rings) {
    require_line("polygon ring", ring, 3);
    for (std::size_t i = 0; i + 1 < ring.size(); ++i) edges.push_back(segment(ring, i));
    edges.push_back({last(ring), at(ring, 0)});
  }
  return edges;
}

SegmentIndex::SegmentIndex(const std::vector<Segment>& segments) {
  constexpr std::size_t leaf_size = 8;
  items_.reserve(segments.size());
  for (const Segment& s : segments) items_.push_back({s, items_.size()});
  nodes_.push_back({.box = {}, .end = items_.size()});
  for (std::size_t n = 0; n < nodes_.size(); ++n) {
    const std::size_t begin = nodes_[n].begin;
    const std::size_t end = nodes_[n].end;
    Box box;
    for (std::size_t i = begin; i < end; ++i) box = merged(box, around(items_[i].segment));
    nodes_[n].box = box;
    if (end - begin <= leaf_size) continue;

    const Point size = box.high - box.low;
    const double Point::* const axis = size.x > size.y ? &Point::x : &Point::y;
    const std::size_t middle = (begin + end) / 2;
    std::nth_element(items_.data() + begin, items_.data() + middle, items_.data() + end,
                     [axis](const Item& a, const Item& b) {
                       return a.segment.from.*axis + a.segment.to.*axis <
                              b.segment.from.*axis + b.segment.to.*axis;
                     });
    nodes_[n].children = nodes_.size();
    nodes_.push_back({.box = {}, .begin = begin, .end = middle});
    nodes_.push_back({.box = {}, .begin = middle, .end = end});
  }
}

SegmentIndex::Nearest SegmentIndex::nearest(Point p) const {
  return nearest(p, items_.front().index, items_.front().segment);
}

SegmentIndex::Nearest SegmentIndex::nearest(Point p, std::size_t index,
                                            const Segment& guess) const {
  const Point start = guess.at(guess.project(p));
  Nearest best{index, start, squared(start - p)};
  search(
      p, [&](const Box& box) { return squared_gap(box, around(p)) <= best.squared_distance; },
      [&](std::size_t item, const Segment& s) {
        const Point projection = s.at(s.project(p));
        const double distance = squared(projection - p);
        if (distance < best.squared_distance ||
            (distance == best.squared_distance && item < best.segment)) {
          best = {item, projection, distance};
        }
      });
  return best;
}

bool SegmentIndex::encloses(Point p, std::size_t skip_begin, std::size_t skip_end) const {
  bool inside = false;
  search(
      p, [&](const Box& box) { return box.low.y <= p.y && p.y < box.high.y && p.x <= box.high.x; },
      [&](std::size_t item, const Segment& s) {
        if (item >= skip_begin && item < skip_end) return;
        const bool rising = s.to.y > p.y;
        if ((s.from.y > p.y) != rising && (cross(s.to - s.from, p - s.from) > 0.0) == rising) {
          inside = !inside;
        }
      });
  return inside;
}

namespace {

template <class Value, class Query>
std::vector<Value> for_each_point(const Polyline& points, const Query& query) {
  constexpr std::size_t batch = 4096;
  require_line("points", points, 0);
  std::vector<Value> values(points.size());
  parallel_for((points.size() + batch - 1) / batch, [&](std::size_t task) {
    const std::size_t end = std::min(points.size(), (task + 1) * batch);
    for (std::size_t i = task * batch; i < end; ++i) values[i] = query(at(points, i));
  });
  return values;
}

}  // namespace
}  // namespace detail

std::vector<double> distance_to(const Polyline& line, const Polyline& points) {
  detail::require_line("line", line);
  const detail::SegmentIndex index(detail::segments_of(line));
  return detail::for_each_point<double>(
      points, [&](detail::Point p) { return std::sqrt(index.nearest(p).squared_distance); });
}

Offsets offsets_from(const Polyline& line, const Polyline& points) {
  detail::require_line("line", line);
  detail::require_points("points", points);
  const std::vector<detail::Segment> segments = detail::segments_of(line);
  const detail::SegmentIndex index(segments);
  std::vector<double> starts(line.size());
  for (std::size_t k = 0; k < segments.size(); ++k)
    starts[k + 1] = starts[k] + norm(segments[k].to - segments[k].from);
  const auto heading = [&](std::size_t k) { return unit(segments[k].to - segments[k].from); };
  Offsets offsets{std::vector<double>(points.size()), std::vector<double>(points.size())};
  std::size_t k = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const detail::Point p = detail::at(points, i);
    k = index.nearest(p, k, segments[k]).segment;
    const double t = segments[k].project(p);
    const detail::Point offset = p - segments[k].at(t);
    // At a corner, both of its segments decide the side.
    const std::size_t before = k - (t == 0.0 && k > 0 ? 1 : 0);
    const std::size_t after = k + (t == 1.0 && k + 1 < segments.size() ? 1 : 0);
    offsets.along[i] = starts[k] + t * (starts[k + 1] - starts[k]);
    offsets.left[i] = std::copysign(norm(offset), cross(heading(before) + heading(after), offset));
  }
  return offsets;
}

std::vector<std::uint8_t> contains(const Polygon& polygon, const Polyline& points) {
  const detail::SegmentIndex index(detail::edges_of(polygon));
  return detail::for_each_point<std::uint8_t>(
      points, [&](detail::Point p) { return static_cast<std::uint8_t>(index.encloses(p)); });
}

}  // namespace thalweg
