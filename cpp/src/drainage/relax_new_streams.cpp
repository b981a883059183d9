// New streams in undrained ground (Howard 1990, section 3.3, case 5). Each takes the shortest path
// to the network, so it crosses neither an old stream nor another new one.
#include <algorithm>
#include <tuple>

#include "drainage/relax_channels.hpp"
#include "geometry/box_grid.hpp"
#include "geometry/segment_index.hpp"

namespace thalweg::drainage::migration {
namespace {

struct NewStream {
  std::size_t host = 0;  ///< The new stream joins this segment.
  double t = 0.0;        ///< This fraction of the host lies upstream of the junction.
  Segment segment;
};

/// Chooses sources in the order of falling distance from the network, and skips any that is within
/// `spacing` of a stream already chosen.
std::vector<NewStream> choose_streams(const std::vector<Segment>& segments, const Polyline& ground,
                                      double spacing) {
  const core::SegmentIndex index(segments);
  std::vector<NewStream> candidates;
  for (std::size_t k = 0; k < ground.size(); ++k) {
    const auto [host, nearest_point, squared_distance] = index.nearest(at(ground, k));
    if (squared_distance <= spacing * spacing) continue;
    candidates.push_back(
        {host, segments[host].project(nearest_point), {at(ground, k), nearest_point}});
  }
  std::ranges::sort(candidates, {}, [](const NewStream& s) {
    return std::tuple(-squared(s.segment.to - s.segment.from), s.segment.from.x, s.segment.from.y);
  });
  std::vector<Box> boxes;
  boxes.reserve(candidates.size());
  for (const NewStream& stream : candidates) boxes.push_back(around(stream.segment.from));
  core::BoxGrid grid;
  grid.build(std::move(boxes), spacing);
  std::vector<bool> drained(candidates.size());
  std::vector<NewStream> chosen;
  for (std::size_t k = 0; k < candidates.size(); ++k) {
    if (drained[k]) continue;
    const Segment& segment = chosen.emplace_back(candidates[k]).segment;
    const Box box = around(segment);
    grid.search({box.low - Point{spacing, spacing}, box.high + Point{spacing, spacing}},
                [&](std::size_t other) {
                  const Point p = candidates[other].segment.from;
                  if (norm(segment.at(segment.project(p)) - p) <= spacing) drained[other] = true;
                });
  }
  return chosen;
}

}  // namespace

std::size_t start_streams(Channels& channels, const Polyline& ground, double spacing) {
  std::vector<Segment> segments;
  double discharge = 0.0;
  double sources = 0.0;
  for (Index i = 0; i < channels.size(); ++i) {
    segments.push_back(channels.segment(i));
    if (!channels.is_source(i)) continue;
    discharge += channels.source_discharge[i];
    sources += 1.0;
  }
  if (sources == 0.0) return 0;
  std::vector<NewStream> streams = choose_streams(segments, ground, spacing);

  // The streams of each host are added from its lower end upward, so that each new junction cuts
  // what is left of it.
  std::ranges::sort(streams, {}, [](const NewStream& s) {
    return std::tuple(s.host, -s.t, s.segment.from.x, s.segment.from.y);
  });
  for (const NewStream& stream : streams) {
    const auto host = static_cast<Index>(stream.host);
    Index junction = stream.t < 1e-6 ? host : channels.receiver[host];
    if (stream.t >= 1e-6 &&
        norm(at(channels.points, junction) - stream.segment.to) > 1e-6 * spacing) {
      junction = channels.add(stream.segment.to, junction, 0.0, {});
      channels.receiver[host] = junction;
    }
    channels.source_discharge[junction] = 0.0;
    channels.add(stream.segment.from, junction, discharge / sources,
                 {channels.state[host].local_area /= 2.0});
  }
  channels.sort_depth_first();
  return streams.size();
}

}  // namespace thalweg::drainage::migration
