#include "meander/reach_index.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace thalweg::detail {
namespace {

constexpr std::size_t reach_fan_out_bits = 3;
constexpr std::size_t reach_fan_out = std::size_t{1} << reach_fan_out_bits;

/// Tells whether a segment or its first node can be the nearest part of the line to any point of
/// a disc. Beyond the segment's end the next one is at least as near, and likewise upstream.
bool faces_disc(const Polyline& line, std::size_t i, Point centre, double radius) {
  const auto is_beyond = [&](Point node, Point direction) {
    const double along = dot(centre - node, direction);
    return along > 0.0 && along * along > radius * radius * squared(direction);
  };
  const auto [from, to] = segment(line, i);
  if (i + 2 < line.size() && is_beyond(to, to - from)) return false;
  return i == 0 || !is_beyond(from, from - to) || !is_beyond(from, at(line, i - 1) - from);
}

}  // namespace

struct ReachIndex::Search {
  const Polyline* line;
  Point centre;
  double radius;
  double limit;  ///< No segment further than this from the centre matters.
  std::vector<Candidate>* found;
};

ReachIndex::ReachIndex(const Polyline& line) {
  const auto grouped = [](std::size_t count, const auto& box_of) {
    std::vector<Box> boxes((count + reach_fan_out - 1) / reach_fan_out);
    for (std::size_t i = 0; i < count; ++i)
      boxes[i / reach_fan_out] = merged(boxes[i / reach_fan_out], box_of(i));
    return boxes;
  };
  levels_.push_back(
      grouped(line.size() - 1, [&](std::size_t i) { return around(segment(line, i)); }));
  while (levels_.back().size() > reach_fan_out) {
    levels_.push_back(
        grouped(levels_.back().size(), [&](std::size_t i) { return levels_.back()[i]; }));
  }
}

// NOLINTNEXTLINE(misc-no-recursion): the depth is the logarithm of the number of segments.
void ReachIndex::descend(Search& search, std::size_t level, std::size_t parent) const {
  const std::size_t begin = parent * reach_fan_out;
  if (level > 0) {
    const std::vector<Box>& boxes = levels_[level - 1];
    const std::size_t end = std::min(begin + reach_fan_out, boxes.size());
    // A node in each box bounds the distance, which spares the search of boxes that come earlier.
    double nearest = std::numeric_limits<double>::infinity();
    for (std::size_t i = begin; i < end; ++i)
      nearest = lesser(
          nearest, squared(at(*search.line, i << (reach_fan_out_bits * level)) - search.centre));
    search.limit = lesser(search.limit, std::sqrt(nearest) + 2.0 * search.radius);
    for (std::size_t i = begin; i < end; ++i) {
      if (squared_gap(boxes[i], around(search.centre)) <= search.limit * search.limit)
        descend(search, level - 1, i);
    }
    return;
  }
  const Polyline& line = *search.line;
  for (std::size_t i = begin; i < std::min(begin + reach_fan_out, line.size() - 1); ++i) {
    if (!faces_disc(line, i, search.centre, search.radius)) continue;
    const Segment piece = segment(line, i);
    const double gap = squared(piece.at(piece.project(search.centre)) - search.centre);
    if (gap > search.limit * search.limit) continue;
    search.found->push_back({i, gap});
    search.limit = lesser(search.limit, std::sqrt(gap) + 2.0 * search.radius);
  }
}

void ReachIndex::find(const Polyline& line, Point centre, double radius, double range,
                      std::vector<Candidate>& found) const {
  found.clear();
  Search search{&line, centre, radius, range + radius, &found};
  descend(search, levels_.size(), 0);
  std::erase_if(found, [&](const Candidate& candidate) {
    return candidate.squared_distance > search.limit * search.limit;
  });
}

}  // namespace thalweg::detail
