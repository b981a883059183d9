#include "seepage/simplify.hpp"

#include <algorithm>
#include <numeric>

namespace thalweg::seepage::detail {
namespace {

/// Returns how far each node may lie from its chord.
std::vector<double> allowed_offsets(const Reach& reach, double tolerance,
                                    const TipDistances& tips) {
  std::vector<double> allowed_offset(reach.nodes.size());
  // The distance to the nearest tip changes no faster than the point moves, so one search bounds it
  // for several nodes.
  Point searched;
  double distance = 0.0;
  for (std::size_t k = 1; k < reach.segments(); ++k) {
    const Point p = reach.nodes[k].position;
    if (norm(p - searched) >= distance / 4.0) distance = tips.at(searched = p);
    allowed_offset[k] = tolerance * (distance - norm(p - searched));
  }
  return allowed_offset;
}

/// Chords are chosen from the tip downstream. Each is doubled while it fits, and then found by
/// bisection.
std::vector<std::size_t> chord_ends(const std::vector<Node>& nodes,
                                    const std::vector<double>& allowed_offset) {
  const auto is_straight = [&](std::size_t first, std::size_t last) {
    const Segment chord{nodes[first].position, nodes[last].position};
    const double level = nodes[first].elevation;
    for (std::size_t k = first + 1; k < last; ++k) {
      const Point offset = chord.at(chord.project(nodes[k].position)) - nodes[k].position;
      if (squared(offset) > allowed_offset[k] * allowed_offset[k] || nodes[k].elevation != level ||
          nodes[k + 1].elevation != level)
        return false;
    }
    return chord.from != chord.to;
  };
  std::vector<std::size_t> ends{nodes.size() - 1};
  while (ends.back() > 0) {
    const std::size_t last = ends.back();
    std::size_t fits = 1;
    std::size_t too_long = last + 1;
    while (fits + 1 < too_long) {
      const std::size_t trial = too_long > last ? std::min(2 * fits, last) : (fits + too_long) / 2;
      (is_straight(last - trial, last) ? fits : too_long) = trial;
    }
    ends.push_back(last - fits);
  }
  std::ranges::reverse(ends);
  return ends;
}

/// Returns twice the area between a chord and its nodes, positive if they are to its right.
double area_cut_off(const std::vector<Node>& nodes, std::size_t first, std::size_t last) {
  double area = 0.0;
  for (std::size_t k = first + 1; k < last; ++k)
    area += cross(nodes[k].position - nodes[first].position,
                  nodes[k + 1].position - nodes[first].position);
  return area;
}

}  // namespace

Chords all_segments(const Reach& reach) {
  Chords chords{std::vector<std::size_t>(reach.nodes.size()), reach.positions()};
  std::iota(chords.nodes.begin(), chords.nodes.end(), 0);
  return chords;
}

Chords simplified(const Reach& reach, double tolerance, const TipDistances& tips) {
  if (reach.segments() < 2) return all_segments(reach);
  const std::vector<Node>& nodes = reach.nodes;
  Chords chords{chord_ends(nodes, allowed_offsets(reach, tolerance, tips)), {}};
  const std::vector<std::size_t>& ends = chords.nodes;
  chords.points.resize(ends.size());
  std::ranges::transform(ends, chords.points.begin(),
                         [&](std::size_t k) { return nodes[k].position; });
  // Chords all lie inside a bend, so their errors would add up. Moving each end outward, to give
  // back half the area that its two chords cut off, cancels that to first order.
  double before = area_cut_off(nodes, ends[0], ends[1]);
  for (std::size_t k = 1; k + 1 < ends.size(); ++k) {
    const double after = area_cut_off(nodes, ends[k], ends[k + 1]);
    const Point in = nodes[ends[k]].position - nodes[ends[k - 1]].position;
    const Point out = nodes[ends[k + 1]].position - nodes[ends[k]].position;
    const Point shift = (-0.5 * (before + after) / squared(in + out)) * left_of(in + out);
    // The shift must not make a new corner beside a short chord.
    if (dot(in, out) > 0.0 && squared(shift) < 0.01 * std::min(squared(in), squared(out)))
      chords.points[k] = chords.points[k] + shift;
    before = after;
  }
  return chords;
}

}  // namespace thalweg::seepage::detail
