// Makes segments into edges by flipping those that they cross, after Sloan (1993).
#include <algorithm>
#include <deque>

#include "core/batches.hpp"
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

/// The side that already is the constraint, or `none` if there is none or a vertex touches it.
Index Triangulation::ready_side(const Constraint& constraint) const {
  const Index from = vertex_of(constraint.from);
  const Index to = vertex_of(constraint.to);
  const Index side = side_between(from, to);
  if (side == none || lies_between(origin(previous(side)), from, to) ||
      lies_between(origin(previous(twin(side))), from, to))
    return none;
  return side;
}

void Triangulation::mark(Index side, const Constraint& constraint) {
  const bool was_rim = sides_[side].mark > 0 && sides_[side].mark % 2 == 1;
  sides_[side].mark = sides_[twin(side)].mark =
      2 * std::max(tag(side), constraint.tag) + static_cast<Index>(was_rim != constraint.is_rim);
}

/// Most constraints are Delaunay edges already, and all threads can search for those.
void Triangulation::add_constraints(std::span<const Constraint> constraints, Ticker& ticker) {
  std::vector<Index> sides(constraints.size());
  for_batches(sides.size(), 4096, ticker, [&](std::size_t begin, std::size_t end) {
    for (std::size_t k = begin; k < end; ++k) sides[k] = ready_side(constraints[k]);
  });
  for (std::size_t k = 0; k < sides.size(); ++k) {
    // The flips for an earlier constraint may have moved the side.
    if (sides[k] != none && origin(sides[k]) == vertex_of(constraints[k].from) &&
        origin(next(sides[k])) == vertex_of(constraints[k].to)) {
      mark(sides[k], constraints[k]);
    } else {
      constrain(constraints[k], ticker);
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
    mark(side_between(from, to), constraint);
    for (const auto& [a, b] : edges) {
      const Index fresh = side_between(a, b);
      for (const Index own : {fresh, twin(fresh)})
        suspects_.insert(suspects_.end(), {own, next(own), previous(own)});
    }
    restore_delaunay();
    from = to;
  }
}

void Triangulation::find_inside() {
  // Breadth first and without branches, so that the processor can fetch several triangles at once.
  constexpr std::uint8_t unseen = 2;
  std::ranges::fill(inside_, unseen);
  std::vector<Index> queue(inside_.size() + 1, leaving_[0] / 3);
  std::uint8_t* const inside = inside_.data();
  const Side* const sides = sides_.data();
  inside[queue.front()] = 0;
  for (std::size_t k = 0, count = 1; k < count; ++k) {
    const Index triangle = queue[k];
    const unsigned here = inside[triangle];
    for (Index side = 3 * triangle; side < 3 * triangle + 3; ++side) {
      const Index other = (sides[side].twin == none ? side : sides[side].twin) / 3;
      const auto is_rim = static_cast<unsigned>(std::max(sides[side].mark, 0) % 2);
      const unsigned is_new = inside[other] / unseen;
      inside[other] = static_cast<std::uint8_t>(inside[other] % unseen + is_new * (here ^ is_rim));
      queue[count] = other;
      count += is_new;
    }
  }
}

}  // namespace thalweg::detail
