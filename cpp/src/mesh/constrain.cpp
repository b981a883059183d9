// A constraint becomes an edge by flips of the edges that it crosses, after Sloan (1993).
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

/// Tells whether a vertex touches a segment between its ends. Both halves are then shorter than the
/// whole, so splitting there can't go on for ever.
bool Triangulation::lies_between(Index vertex, Index from, Index to) const {
  const Point p = point(vertex);
  const Point a = point(from);
  const Point b = point(to);
  if (vertex == to || vertex == from) return false;
  const double whole = squared(b - a);
  const double offset = cross(b - a, p - a);
  if (offset * offset > resolution_ * resolution_ * whole) return false;
  if (squared(p - a) < whole && squared(p - b) < whole) return true;
  return orientation(a, b, p) == 0 && squared_gap(around(p), around(Segment{a, b})) == 0.0;
}

/// Lists the edges that a segment crosses. If a vertex lies on the segment, it returns that vertex,
/// at which the segment must be split, and otherwise `none`.
Index Triangulation::trace(Index from, Index to,
                           std::vector<std::pair<Index, Index>>& crossed) const {
  const auto side_of = [&](Index vertex) {
    return orientation(point(from), point(to), point(vertex));
  };
  Index split_vertex = none;
  Index exit_side = none;
  around_vertex(from, [&](Index side) {
    const Index right = origin(next(side));
    if (lies_between(right, from, to)) split_vertex = right;
    if (right != to && side_of(right) < 0 && side_of(origin(previous(side))) > 0)
      exit_side = next(side);
    return split_vertex != none;
  });
  Index blocked = none;
  while (split_vertex == none && exit_side != none) {
    if (sides_[exit_side].mark != none) blocked = exit_side;
    crossed.emplace_back(origin(exit_side), origin(next(exit_side)));
    const Index beyond = twin(exit_side);
    const Index apex = origin(previous(beyond));
    if (apex == to) break;
    if (lies_between(apex, from, to) || side_of(apex) == 0) split_vertex = apex;
    exit_side = side_of(apex) > 0 ? next(beyond) : previous(beyond);
  }
  if (split_vertex == none && blocked != none) {
    const Segment edge = segment(blocked);
    throw ConstraintsCross(edge.at(closest_approach(edge, {point(from), point(to)}).s));
  }
  return split_vertex;
}

/// Flips edges until none crosses the segment. `crossed` is left holding the new edges.
void Triangulation::flip_crossed_edges(Index from, Index to,
                                       std::vector<std::pair<Index, Index>>& crossed,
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

/// Returns the side that already is the constraint, or `none` if there is none or a vertex touches
/// it.
Index Triangulation::existing_side(const Constraint& constraint) const {
  const Index from = vertex_of(constraint.from);
  const Index to = vertex_of(constraint.to);
  const Index side = side_between(from, to);
  if (side == none || lies_between(origin(previous(side)), from, to) ||
      lies_between(origin(previous(twin(side))), from, to))
    return none;
  return side;
}

void Triangulation::mark(Index side, const Constraint& constraint) {
  const bool was_boundary = sides_[side].mark > 0 && sides_[side].mark % 2 == 1;
  sides_[side].mark = sides_[twin(side)].mark =
      2 * std::max(tag(side), constraint.tag) +
      static_cast<Index>(was_boundary != constraint.is_on_outline);
}

/// Most constraints are Delaunay edges already, and all threads can search for those.
void Triangulation::add_constraints(std::span<const Constraint> constraints, Ticker& ticker) {
  std::vector<Index> sides(constraints.size());
  for_batches(sides.size(), 4096, ticker, [&](std::size_t begin, std::size_t end) {
    for (std::size_t k = begin; k < end; ++k) sides[k] = existing_side(constraints[k]);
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
  std::vector<Index> targets{vertex_of(constraint.to)};
  std::vector<std::pair<Index, Index>> edges;
  for (Index from = vertex_of(constraint.from); !targets.empty();) {
    const Index to = targets.back();
    if (from == to) {
      targets.pop_back();
      continue;
    }
    ticker.tick(20);
    edges.clear();
    if (const Index split_vertex = trace(from, to, edges); split_vertex != none) {
      targets.push_back(split_vertex);
      continue;
    }
    if (!edges.empty()) flip_crossed_edges(from, to, edges, ticker);
    mark(side_between(from, to), constraint);
    for (const auto& [a, b] : edges) {
      const Index new_side = side_between(a, b);
      for (const Index half_edge : {new_side, twin(new_side)})
        unchecked_sides_.insert(unchecked_sides_.end(),
                                {half_edge, next(half_edge), previous(half_edge)});
    }
    restore_delaunay();
    from = to;
  }
}

/// Marks the triangles inside the boundary, by a flood fill from a far corner.
void Triangulation::find_inside() {
  // The search is breadth first and has no branches, so that the processor can fetch several
  // triangles at once.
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
      const auto is_on_outline = static_cast<unsigned>(std::max(sides[side].mark, 0) % 2);
      const unsigned is_new = inside[other] / unseen;
      inside[other] =
          static_cast<std::uint8_t>(inside[other] % unseen + is_new * (here ^ is_on_outline));
      queue[count] = other;
      count += is_new;
    }
  }
}

}  // namespace thalweg::detail
