// Predicts the ground between streams from their heights alone.
//
// With N the height of the nearest stream and d its distance, the ground is N + c g d^b, smoothed
// over a part of the mean distance D except beside the streams. The steepness g follows the
// gradient of N over 4 D, since hillsides are steep where streams are. The constant c gives the
// mean rise. Around surveyed streams, the hollows above their heads count as streams too.
#include <algorithm>
#include <limits>
#include <utility>

#include "core/batches.hpp"
#include "core/elementary.hpp"
#include "terrain/natural.hpp"

namespace thalweg::detail {
namespace {

/// Passes the nearest segment from cell to cell, in a sweep down the grid and a sweep back.
void spread_nearest(UninitialisedVector<Index>& segment, Layer& distance,
                    const std::vector<ValleySegment>& valleys, const BasinGrid& grid,
                    Ticker& ticker) {
  const std::array<Index, 8> offsets = grid.offsets();
  const auto offer = [&](Index cell, Index other) {
    if (other < 0 || other == segment[cell]) return;
    const auto far =
        static_cast<float>(valleys[other].distance(grid.centre(cell)) / grid.window.cell_size);
    if (segment[cell] >= 0 && far >= distance[cell]) return;
    segment[cell] = other;
    distance[cell] = far;
  };
  for (const Index sign : {1, -1}) {
    for (Index k = 1; k + 1 < grid.rows(); ++k) {
      const Index row = sign > 0 ? k : grid.rows() - 1 - k;
      const Index first = row * grid.columns() + 1;
      const Index last = first + grid.columns() - 3;
      for (Index cell = first; cell <= last; ++cell) {
        offer(cell, segment[cell - 1]);
        for (int n = 1; n < 4; ++n) offer(cell, segment[cell - sign * offsets[n]]);
      }
      for (Index cell = last; cell >= first; --cell) offer(cell, segment[cell + 1]);
      ticker.tick(3 * grid.window.columns);
    }
  }
}

/// Each cell of the basin is `distance` cells from a stream whose nearest point has the `height`.
struct NearestStream {
  Layer distance;
  Layer height;
};

NearestStream nearest_stream(const std::vector<ValleySegment>& valleys, const BasinGrid& grid,
                             const Floors& floors, Ticker& ticker) {
  UninitialisedVector<Index> segment = floors.segment;
  NearestStream nearest{floors.distance, grid.layer()};
  spread_nearest(segment, nearest.distance, valleys, grid, ticker);
  for (Index cell = 0; cell < grid.size(); ++cell) {
    if (grid.inside[cell] == 0.0F || segment[cell] < 0) {
      nearest.distance[cell] = 0.0F;
    } else {
      nearest.height[cell] = static_cast<float>(valleys[segment[cell]].bed(grid.centre(cell)));
    }
  }
  return nearest;
}

/// Returns how far a ray from a stream's head runs within the basin, up to `most` metres, before
/// other streams are much nearer than the head.
double open_length(Point head, Point direction, double most, const BasinGrid& grid,
                   const Layer& distance) {
  const double size = grid.window.cell_size;
  int steps = 1;
  for (; steps * size <= most; ++steps) {
    const Point p = head + steps * size * direction;
    const double column = std::clamp((p.x - grid.window.left) / size, 0.0, grid.columns() - 1.0);
    const double row = std::clamp((grid.window.top - p.y) / size, 0.0, grid.rows() - 1.0);
    const Index cell = static_cast<Index>(row) * grid.columns() + static_cast<Index>(column);
    if (grid.inside[cell] == 0.0F || static_cast<double>(distance[cell]) < 0.7 * (steps - 1)) break;
  }
  return (steps - 1) * size;
}

/// A surveyed stream begins where it is large enough to be mapped, but its valley goes on. This
/// adds a hollow above each head, in the direction of its first reach and a little steeper.
std::vector<ValleySegment> with_hollows(std::vector<ValleySegment> valleys, const BasinGrid& grid,
                                        const Layer& distance, double mean_distance,
                                        double median_slope) {
  std::vector<bool> has_donor(valleys.size());
  for (const ValleySegment& valley : valleys) {
    if (valley.receiver >= 0) has_donor[valley.receiver] = true;
  }
  for (std::size_t k = 0; k < has_donor.size(); ++k) {
    if (has_donor[k]) continue;
    const ValleySegment first = valleys[k];
    const ValleySegment* last = &first;
    for (double length = first.length; length < 0.5 * mean_distance && last->receiver >= 0;) {
      last = &valleys[last->receiver];
      length += last->length;
    }
    const Point head = first.upper_end;
    const Point reach = head - last->lower_end;
    const double length = open_length(head, unit(reach), 0.8 * mean_distance, grid, distance);
    if (length == 0.0 || norm(reach) == 0.0) continue;
    ValleySegment hollow{head, head + length * unit(reach), unit(reach), length, first.bed(head)};
    hollow.gradient = (first.bed(head) - last->lower_elevation) / norm(reach) + 0.2 * median_slope;
    hollow.link = first.link;
    valleys.push_back(hollow);
  }
  return valleys;
}

Layer regional_steepness(const Layer& stream_heights, const BasinGrid& grid, double mean_distance,
                         std::uint32_t key, Ticker& ticker) {
  Layer steepness = grid.layer();
  find_slopes(stream_heights, grid, steepness, ticker);
  steepness = blurred(std::move(steepness), grid, 4.0 * mean_distance, ticker);
  const auto mean = static_cast<float>(basin_mean(steepness, grid));
  const Layer noise = smooth_noise(grid, mean_distance, key, ticker);

  for (Index cell = 0; cell < grid.size(); ++cell) {
    const float ratio = mean > 0.0F ? std::min(steepness[cell] / mean, 2.5F) : 1.0F;
    steepness[cell] = 0.5F * (1.0F + ratio) * (1.0F + 0.04F * noise[cell]);
  }
  return steepness;
}

}  // namespace

Floors lay_floors(const std::vector<ValleySegment>& valleys, const BasinGrid& grid,
                  double cross_slope, Ticker& ticker) {
  constexpr float channel_reach = 0.55F;  // The cells this near to a line touch one another.
  constexpr float unset = std::numeric_limits<float>::max();
  Floors floors{grid.filled<Index>(-1), grid.layer(unset), grid.layer(floor_margin), grid.layer()};
  const double size = grid.window.cell_size;
  const auto lay = [&](Index k, Index top, Index bottom) {
    const ValleySegment& valley = valleys[k];
    const auto half_width = static_cast<float>(0.5 * valley.width / size);
    const double reach = static_cast<double>(half_width + floor_margin) * size;
    const Box box = around(Segment{valley.lower_end, valley.upper_end});
    if (box.low.y - reach > grid.window.top - top * size ||
        box.high.y + reach < grid.window.top - bottom * size)
      return;
    const auto visit = [&](std::size_t cell, Point p) {
      if (std::cmp_less(cell, top * grid.columns()) ||
          std::cmp_greater_equal(cell, bottom * grid.columns()))
        return;
      const auto distance = static_cast<float>(valley.distance(p) / size);
      const bool is_channel = distance <= channel_reach;
      floors.clearance[cell] =
          is_channel ? 0.0F : std::clamp(distance - half_width, 0.0F, floors.clearance[cell]);
      const bool was_channel = floors.distance[cell] <= channel_reach;
      if (!is_channel && distance >= floors.distance[cell]) return;
      // A cell that two channels share takes the lower bed, so that both of them drain.
      const auto height = static_cast<float>(
          valley.bed(p) + (is_channel ? 0.0 : cross_slope * size * static_cast<double>(distance)));
      if (was_channel && valleys[floors.segment[cell]].link != valley.link) {
        floors.height[cell] = std::min(floors.height[cell], height);
      } else if (distance < floors.distance[cell]) {
        floors.height[cell] = height;
      }
      if (distance >= floors.distance[cell]) return;
      floors.distance[cell] = distance;
      floors.segment[cell] = k;
    };
    for_cells_near({valley.lower_end, valley.upper_end}, reach, grid.window, visit);
  };
  const std::size_t band_rows = std::max<std::size_t>(64, grid.window.rows / 32);
  for_batches(grid.window.rows, band_rows, ticker, [&](std::size_t top, std::size_t bottom) {
    for (Index k = 0; k < std::ssize(valleys); ++k)
      lay(k, static_cast<Index>(top), static_cast<Index>(bottom));
  });
  return floors;
}

MeanGround mean_ground(const std::vector<ValleySegment>& valleys, const BasinGrid& grid,
                       const Floors& floors, const LandformTargets& targets, std::uint32_t key,
                       Ticker& ticker) {
  NearestStream stream = nearest_stream(valleys, grid, floors, ticker);
  const double mean_distance = std::max(basin_mean(stream.distance, grid), 0.1);
  MeanGround ground;
  ground.mean_distance = mean_distance * grid.window.cell_size;
  ground.mean_height =
      basin_mean(stream.height, grid) +
      targets.mean_rise * math::pow(ground.mean_distance / 100.0, targets.rise_exponent);
  if (targets.is_surveyed) {
    const std::vector<ValleySegment> extended =
        with_hollows(valleys, grid, stream.distance, ground.mean_distance, targets.median_slope());
    stream = nearest_stream(extended, grid, lay_floors(extended, grid, 0.0, ticker), ticker);
  }
  const Layer& distance = stream.distance;
  const Layer& nearest = stream.height;
  Layer rise = grid.layer();
  for_batches(rise.size(), 16'384, ticker, [&](std::size_t begin, std::size_t end) {
    for (std::size_t cell = begin; cell < end; ++cell) {
      if (grid.inside[cell] == 0.0F) continue;
      rise[cell] = static_cast<float>(
          math::pow(static_cast<double>(distance[cell]) + 1e-6, targets.profile_exponent));
    }
  });
  const Layer base = blurred(nearest, grid, 0.65 * mean_distance, ticker);
  rise = blurred(std::move(rise), grid, 0.3 * mean_distance, ticker);

