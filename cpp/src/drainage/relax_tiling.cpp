#include "drainage/relax_tiling.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <numbers>
#include <numeric>
#include <utility>

#include "core/parallel.hpp"

namespace thalweg::drainage::migration {
namespace {

/// Returns the quantiles (k + shift) / count of a sample of `values`, for k from 0 up to `count`.
std::vector<double> shifted_quantiles(const std::vector<double>& values, std::size_t count,
                                      double shift) {
  if (count == 0) return {};
  std::vector<double> sample;
  const std::size_t stride = 1 + values.size() / (128 * count);
  for (std::size_t i = 0; i < values.size(); i += stride) sample.push_back(values[i]);
  std::ranges::sort(sample);
  std::vector<double> quantiles(count);
  for (std::size_t k = 0; k < count; ++k) {
    const double fraction = (static_cast<double>(k) + shift) / static_cast<double>(count);
    quantiles[k] =
        sample[static_cast<std::size_t>(fraction * static_cast<double>(sample.size() - 1))];
  }
  return quantiles;
}

std::size_t interval_at(const std::vector<double>& cuts, double position) {
  return std::ranges::upper_bound(cuts, position) - cuts.begin();
}

std::pair<double, double> ends_of_interval(const std::vector<double>& cuts, std::size_t k) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  return {k == 0 ? -infinity : cuts[k - 1],
          k == cuts.size() ? infinity : std::nextafter(cuts[k], -infinity)};
}

}  // namespace

Tiling::Tiling(const Channels& channels, std::size_t cuts, std::size_t step) {
  // Multiples of an irrational number spread evenly, and never repeat.
  const auto shift = [&](double irrational) {
    return std::fmod(0.5 + irrational * static_cast<double>(step), 1.0);
  };
  x_cuts_ = shifted_quantiles(channels.points.x, cuts, shift(std::numbers::phi));
  y_cuts_ = shifted_quantiles(channels.points.y, cuts, shift(std::numbers::sqrt2));
  const Index block = std::max(16384, channels.size() / 64);
  blocks_.resize((channels.size() + block - 1) / block);
  core::parallel_for(blocks_.size(), [&](std::size_t k) {
    const Index first = static_cast<Index>(k) * block;
    blocks_[k] = list_segments(channels, first, std::min(first + block, channels.size()));
  });
}

Tiling::Lists Tiling::list_segments(const Channels& channels, Index first, Index end) const {
  Lists lists(size());
  std::size_t tile = 0;
  Box last_bounds;
  for (Index i = first; i < end; ++i) {
    const Box box = around(channels.segment(i));
    // Consecutive segments are mostly in one tile.
    if (contains(last_bounds, box.low) && contains(last_bounds, box.high)) {
      lists[tile].push_back(i);
      continue;
    }
    const std::size_t left = interval_at(x_cuts_, box.low.x);
    const std::size_t right = interval_at(x_cuts_, box.high.x);
    const std::size_t top = interval_at(y_cuts_, box.high.y);
    for (std::size_t row = interval_at(y_cuts_, box.low.y); row <= top; ++row) {
      for (std::size_t column = left; column <= right; ++column) {
        tile = row * (x_cuts_.size() + 1) + column;
        lists[tile].push_back(i);
      }
    }
    last_bounds = bounds(tile);
  }
  return lists;
}

Box Tiling::bounds(std::size_t tile) const {
  const auto [left, right] = ends_of_interval(x_cuts_, tile % (x_cuts_.size() + 1));
  const auto [bottom, top] = ends_of_interval(y_cuts_, tile / (x_cuts_.size() + 1));
  return {{left, bottom}, {right, top}};
}

std::vector<Index> Tiling::segments(std::size_t tile) const {
  std::vector<Index> all;
  for (const Lists& lists : blocks_) all.insert(all.end(), lists[tile].begin(), lists[tile].end());
  return all;
}

std::vector<std::size_t> Tiling::largest_first() const {
  std::vector<std::size_t> counts(size());
  for (const Lists& lists : blocks_) {
    for (std::size_t tile = 0; tile < size(); ++tile) counts[tile] += lists[tile].size();
  }
  std::vector<std::size_t> tiles(size());
  std::iota(tiles.begin(), tiles.end(), 0);
  std::ranges::sort(tiles, std::greater{},
                    [&](std::size_t tile) { return std::pair(counts[tile], size() - tile); });
  return tiles;
}

}  // namespace thalweg::drainage::migration
