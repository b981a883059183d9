// Case 5 of section 3.3. Each new stream takes the shortest way to the network, so it crosses
// neither an old stream nor another new one.
#include <algorithm>
#include <tuple>

#include "drainage/basin.hpp"
#include "geometry/box_grid.hpp"
#include "geometry/segment_index.hpp"

namespace thalweg::drainage::detail {
namespace {

namespace core = thalweg::detail;

struct Stream {
  std::size_t host = 0;  ///< The segment that it joins.
  double t = 0.0;
  Segment course;
};

/// The furthest ground comes first, and drains what lies near its new stream.
std::vector<Stream> choose(const std::vector<Segment>& segments, const Polyline& ground,
                           double spacing) {
  const core::SegmentIndex index(segments);
  std::vector<Stream> wanted;
  for (std::size_t k = 0; k < ground.size(); ++k) {
    const auto [host, foot, squared_distance] = index.nearest(at(ground, k));
    if (squared_distance <= spacing * spacing) continue;
    wanted.push_back({host, segments[host].project(foot), {at(ground, k), foot}});
  }
  std::ranges::sort(wanted, {}, [](const Stream& s) {
    return std::tuple(-squared(s.course.to - s.course.from), s.course.from.x, s.course.from.y);
  });
  std::vector<Box> boxes;
  boxes.reserve(wanted.size());
  for (const Stream& stream : wanted) boxes.push_back(around(stream.course.from));
  core::BoxGrid grid;
  grid.build(std::move(boxes), spacing);
  std::vector<bool> drained(wanted.size());
  std::vector<Stream> chosen;
  for (std::size_t k = 0; k < wanted.size(); ++k) {
    if (drained[k]) continue;
    const Segment& course = chosen.emplace_back(wanted[k]).course;
    const Box box = around(course);
    grid.search({box.low - Point{spacing, spacing}, box.high + Point{spacing, spacing}},
                [&](std::size_t other) {
                  const Point p = wanted[other].course.from;
                  if (norm(course.at(course.project(p)) - p) <= spacing) drained[other] = true;
                });
  }
  return chosen;
}

}  // namespace

std::size_t start_streams(std::vector<Basin>& basins, const Polyline& ground, double spacing) {
  std::vector<Segment> segments;
  std::vector<std::pair<std::size_t, Index>> owners;
  std::vector<Index> outlets;
  double discharge = 0.0;
  double sources = 0.0;
  for (std::size_t b = 0; b < basins.size(); ++b) {
    outlets.push_back(basins[b].segments());
    for (Index i = 0; i <= basins[b].segments(); ++i) {
      segments.push_back(basins[b].segment(i));
      owners.emplace_back(b, i);
      if (basins[b].inflows[i] > 0 || i == outlets.back()) continue;
      discharge += basins[b].spring[i];
      sources += 1.0;
    }
  }
  if (sources == 0.0) return 0;
  std::vector<Stream> streams = choose(segments, ground, spacing);

  // From the foot of each segment upward, so that each new junction cuts what is left of it.
  std::ranges::sort(streams, {}, [](const Stream& s) {
    return std::tuple(s.host, -s.t, s.course.from.x, s.course.from.y);
  });
  for (const Stream& stream : streams) {
    const auto [b, host] = owners[stream.host];
    Basin& basin = basins[b];
    Index junction = stream.t < 1e-6 ? host : basin.next[host];
    if (stream.t >= 1e-6 && norm(at(basin.points, junction) - stream.course.to) > 1e-6 * spacing) {
      junction = basin.add(stream.course.to, junction, 0.0, {});
      basin.next[host] = junction;
    }
    basin.spring[junction] = 0.0;
    basin.add(stream.course.from, junction, discharge / sources, {basin.cargo[host].area /= 2.0});
  }
  for (std::size_t b = 0; b < basins.size(); ++b) basins[b].reorder(outlets[b]);
  return streams.size();
}

}  // namespace thalweg::drainage::detail
