// Makes segments into edges by flipping those that they cross, after Sloan (1993).
#include <algorithm>
#include <deque>

#include "geometry/predicates.hpp"
#include "mesh/triangulation.hpp"

namespace thalweg::detail {

Index Triangulation::side_between(Index from, Index to) const {
  // The fan of a far corner is open, so the search starts from the other end.
  const bool backward = from < 4;
  Index found = none;
  around_vertex(backward ? to : from, [&](Index side) {
    if (origin(next(side)) == (backward ? from : to)) found = backward ? twin(side) : side;
    return found != none;
  });
  return found;
}

/// Both halves are then shorter than the whole, so splitting there can't go on for ever.
bool Triangulation::lies_between(Index vertex, Index from, Index to) const {
  const Point p = point(vertex);
  const Point a = point(from);
  const Point b = point(to);
  if (vertex == to || vertex == from) return false;
  const double whole = squared(b - a);
  const double off = cross(b - a, p - a);
  if (off * off > resolution_ * resolution_ * whole) return false;
  if (squared(p - a) < whole && squared(p - b) < whole) return true;
  return turn(a, b, p) == 0 && squared_gap(around(p), around(Segment{a, b})) == 0.0;
}

/// Lists the edges that a segment crosses, unless it returns a vertex at which to split it.
Index Triangulation::trace(Index from, Index to,
                           std::vector<std::pair<Index, Index>>& crossed) const {
  const auto side_of = [&](Index vertex) { return turn(point(from), point(to), point(vertex)); };
  Index stop = none;
  Index gate = none;
  around_vertex(from, [&](Index side) {
    const Index right = origin(next(side));
    if (lies_between(right, from, to)) stop = right;
    if (right != to && side_of(right) < 0 && side_of(origin(previous(side))) > 0) gate = next(side);
    return stop != none;
  });
  Index blocked = none;
  while (stop == none && gate != none) {
    if (sides_[gate].mark != none) blocked = gate;
    crossed.emplace_back(origin(gate), origin(next(gate)));
    const Index beyond = twin(gate);
    const Index apex = origin(previous(beyond));
    if (apex == to) break;
    if (lies_between(apex, from, to) || side_of(apex) == 0) stop = apex;
    gate = side_of(apex) > 0 ? next(beyond) : previous(beyond);
  }
  if (stop == none && blocked != none) {
    const Segment edge = segment(blocked);
    throw ConstraintsCross(edge.at(closest_approach(edge, {point(from), point(to)}).s));
  }
  return stop;
}

void Triangulation::clear_way(Index from, Index to, std::vector<std::pair<Index, Index>>& crossed,
                              Ticker& ticker) {
  std::deque<std::pair<Index, Index>> pending(crossed.begin(), crossed.end());
  crossed.clear();
  while (!pending.empty()) {
    ticker.tick(20);
    const auto [a, b] = pending.front();
    pending.pop_front();
    const Index side = side_between(a, b);
    const Index c = origin(previous(side));
    const Index d = origin(previous(twin(side)));
    if (!crosses({point(a), point(b)}, {point(c), point(d)})) {
      pending.emplace_back(a, b);
      continue;
    }
    flip(side);
    if (crosses({point(from), point(to)}, {point(c), point(d)})) {
      pending.emplace_back(c, d);
    } else {
      crossed.emplace_back(c, d);
    }
  }
}

void Triangulation::constrain(const Constraint& constraint, Ticker& ticker) {
  std::vector<Index> goals{vertex_of(constraint.to)};
  std::vector<std::pair<Index, Index>> edges;
  for (Index from = vertex_of(constraint.from); !goals.empty();) {
    const Index to = goals.back();
    if (from == to) {
      goals.pop_back();
      continue;
    }
    ticker.tick(20);
    edges.clear();
    if (const Index stop = trace(from, to, edges); stop != none) {
      goals.push_back(stop);
      continue;
    }
    if (!edges.empty()) clear_way(from, to, edges, ticker);
    const Index side = side_between(from, to);
    const bool was_rim = sides_[side].mark > 0 && sides_[side].mark % 2 == 1;
    const Index mark =
        2 * std::max(tag(side), constraint.tag) + static_cast<Index>(was_rim != constraint.is_rim);
    sides_[side].mark = sides_[twin(side)].mark = mark;
    for (const auto& [a, b] : edges) {
      const Index fresh = side_between(a, b);
      for (const Index own : {fresh, twin(fresh)})
        suspects_.insert(suspects_.end(), {own, next(own), previous(own)});
    }
    restore_delaunay(false);
    from = to;
  }
}

void Triangulation::find_inside() {
  std::vector<bool> seen(inside_.size());
  std::vector<Index> pending{leaving_[0] / 3};
  seen[pending.back()] = true;
  while (!pending.empty()) {
    const Index triangle = pending.back();
    pending.pop_back();
    for (Index side = 3 * triangle; side < 3 * triangle + 3; ++side) {
      const Index other = twin(side) / 3;
      if (twin(side) == none || seen[other]) continue;
      seen[other] = true;
      const bool is_rim = sides_[side].mark > 0 && sides_[side].mark % 2 == 1;
      inside_[other] = static_cast<std::uint8_t>(is_inside(triangle) != is_rim);
      pending.push_back(other);
    }
  }
}

}  // namespace thalweg::detail
