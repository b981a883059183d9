// The box-counting dimension D is the least-squares slope in ln N(s) = c - D ln s, where N(s) is
// the number of boxes of side s that the shape meets. The boxes tile the shape's bounding square
// exactly, since a part-filled last row would bend the fit.
#include <algorithm>
#include <cmath>
#include <functional>

#include "core/check.hpp"
#include "core/elementary.hpp"
#include "core/parallel.hpp"
#include "geometry/polyline.hpp"
#include "geometry/segment_index.hpp"
#include "measure/statistics.hpp"
#include "network/checks.hpp"

namespace thalweg {
namespace detail {
namespace {

constexpr double max_boxes_across = 16384.0;

/// Fits the dimension to count(n) for n boxes across, from `fewest` to `most` unless `range` is
/// set.
BoxCount fit_counts(double extent, double fewest, double most, const BoxRange& range,
                    const std::function<std::size_t(std::size_t)>& count) {
  if (range.smallest) {
    require_within("smallest", *range.smallest, extent / max_boxes_across, extent);
    most = extent / *range.smallest;
  }
  if (range.largest) {
    require_within("largest", *range.largest, extent / max_boxes_across, extent);
    fewest = extent / *range.largest;
  }
  fewest = std::ceil(fewest - 1e-9);
  most = std::floor(most + 1e-9);
  if (most < fewest + 2.0) {
    fail("a fit needs three sizes of box, and there are fewer from " + show(extent / most) +
         " to " + show(extent / fewest));
  }
  constexpr int sizes = 16;
  std::vector<double> across;
  for (int k = 0; k < sizes; ++k) {
    const double boxes = std::round(fewest * math::pow(most / fewest, k / (sizes - 1.0)));
    if (across.empty() || boxes > across.back()) across.push_back(boxes);
  }
  BoxCount result{0.0, 0.0, across, across};
  std::vector<double> log_across(across.size());
  std::vector<double> log_counts(across.size());
  parallel_for(across.size(), [&](std::size_t k) {
    result.sizes[k] = extent / across[k];
    result.counts[k] = static_cast<double>(count(static_cast<std::size_t>(across[k])));
    log_across[k] = math::log(across[k]);
    log_counts[k] = math::log(result.counts[k]);
  });
  const Slope slope = fit(log_across, log_counts).value_or(Slope{});
  result.dimension = slope.value;
  result.error = slope.error;
  return result;
}

std::size_t boxes_crossed(const std::vector<Segment>& segments, Point origin, double extent,
                          std::size_t across) {
  // The scale is slightly small, so that the far edge of the shape falls within the last box.
  const double scale = static_cast<double>(across) * (1.0 - 1e-9) / extent;
  const auto index = [&](double position) {
    return std::min(across - 1, static_cast<std::size_t>(std::max(0.0, position)));
  };
  std::vector<bool> hit(across * across);
  std::size_t count = 0;
  for (const Segment& s : segments) {
    Point low = scale * (s.from - origin);
    Point high = scale * (s.to - origin);
    if (low.y > high.y) std::swap(low, high);
    double enter = low.x;
    for (std::size_t row = index(low.y); row <= index(high.y); ++row) {
      const auto top = static_cast<double>(row + 1);
      const double leave =
          top >= high.y ? high.x : low.x + (top - low.y) / (high.y - low.y) * (high.x - low.x);
      for (std::size_t k = index(lesser(enter, leave)); k <= index(greater(enter, leave)); ++k) {
        count += static_cast<std::size_t>(!hit[row * across + k]);
        hit[row * across + k] = true;
      }
      enter = leave;
    }
  }
  return count;
}

/// By default the smallest box is the total length over `pieces`. At finer scales the shape is a
/// plain line.
BoxCount count_segments(const std::vector<Segment>& segments, std::size_t pieces,
                        const BoxRange& range) {
  Box box;
  double total = 0.0;
  for (const Segment& s : segments) {
    box = merged(box, around(s));
    total += norm(s.to - s.from);
  }
  if (!(total > 1e-100)) fail("a shape without length has no box dimension");
  const double extent = std::max(box.high.x - box.low.x, box.high.y - box.low.y);
  const double most = std::clamp(extent * static_cast<double>(pieces) / total, 32.0, 2048.0);
  return fit_counts(extent, std::max(4.0, most / 256.0), most, range, [&](std::size_t across) {
    return boxes_crossed(segments, box.low, extent, across);
  });
}

/// A crop is the bounding rectangle of a mask's shape, in pixels.
struct Crop {
  std::size_t top = 0;
  std::size_t left = 0;
  std::size_t rows = 0;
  std::size_t columns = 0;

