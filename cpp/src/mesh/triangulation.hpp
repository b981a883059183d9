// This constrained Delaunay triangulation changes only by splits and flips that exact tests allow.
// It is ours because the library must embed freely: Triangle forbids commercial use, and CGAL and
// Gmsh are under the GPL.
//
// A side is a half-edge, and its twin is the opposite half-edge. Triangle t has the sides 3t, 3t +
// 1 and 3t + 2, anticlockwise. Four far corners enclose all other vertices, so each of those has a
// full fan of triangles.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <utility>
#include <vector>

#include "core/ticker.hpp"
#include "geometry/point.hpp"
#include "mesh/insertion_order.hpp"
#include "thalweg/core.hpp"

namespace thalweg::detail {

/// A constraint is a segment between two given points that must be made of edges of the mesh.
struct Constraint {
  Index from = 0;
  Index to = 0;
  /// The tag must not be negative. Where constraints overlap, an edge gets the greatest.
  Index tag = 0;
  /// This marks the boundary. The mesh covers what the boundary encloses an odd number of times.
  bool is_on_outline = false;
};

/// This is thrown if two constraints cross. `point` is where they do.
class ConstraintsCross : public std::invalid_argument {
 public:
  explicit ConstraintsCross(Point where);
  Point point;
};

/// Points nearer than this to each other, or to a constraint, are taken to touch.
double touching_distance(const Box& bounds);

class Triangulation {
 public:
  static constexpr Index none = -1;

  /// The resolution is the touching distance of the points, or `least_resolution` if that is more.
  Triangulation(std::span<const Point> given, std::span<const Constraint> constraints,
                Ticker& ticker, double least_resolution = 0.0);

  [[nodiscard]] static Index next(Index side) { return side % 3 == 2 ? side - 2 : side + 1; }
  [[nodiscard]] static Index previous(Index side) { return side % 3 == 0 ? side + 2 : side - 1; }

  [[nodiscard]] Index vertex_count() const { return static_cast<Index>(points_.size()); }
  [[nodiscard]] Index triangle_count() const { return static_cast<Index>(inside_.size()); }
  /// Returns the vertex of one of the constructor's points. Points that touch have one vertex.
  [[nodiscard]] Index vertex_of(Index given) const { return vertex_of_[given]; }
  [[nodiscard]] Point point(Index vertex) const { return points_[vertex]; }
  [[nodiscard]] double resolution() const { return resolution_; }

  [[nodiscard]] Index origin(Index side) const { return sides_[side].origin; }
  [[nodiscard]] Index twin(Index side) const { return sides_[side].twin; }
  [[nodiscard]] Index tag(Index side) const {
    return sides_[side].mark < 0 ? none : sides_[side].mark / 2;
  }
  [[nodiscard]] bool is_inside(Index triangle) const { return inside_[triangle] != 0; }
  [[nodiscard]] Segment segment(Index side) const {
    return {point(origin(side)), point(origin(next(side)))};
  }

  /// Returns the side from one vertex to another, or `none`.
  [[nodiscard]] Index side_between(Index from, Index to) const;

  /// Tells whether `p` is inside the circumcircle of the triangle that has this side.
  [[nodiscard]] bool conflicts(Index side, Point p) const;

  /// Calls visit(side) for each side that leaves a vertex, anticlockwise, until that returns true.
  template <class Visit>
  void around_vertex(Index vertex, const Visit& visit) const {
    Index side = leaving_[vertex];
    while (!visit(side) && (side = twin(previous(side))) != leaving_[vertex]) {
    }
  }

  /// Adds a point that is inside a triangle or on its edge, and returns the new vertex.
  Index insert(Index triangle, Point p);

  /// Adds a point that is on a side, up to rounding. Returns the new vertex, or `none` if a
  /// triangle would be inverted.
  Index split(Index side, Point p);

 private:
  struct Side {
    Index origin = 0;
    Index twin = none;
    Index mark = none;  ///< This is twice the constraint's tag, plus 1 on the boundary.
  };

  class PartInserter;
  static constexpr std::size_t least_parallel_points = 20'000;

  void add_points(std::span<const Point> given, Ticker& ticker);
  [[nodiscard]] Point rounded(Point p) const;
  void insert_in_turn(std::span<const Point> given, std::span<const Insertion> order,
                      Ticker& ticker);
  void insert_in_parallel(std::span<const Point> given, std::span<const Insertion> order,
                          Ticker& ticker);
  std::vector<Index> insert_by_parts(std::span<const Point> given, std::span<const Insertion> done,
                                     std::span<const Insertion> round,
                                     std::span<const std::uint64_t> cuts, Ticker& ticker);
  void resize(Index vertices);
  void close_gaps(std::span<const Insertion> round, std::span<const Index> unused);
  [[nodiscard]] Index locate(Point p, Index triangle) const;
  [[nodiscard]] Index vertex_near(Point p, Index triangle) const;
  Index new_vertex(Point p);
  Index new_triangle(std::uint8_t inside);
  void write(Index triangle, const std::array<Side, 3>& sides);
  void flip(Index side);
  void flip_around(Index vertex);
  void restore_delaunay();

  [[nodiscard]] bool lies_between(Index vertex, Index from, Index to) const;
  Index trace(Index from, Index to, std::vector<std::pair<Index, Index>>& crossed) const;
  void flip_crossed_edges(Index from, Index to, std::vector<std::pair<Index, Index>>& crossed,
                          Ticker& ticker);
  [[nodiscard]] Index existing_side(const Constraint& constraint) const;
  void mark(Index side, const Constraint& constraint);
  void add_constraints(std::span<const Constraint> constraints, Ticker& ticker);
  void constrain(const Constraint& constraint, Ticker& ticker);
  void find_inside();

  std::vector<Point> points_;
  std::vector<Index> leaving_;  ///< Each vertex has one of the sides that start at it.
  std::vector<Side> sides_;
  std::vector<std::uint8_t> inside_;
  std::vector<Index> vertex_of_;
  std::vector<Index> unchecked_sides_;  ///< These may violate the Delaunay property.
  double resolution_ = 0.0;
  double quantum_ = 0.0;
};

}  // namespace thalweg::detail
