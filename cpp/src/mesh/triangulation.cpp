// Points are inserted one by one, with Lawson's flips. Large sets go through
// parallel_insertion.cpp first, and constrain.cpp adds the segments.
#include "mesh/triangulation.hpp"

#include <algorithm>
#include <cmath>

#include "core/check.hpp"
#include "geometry/predicates.hpp"

namespace thalweg::detail {

ConstraintsCross::ConstraintsCross(Point where)
    : std::invalid_argument("two segments cross at " + show_point(where.x, where.y)),
      point(where) {}

double touching_distance(const Box& bounds) {
  return 1e-11 * norm(bounds.high - bounds.low) +
         4e-15 * std::max(norm(bounds.low), norm(bounds.high));
}

Triangulation::Triangulation(std::span<const Point> given, std::span<const Constraint> constraints,
                             Ticker& ticker, double least_resolution)
    : resolution_(least_resolution) {
  add_points(given, ticker);
  add_constraints(constraints, ticker);
  if (!constraints.empty()) find_inside();
}

void Triangulation::add_points(std::span<const Point> given, Ticker& ticker) {
  Box box;
  for (const Point p : given) box = merged(box, around(p));
  const double extent =
      given.empty() ? 0.0 : std::max(box.high.x - box.low.x, box.high.y - box.low.y);
  resolution_ = std::max(resolution_, touching_distance(box));
  if (!(extent > std::max(1e-12, 1e3 * resolution_)))
    fail("the points are too close together to mesh");
  points_.reserve(given.size() + 4);
  // Refinement often triples the points, and pages that it leaves unused cost nothing.
  sides_.reserve((given.size() < 50'000 ? 18 : 6) * (given.size() + 1));
  for (const Point corner : {Point{-4, -4}, Point{5, -4}, Point{5, 5}, Point{-4, 5}})
    new_vertex(box.low + extent * corner);
  write(new_triangle(0), {{{0}, {1}, {2}}});
  write(new_triangle(0), {{{0, 2}, {2}, {3}}});

  quantum_ = std::ldexp(1.0, std::ilogb(extent) - 70);
  vertex_of_.resize(given.size());
  const std::vector<Insertion> order = insertion_order(given, box.low, extent, ticker);
  if (given.size() < least_parallel_points) {
    insert_in_turn(given, order, ticker);
  } else {
    insert_in_parallel(given, order, ticker);
  }
}

/// Drops the digits that are far below the resolution, since their products could underflow.
Point Triangulation::rounded(Point p) const {
  return quantum_ * Point{std::rint(p.x / quantum_), std::rint(p.y / quantum_)};
}

void Triangulation::insert_in_turn(std::span<const Point> given, std::span<const Insertion> order,
                                   Ticker& ticker) {
  Index last = 0;
  for (const Insertion& insertion : order) {
    const Point p = rounded(given[insertion.point]);
    const Index triangle = locate(p, leaving_[last] / 3);
    last = vertex_near(p, triangle);
    vertex_of_[insertion.point] = last = last == none ? insert(triangle, p) : last;
    ticker.tick(50);
  }
}

/// Walks from `triangle` to the triangle that holds `p`. Such a visibility walk can't cycle in a
/// Delaunay triangulation.
Index Triangulation::locate(Point p, Index triangle) const {
  for (Index side = 3 * triangle, passed = 0; passed < 3;) {
    const Segment edge = segment(side);
    if (orientation(edge.from, edge.to, p) < 0) {
      side = twin(side);
      triangle = side / 3;
      passed = 0;
    }
    side = next(side);
    ++passed;
  }
  return triangle;
}

Index Triangulation::vertex_near(Point p, Index triangle) const {
  for (Index side = 3 * triangle; side < 3 * triangle + 3; ++side) {
    for (const Index vertex :
         {origin(side), origin(twin(side) == none ? side : previous(twin(side)))}) {
      if (squared(point(vertex) - p) <= resolution_ * resolution_) return vertex;
    }
  }
  return none;
}

bool Triangulation::conflicts(Index side, Point p) const {
  const Index first = side - side % 3;
  return in_circle(point(origin(first)), point(origin(first + 1)), point(origin(first + 2)), p) > 0;
}

Index Triangulation::new_vertex(Point p) {
  points_.push_back(p);
  leaving_.push_back(none);
  return vertex_count() - 1;
}

Index Triangulation::new_triangle(std::uint8_t inside) {
  for (int k = 0; k < 3; ++k) sides_.push_back({});
  inside_.push_back(inside);
  return triangle_count() - 1;
}

void Triangulation::write(Index triangle, const std::array<Side, 3>& sides) {
  for (Index k = 0; k < 3; ++k) {
    sides_[3 * triangle + k] = sides[k];
    leaving_[sides[k].origin] = 3 * triangle + k;
    if (sides[k].twin != none) sides_[sides[k].twin].twin = 3 * triangle + k;
  }
}

// A new vertex is always the last of its triangles, so their first sides face away from it.
Index Triangulation::insert(Index triangle, Point p) {
  for (Index side = 3 * triangle; side < 3 * triangle + 3; ++side) {
    const Segment edge = segment(side);
    if (orientation(edge.from, edge.to, p) == 0) return split(side, p);
  }
  const Index vertex = new_vertex(p);
  const Index first = 3 * triangle;
  const std::array<Side, 3> old{sides_[first], sides_[first + 1], sides_[first + 2]};
  const std::array<Index, 3> parts{triangle, new_triangle(inside_[triangle]),
                                   new_triangle(inside_[triangle])};
  for (std::size_t k = 0; k < 3; ++k) {
    write(parts[k], {old[k],
                     {old[(k + 1) % 3].origin, 3 * parts[(k + 1) % 3] + 2},
                     {vertex, 3 * parts[(k + 2) % 3] + 1}});
    unchecked_sides_.push_back(3 * parts[k]);
  }
  flip_around(vertex);
  return vertex;
}

Index Triangulation::split(Index side, Point p) {
  const Index other = twin(side);
  const std::array<Side, 4> old{sides_[next(side)], sides_[previous(side)], sides_[next(other)],
                                sides_[previous(other)]};
  for (std::size_t k = 0; k < 4; ++k) {
    if (orientation(point(old[k].origin), point(old[(k + 1) % 4].origin), p) <= 0) return none;
  }
  const Index vertex = new_vertex(p);
  const Index mark = sides_[side].mark;
  const std::array<Index, 4> parts{side / 3, new_triangle(inside_[side / 3]), other / 3,
                                   new_triangle(inside_[other / 3])};
  for (std::size_t k = 0; k < 4; ++k) {
    write(parts[k],
          {old[k],
           {old[(k + 1) % 4].origin, 3 * parts[(k + 1) % 4] + 2, k % 2 == 1 ? mark : none},
           {vertex, 3 * parts[(k + 3) % 4] + 1, k % 2 == 0 ? mark : none}});
    // Rounding may put the point off the constraint, so the edges that meet it are checked too.
    unchecked_sides_.insert(unchecked_sides_.end(), {3 * parts[k], 3 * parts[k] + 1});
  }
  restore_delaunay();
  return vertex;
}

/// Flips an edge. The vertex that faced `side` becomes the last of both triangles.
void Triangulation::flip(Index side) {
  const Index other = twin(side);
  const Side bc = sides_[next(side)];
  const Side ca = sides_[previous(side)];
  const Side ad = sides_[next(other)];
  const Side db = sides_[previous(other)];
  write(side / 3, {ad, {db.origin}, ca});
  write(other / 3, {db, bc, {ca.origin, side - side % 3 + 1}});
}

/// Restores the Delaunay property around a new vertex. The unchecked sides face it, and so do the
/// two that replace each one. This is the hottest loop of meshing, so it writes only the parts of
/// the two triangles that a flip changes.
void Triangulation::flip_around(Index vertex) {
  const Point p = point(vertex);
  Side* const sides = sides_.data();
  const auto move_to = [&](Index side, Side value) {
    sides[side] = value;
    if (value.twin != none) sides[value.twin].twin = side;
  };
  while (!unchecked_sides_.empty()) {
    Index side = unchecked_sides_.back();
    unchecked_sides_.pop_back();
    while (sides[side].twin != none && sides[side].mark == none) {
      const Index other = sides[side].twin;
      const Index first = other - other % 3;
      const Side ad = sides[first + (other + 1) % 3];
      const Side db = sides[first + (other + 2) % 3];
      const Side bp = sides[side + 1];
      if (in_circle(point(ad.origin), point(bp.origin), p, point(db.origin)) <= 0) break;
      move_to(side, ad);
      sides[side + 1] = {db.origin, first + 2};
      move_to(first, db);
      move_to(first + 1, bp);
      sides[first + 2] = {vertex, side + 1};
      leaving_[ad.origin] = side;
      leaving_[db.origin] = first;
      leaving_[bp.origin] = first + 1;
      leaving_[vertex] = first + 2;
      unchecked_sides_.push_back(std::exchange(side, first));
    }
  }
}

void Triangulation::restore_delaunay() {
  while (!unchecked_sides_.empty()) {
    const Index side = unchecked_sides_.back();
    unchecked_sides_.pop_back();
    const Index other = twin(side);
    if (other == none || sides_[side].mark != none ||
        !conflicts(side, point(origin(previous(other)))))
      continue;
    flip(side);
    unchecked_sides_.push_back(side - side % 3);
    unchecked_sides_.push_back(other - other % 3);
    unchecked_sides_.push_back(side - side % 3 + 2);
    unchecked_sides_.push_back(other - other % 3 + 1);
  }
}

}  // namespace thalweg::detail
