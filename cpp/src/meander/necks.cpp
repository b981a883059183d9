#include "meander/necks.hpp"

#include <algorithm>
#include <array>

#include "core/simd.hpp"
#include "geometry/polyline.hpp"

namespace thalweg::detail {
namespace {

constexpr std::size_t leaf_size = lanes;

/// A loop is at least this many times as long as its neck is wide.
constexpr double loop_ratio = 4.0;

/// Holds the points of a leaf's segments, padded with the last point of the line.
struct Leaf {
  std::array<double, leaf_size + 1> x;
  std::array<double, leaf_size + 1> y;
};

THALWEG_KERNEL Leaf leaf_at(const Polyline& line, std::size_t first, Point shift) {
  Leaf leaf;
  for (std::size_t k = 0; k <= leaf_size; ++k) {
    const std::size_t i = std::min(first + k, line.size() - 1);
    leaf.x[k] = line.x[i] + shift.x;
    leaf.y[k] = line.y[i] + shift.y;
  }
  return leaf;
}

/// Tests whether every segment advances at least `min_advance` along the chord. No neck can then
/// exist, since n segments advance n times as far. For a river with developed bends, the test fails
/// within the first few blocks.
bool always_advances(const Polyline& line, double min_advance) {
  const Point along = chord(line);
  const double bound = min_advance * norm(along);
  return vectorised([&] {
    constexpr std::size_t block = 16 * lanes;
    for (std::size_t first = 0; first + 1 < line.size(); first += block) {
      const std::size_t end = std::min(first + block, line.size() - 1);
      std::size_t lagging = 0;
      for (std::size_t i = first; i < end; ++i) {
        lagging |= dot(at(line, i + 1) - at(line, i), along) > bound ? 0U : 1U;
      }
      if (lagging != 0) return false;
    }
    return true;
  });
}

}  // namespace

void NeckFinder::build(const Polyline& line) {
  const std::size_t segments = line.size() - 1;
  std::size_t count = (segments + leaf_size - 1) / leaf_size;
  if (levels_.empty()) levels_.emplace_back();
  levels_[0].resize(count);
  vectorised([&, leaves = levels_[0].data()] {
    const auto bound = [&](std::size_t first, std::size_t size) {
      Run run{around(segment(line, first)), around(at(line, first + 1) - at(line, first))};
      for (std::size_t i = first + 1; i < first + size; ++i) {
        run = {merged(run.points, around(at(line, i + 1))),
               merged(run.steps, around(at(line, i + 1) - at(line, i)))};
      }
      return run;
    };
    for (std::size_t k = 0; k + 1 < count; ++k) leaves[k] = bound(k * leaf_size, leaf_size);
    leaves[count - 1] = bound((count - 1) * leaf_size, segments - (count - 1) * leaf_size);
  });

  for (height_ = 0; count > 1; ++height_) {
    if (levels_.size() == height_ + 1) levels_.emplace_back();
    const std::vector<Run>& below = levels_[height_];
    std::vector<Run>& above = levels_[height_ + 1];
    count = (count + 1) / 2;
    above.resize(count);
    for (std::size_t k = 0; k < count; ++k) {
      const Run& a = below[2 * k];
      const Run& b = below[std::min(2 * k + 1, below.size() - 1)];
      above[k] = {merged(a.points, b.points), merged(a.steps, b.steps)};
    }
  }
}

void NeckFinder::compare(const Polyline& line, Pair leaves, bool across_seam) {
  const std::size_t segments = line.size() - 1;
  const std::size_t first = leaves.upstream * leaf_size;
  const std::size_t second = leaves.downstream * leaf_size;
  const std::size_t offset = across_seam ? segments : 0;
  const Point shift = across_seam ? chord(line) : Point{};
  const double per_segment = spacing_ / loop_ratio;

  // Midpoints give a cheap lower bound on the gap, since no point of a segment is further from its
  // midpoint than half the longest segment.
  std::array<double, leaf_size * leaf_size> clearance;
  const bool any = vectorised([&] {
    const Leaf a = leaf_at(line, first, {});
    const Leaf b = leaf_at(line, second, shift);
    const double apart = static_cast<double>(second + offset - first) - 1.0;
    std::size_t near = 0;
    for (std::size_t i = 0; i < leaf_size; ++i) {
      const Point twice_middle{a.x[i] + a.x[i + 1], a.y[i] + a.y[i + 1]};
      constexpr std::array<double, leaf_size> ramp{0, 1, 2, 3, 4, 5, 6, 7};
#pragma GCC unroll 1
      for (std::size_t j = 0; j < leaf_size; ++j) {
        const double between = apart + ramp[j] - ramp[i];
        const double threshold = lesser(distance_, between * per_segment) + longest_;
        const double gap =
            0.25 * squared(Point{b.x[j] + b.x[j + 1], b.y[j] + b.y[j + 1]} - twice_middle);
        const double margin = between > 0.0 ? gap - threshold * threshold : 1.0;
        clearance[i * leaf_size + j] = margin;
        near |= margin <= 0.0 ? 1U : 0U;
      }
    }
    return near != 0;
  });
  if (!any) return;

  for (std::size_t k = 0; k < clearance.size(); ++k) {
    const std::size_t i = first + k / leaf_size;
    const std::size_t j = second + k % leaf_size;
    if (clearance[k] > 0.0 || i >= segments || j >= segments || (across_seam && j >= i)) continue;
    const double threshold =
        lesser(distance_, static_cast<double>(j + offset - i - 1) * per_segment);
    const Approach approach =
        closest_approach(segment(line, i), {at(line, j) + shift, at(line, j + 1) + shift});
    if (approach.squared_gap < threshold * threshold) necks_.push_back({i, j + offset, approach});
  }
}

void NeckFinder::descend(const Polyline& line, bool across_seam) {
  const std::size_t offset = across_seam ? line.size() - 1 : 0;
  const Point shift = across_seam ? chord(line) : Point{};
  const double per_segment = spacing_ / loop_ratio;

  const auto may_hold_neck = [&](std::size_t level, Pair pair) {
    const std::size_t size = leaf_size << level;
    const Run& a = levels_[level][pair.upstream];
    const Run& b = levels_[level][pair.downstream];
    const std::size_t apart = pair.downstream * size + offset - pair.upstream * size;
    if (apart <= size) {
      // If the box of segment vectors is r from the origin, n segments advance at least n r.
      return squared_gap(merged(a.steps, b.steps), around(Point{})) <= per_segment * per_segment;
    }
    const double threshold = lesser(distance_, static_cast<double>(apart + size) * per_segment);
    return squared_gap(a.points, {b.points.low + shift, b.points.high + shift}) <=
           threshold * threshold;
  };

  struct Task {
    std::size_t level;
    Pair pair;
  };
  std::array<Task, 128> pending;  // Each level adds at most three tasks.
  std::size_t count = 0;
  pending[count++] = {height_, {0, 0}};
  while (count > 0 && necks_.size() < max_necks_) {
    const auto [level, pair] = pending[--count];
    if (level == 0) {
      compare(line, pair, across_seam);
      continue;
    }
    const std::size_t runs = levels_[level - 1].size();
    for (std::size_t k = 0; k < 4; ++k) {
      const Pair child{2 * pair.upstream + k / 2, 2 * pair.downstream + k % 2};
      const bool ordered =
          across_seam ? child.downstream <= child.upstream : child.upstream <= child.downstream;
      if (!ordered || std::max(child.upstream, child.downstream) >= runs) continue;
      pending[count] = {level - 1, child};
      count += may_hold_neck(level - 1, child) ? 1 : 0;
    }
  }
}

const std::vector<Neck>& NeckFinder::find(const Polyline& line, double distance,
                                          std::size_t max_necks) {
  distance_ = distance;
  max_necks_ = max_necks;
  necks_.clear();
  if (always_advances(line, spacing_ / loop_ratio)) return necks_;
  longest_ = longest_segment(line);
  build(line);
  descend(line, false);
  if (periodic_) descend(line, true);
  return necks_;
}

}  // namespace thalweg::detail