  [[nodiscard]] std::size_t extent() const { return std::max(rows, columns); }
};

Crop crop_of(std::span<const std::uint8_t> mask, std::size_t columns) {
  const std::size_t rows = require_grid(mask.size(), columns);
  const auto set = [](std::uint8_t pixel) { return pixel != 0; };
  std::size_t top = rows;
  std::size_t left = columns;
  std::size_t bottom = 0;
  std::size_t right = 0;
  for (std::size_t row = 0; row < rows; ++row) {
    const auto line = mask.subspan(row * columns, columns);
    const auto first = std::ranges::find_if(line, set);
    if (first == line.end()) continue;
    top = std::min(top, row);
    bottom = row + 1;
    left = std::min<std::size_t>(left, first - line.begin());
    std::size_t end = columns;
    while (line[end - 1] == 0) --end;
    right = std::max(right, end);
  }
  if (bottom == 0) fail("an empty mask has no box dimension");
  return {top, left, bottom - top, right - left};
}

std::size_t boxes_filled(std::span<const std::uint8_t> mask, std::size_t columns, const Crop& crop,
                         std::size_t across) {
  const auto edge = [&](std::size_t k, std::size_t limit) {
    return std::min(limit, k * crop.extent() / across);
  };
  std::vector<std::uint8_t> band(crop.columns);
  std::size_t count = 0;
  for (std::size_t j = 0; j < across && edge(j, crop.rows) < crop.rows; ++j) {
    std::ranges::fill(band, 0);
    for (std::size_t row = edge(j, crop.rows); row < edge(j + 1, crop.rows); ++row) {
      const auto line = mask.subspan((crop.top + row) * columns + crop.left, band.size());
      std::ranges::transform(band, line, band.begin(), std::bit_or<std::uint8_t>{});
    }
    for (std::size_t k = 0; k < across; ++k) {
      count += static_cast<std::size_t>(std::any_of(band.data() + edge(k, band.size()),
                                                    band.data() + edge(k + 1, band.size()),
                                                    [](std::uint8_t pixel) { return pixel != 0; }));
    }
  }
  return count;
}

}  // namespace
}  // namespace detail

BoxCount box_count(const Polyline& line, const BoxRange& range) {
  detail::require_line("line", line);
  return detail::count_segments(detail::segments_of(line), 2 * (line.size() - 1), range);
}

BoxCount box_count(const Polygon& outline, const BoxRange& range) {
  const std::vector<detail::Segment> edges = detail::edges_of(outline);
  return detail::count_segments(edges, 2 * edges.size(), range);
}

BoxCount box_count(const Network& network, const BoxRange& range) {
  detail::require_network(network);
  return detail::count_segments(detail::segments_of(network), links(network.forest).size(), range);
}

BoxCount box_count(std::span<const std::uint8_t> mask, std::size_t columns, const BoxRange& range) {
  const detail::Crop crop = detail::crop_of(mask, columns);
  const auto extent = static_cast<double>(crop.extent());
  if (range.smallest) detail::require_within("smallest", *range.smallest, 1.0, extent);
  const double most = std::min(extent, detail::max_boxes_across);
  return detail::fit_counts(
      extent, std::clamp(most / 4.0, 1.0, 4.0), most, range,
      [&](std::size_t across) { return detail::boxes_filled(mask, columns, crop, across); });
}

}  // namespace thalweg