  ground.heights = grid.layer();
  ground.steepness = regional_steepness(base, grid, mean_distance, key, ticker);
  for (Index cell = 0; cell < grid.size(); ++cell) {
    const float near = std::max(1.0F - distance[cell] / static_cast<float>(mean_distance), 0.0F);
    const bool is_floor = floors.clearance[cell] == 0.0F;
    const float share = 1.0F - near * near * near * near;
    ground.heights[cell] =
        is_floor ? floors.height[cell] : nearest[cell] + share * (base[cell] - nearest[cell]);
    rise[cell] *= is_floor ? 0.0F : share * ground.steepness[cell];
  }
  ground.rise = std::move(rise);
  ground.restore_mean(grid, floors);
  if (targets.is_surveyed) ground.expected = ground.heights;
  return ground;
}

void MeanGround::restore_large_forms(const BasinGrid& grid, const Floors& floors, Ticker& ticker) {
  if (expected.empty()) return;
  Layer lost = grid.layer();
  for (std::size_t k = 0; k < lost.size(); ++k) lost[k] = expected[k] - heights[k];
  lost = blurred(std::move(lost), grid, 0.35 * mean_distance / grid.window.cell_size, ticker);

  for (std::size_t k = 0; k < lost.size(); ++k)
    heights[k] += lost[k] * floors.clearance[k] / floor_margin;
}

void MeanGround::restore_mean(const BasinGrid& grid, const Floors& floors) {
  const auto weight = [&](std::size_t cell) { return rise[cell] * floors.clearance[cell]; };
  const double total = vectorised([&] {
    return sum(rise.size(),
               [&](std::size_t k) { return static_cast<double>(grid.inside[k] * weight(k)); });
  });
  if (total <= 0.0) return;
  const auto scale =
      static_cast<float>((mean_height - basin_mean(heights, grid)) * grid.count / total);
  for (std::size_t cell = 0; cell < heights.size(); ++cell) heights[cell] += scale * weight(cell);
}

}  // namespace thalweg::detail
