#include "seepage/simplify.hpp"

#include <algorithm>
#include <numeric>

namespace thalweg::seepage::detail {
namespace {

/// How far each node may be from its chord.
std::vector<double> allowances(const Reach& reach, double tolerance, const TipDistances& tips) {
  std::vector<double> allowance(reach.nodes.size());
  // A distance changes no faster than one moves, so one search bounds it for several nodes.
  Point searched;
  double distance = 0.0;
  for (std::size_t k = 1; k < reach.segments(); ++k) {
    const Point p = reach.nodes[k].place;
    if (norm(p - searched) >= distance / 4.0) distance = tips.at(searched = p);
    allowance[k] = tolerance * (distance - norm(p - searched));
  }
  return allowance;
}

/// From the tip down, each chord is doubled while it fits, and then found by bisection.
std::vector<std::size_t> chord_ends(const std::vector<Node>& nodes,
                                    const std::vector<double>& allowance) {
  const auto is_straight = [&](std::size_t first, std::size_t last) {
    const Segment chord{nodes[first].place, nodes[last].place};
    const double level = nodes[first].elevation;
    for (std::size_t k = first + 1; k < last; ++k) {
      const Point offset = chord.at(chord.project(nodes[k].place)) - nodes[k].place;
      if (squared(offset) > allowance[k] * allowance[k] || nodes[k].elevation != level ||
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

/// Twice the area between a chord and its nodes, positive if they are to its right.
double area_cut_off(const std::vector<Node>& nodes, std::size_t first, std::size_t last) {
  double area = 0.0;
  for (std::size_t k = first + 1; k < last; ++k)
    area += cross(nodes[k].place - nodes[first].place, nodes[k + 1].place - nodes[first].place);
  return area;
}

}  // namespace

Chords all_segments(const Reach& reach) {
  Chords chords{std::vector<std::size_t>(reach.nodes.size()), reach.places()};
  std::iota(chords.nodes.begin(), chords.nodes.end(), 0);
  return chords;
}

Chords simplified(const Reach& reach, double tolerance, const TipDistances& tips) {
  if (reach.segments() < 2) return all_segments(reach);
  const std::vector<Node>& nodes = reach.nodes;
  Chords chords{chord_ends(nodes, allowances(reach, tolerance, tips)), {}};
  const std::vector<std::size_t>& ends = chords.nodes;
  chords.points.resize(ends.size());
  std::ranges::transform(ends, chords.points.begin(),
                         [&](std::size_t k) { return nodes[k].place; });
  // Chords all lie inside a bend, so their errors would add up. Moving each end outward, to give
  // back half the area that its two chords cut off, cancels that to first order.
  double before = area_cut_off(nodes, ends[0], ends[1]);
  for (std::size_t k = 1; k + 1 < ends.size(); ++k) {
    const double after = area_cut_off(nodes, ends[k], ends[k + 1]);
    const Point in = nodes[ends[k]].place - nodes[ends[k - 1]].place;
    const Point out = nodes[ends[k + 1]].place - nodes[ends[k]].place;
    const Point shift = (-0.5 * (before + after) / squared(in + out)) * left_of(in + out);
    // It must not make a new corner beside a short chord.
    if (dot(in, out) > 0.0 && squared(shift) < 0.01 * std::min(squared(in), squared(out)))
      chords.points[k] = chords.points[k] + shift;
    before = after;
  }
  return chords;
}

}  // namespace thalweg::seepage::detail
