#include "mesh/refine.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "core/check.hpp"
#include "geometry/predicates.hpp"

namespace thalweg::detail {
namespace {

constexpr Index none = Triangulation::none;

/// Returns the off-centre: the point between the shortest edge and the circumcentre that makes a
/// just acceptable triangle with that edge. If the circumcentre is nearer, it returns that.
Point off_centre(const std::array<Point, 3>& corners, Point circumcentre) {
  Segment shortest{corners[2], corners[0]};
  for (std::size_t k = 0; k < 2; ++k) {
    if (squared(corners[k + 1] - corners[k]) < squared(shortest.to - shortest.from))
      shortest = {corners[k], corners[k + 1]};
  }
  const Point middle = shortest.at(0.5);
  const Point height = 2.0 * left_of(shortest.to - shortest.from);
  return squared(height) < squared(circumcentre - middle) ? middle + height : circumcentre;
}

}  // namespace

void require_mesh_within_limit(std::size_t triangles) {
  if (triangles <= max_mesh_triangles) return;
  fail("the mesh would pass the limit of " + std::to_string(max_mesh_triangles) +
       " triangles: raise the tolerance, or simplify the shapes");
}

Refiner::Refiner(Triangulation& triangulation, Sizing sizing)
    : mesh_(&triangulation), sizing_(std::move(sizing)), focus_(mesh_->vertex_count(), none) {
  for (Index k = 0; k < std::ssize(sizing_.foci); ++k) update_focus(sizing_.foci[k].vertex, k);
  // The far corners are 9 extents apart.
  sizing_.largest = std::min(sizing_.largest, norm(mesh_->point(1) - mesh_->point(0)) / 4.0);
  for (Index t = 0; t < mesh_->triangle_count(); ++t) enqueue(t);
}

void Refiner::run(Ticker& ticker) {
  std::vector<Index> current;
  while (!pending_.empty()) {
    std::swap(current, pending_);
    pending_.clear();
    for (const Index t : current) {
      is_queued_[t] = 0;
      refine_triangle(t, ticker);
      ticker.tick(20);
    }
  }
}

Index Refiner::split(Index side, Point p) {
  const double size = length_of(side);
  const Index vertex = mesh_->split(side, p);
  if (vertex == none) return none;
  register_vertex(vertex);
  sizing_.foci.push_back({vertex, size});
  update_focus(vertex, static_cast<Index>(sizing_.foci.size() - 1));
  return vertex;
}

double Refiner::size_from(Index focus, Point p) const {
  if (focus == none) return sizing_.largest;
  const Sizing::Focus& source = sizing_.foci[focus];
  return source.size + sizing_.grading * norm(p - mesh_->point(source.vertex));
}

/// Each vertex keeps the focus that gives it the smallest size, among those of its neighbours.
void Refiner::update_focus(Index vertex, Index focus) {
  if (focus == none || focus == focus_[vertex]) return;
  const Point p = mesh_->point(vertex);
  if (focus_[vertex] == none || size_from(focus, p) < size_from(focus_[vertex], p))
    focus_[vertex] = focus;
}

void Refiner::enqueue(Index triangle) {
  if (triangle >= std::ssize(is_queued_))
    is_queued_.resize(2 * static_cast<std::size_t>(mesh_->triangle_count()));
  if (is_queued_[triangle] != 0 || !mesh_->is_inside(triangle)) return;
  is_queued_[triangle] = 1;
  pending_.push_back(triangle);
}

/// Gives a new vertex its focus, and queues its triangles.
void Refiner::register_vertex(Index vertex) {
  require_mesh_within_limit(mesh_->triangle_count());
  focus_.push_back(none);
  mesh_->around_vertex(vertex, [&](Index side) {
    update_focus(vertex, focus_[mesh_->origin(Triangulation::next(side))]);
    enqueue(side / 3);
    return false;
  });
}

/// Tries to add a vertex if a triangle is too large, or if its circumradius is over sqrt(2) times
/// its shortest edge, which means an angle under 20.7 degrees.
void Refiner::refine_triangle(Index t, Ticker& ticker) {
  if (!mesh_->is_inside(t)) return;
  const std::array<Index, 3> corners{mesh_->origin(3 * t), mesh_->origin(3 * t + 1),
                                     mesh_->origin(3 * t + 2)};
  const Point a = mesh_->point(corners[0]);
  const Point b = mesh_->point(corners[1]) - a;
  const Point c = mesh_->point(corners[2]) - a;
  double size = sizing_.largest;
  for (std::size_t k = 0; k < 3; ++k) {
    update_focus(corners[(k + 1) % 3], focus_[corners[k]]);
    size = lesser(size, size_from(focus_[corners[k]], a + (1.0 / 3.0) * (b + c)));
  }
  const double min_length = greater(sizing_.finest * size, 64.0 * mesh_->resolution());
  const double shortest = lesser(lesser(squared(b), squared(c)), squared(c - b));
  const double longest = greater(greater(squared(b), squared(c)), squared(c - b));
  const Point radius = (0.5 / cross(b, c)) * left_of(squared(c) * b - squared(b) * c);
  if (longest <= size * size && squared(radius) <= 2.0 * shortest) return;
  if (squared(radius) < min_length * min_length || !(squared(radius) < 1e100)) return;

  const bool is_off_centre = sizing_.uses_off_centres && shortest > min_length * min_length;
  const Point offset = is_off_centre ? off_centre({Point{}, b, c}, radius) : radius;
  const Index vertex = add_vertex(t, a + offset, min_length, ticker);
  if (vertex == none) return;
  enqueue(t);
  register_vertex(vertex);
}

/// A point encroaches on a constraint if it is behind it or inside its diametral circle. If the
/// constraint can't be split, the point may come nearer, until the constraint subtends 120 degrees.
bool Refiner::is_encroached(Index side, Point p, bool is_beyond) const {
  const Point a = mesh_->segment(side).from - p;
  const Point b = mesh_->segment(side).to - p;
  if (is_beyond || dot(a, b) >= 0.0) return is_beyond;
  return mesh_->tag(side) < sizing_.first_fixed_tag ||
         4.0 * dot(a, b) * dot(a, b) > squared(a) * squared(b);
}

/// Adds a point inside a triangle's circumcircle, or else splits a constraint on which the point
/// encroaches. Returns the new vertex, or `none`.
Index Refiner::add_vertex(Index t, Point p, double min_length, Ticker& ticker) {
  Index containing = none;
  Index encroached = none;
  cavity_.assign(1, t);
  last_cavity_.resize(
      std::max(last_cavity_.size(), static_cast<std::size_t>(mesh_->triangle_count())));
  last_cavity_[t] = ++cavities_;
  for (std::size_t k = 0; k < cavity_.size(); ++k) {
    bool contains_point = true;
    for (Index side = 3 * cavity_[k]; side < 3 * cavity_[k] + 3; ++side) {
      const Segment edge = mesh_->segment(side);
      const bool is_beyond = orientation(edge.from, edge.to, p) < 0;
      contains_point = contains_point && !is_beyond;
      if (squared(edge.from - p) < min_length * min_length / 4.0) return none;
      if (mesh_->tag(side) != none) {
        if (is_encroached(side, p, is_beyond) &&
            (encroached == none || length_of(side) > length_of(encroached)))
          encroached = side;
      } else if (const Index other = mesh_->twin(side);
                 last_cavity_[other / 3] != cavities_ && mesh_->conflicts(other, p)) {
        cavity_.push_back(other / 3);
        last_cavity_[other / 3] = cavities_;
      }
    }
    if (contains_point) containing = cavity_[k];
    ticker.tick(10);
  }
  if (encroached == none) return containing == none ? none : mesh_->insert(containing, p);
  if (length_of(encroached) < min_length || mesh_->tag(encroached) >= sizing_.first_fixed_tag)
    return none;
  return mesh_->split(encroached, mesh_->segment(encroached).at(0.5));
}

double Refiner::length_of(Index side) const {
  return norm(mesh_->segment(side).to - mesh_->segment(side).from);
}

void refine(Triangulation& triangulation, const Sizing& sizing, Ticker& ticker) {
  Refiner(triangulation, sizing).run(ticker);
}

}  // namespace thalweg::detail
