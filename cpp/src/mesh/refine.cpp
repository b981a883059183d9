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

/// The point on the way from the shortest edge to the circumcentre at which that edge would make a
/// triangle just good enough, or the circumcentre if that is nearer.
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
  for (Index k = 0; k < std::ssize(sizing_.foci); ++k) offer(sizing_.foci[k].vertex, k);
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
      improve(t, ticker);
      ticker.tick(20);
    }
  }
}

Index Refiner::split(Index side, Point p) {
  const double size = length_of(side);
  const Index vertex = mesh_->split(side, p);
  if (vertex == none) return none;
  adopt(vertex);
  sizing_.foci.push_back({vertex, size});
  offer(vertex, static_cast<Index>(sizing_.foci.size() - 1));
  return vertex;
}

double Refiner::size_from(Index focus, Point p) const {
  if (focus == none) return sizing_.largest;
  const Sizing::Focus& source = sizing_.foci[focus];
  return source.size + sizing_.grading * norm(p - mesh_->point(source.vertex));
}

/// Each vertex remembers the focus that limits it most of those that its neighbours know.
void Refiner::offer(Index vertex, Index focus) {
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
void Refiner::adopt(Index vertex) {
  require_mesh_within_limit(mesh_->triangle_count());
  focus_.push_back(none);
  mesh_->around_vertex(vertex, [&](Index side) {
    offer(vertex, focus_[mesh_->origin(Triangulation::next(side))]);
    enqueue(side / 3);
    return false;
  });
}

void Refiner::improve(Index t, Ticker& ticker) {
  if (!mesh_->is_inside(t)) return;
  const std::array<Index, 3> corners{mesh_->origin(3 * t), mesh_->origin(3 * t + 1),
                                     mesh_->origin(3 * t + 2)};
  const Point a = mesh_->point(corners[0]);
  const Point b = mesh_->point(corners[1]) - a;
  const Point c = mesh_->point(corners[2]) - a;
  double size = sizing_.largest;
  for (std::size_t k = 0; k < 3; ++k) {
    offer(corners[(k + 1) % 3], focus_[corners[k]]);
    size = lesser(size, size_from(focus_[corners[k]], a + (1.0 / 3.0) * (b + c)));
  }
  const double floor = greater(sizing_.finest * size, 64.0 * mesh_->resolution());
  const double shortest = lesser(lesser(squared(b), squared(c)), squared(c - b));
  const double longest = greater(greater(squared(b), squared(c)), squared(c - b));
  const Point radius = (0.5 / cross(b, c)) * left_of(squared(c) * b - squared(b) * c);
  if (longest <= size * size && squared(radius) <= 2.0 * shortest) return;
  if (squared(radius) < floor * floor || !(squared(radius) < 1e100)) return;

  const bool is_off_centre = sizing_.uses_off_centres && shortest > floor * floor;
  const Point offset = is_off_centre ? off_centre({Point{}, b, c}, radius) : radius;
  const Index vertex = add_vertex(t, a + offset, floor, ticker);
  if (vertex == none) return;
  enqueue(t);
  adopt(vertex);
}

/// A constraint blocks a point that is behind it, or within the circle on it. One that can't be
/// split lets a point come until it spans 120 degrees.
bool Refiner::blocks(Index side, Point p, bool is_beyond) const {
  const Point a = mesh_->segment(side).from - p;
  const Point b = mesh_->segment(side).to - p;
  if (is_beyond || dot(a, b) >= 0.0) return is_beyond;
  return mesh_->tag(side) < sizing_.first_fixed_tag ||
         4.0 * dot(a, b) * dot(a, b) > squared(a) * squared(b);
}

/// Adds a point within a triangle's circumcircle, or else splits a constraint that blocks it.
Index Refiner::add_vertex(Index t, Point p, double floor, Ticker& ticker) {
  Index home = none;
  Index blocking = none;
  cavity_.assign(1, t);
  last_cavity_.resize(
      std::max(last_cavity_.size(), static_cast<std::size_t>(mesh_->triangle_count())));
  last_cavity_[t] = ++cavities_;
  for (std::size_t k = 0; k < cavity_.size(); ++k) {
    bool holds = true;
    for (Index side = 3 * cavity_[k]; side < 3 * cavity_[k] + 3; ++side) {
      const Segment edge = mesh_->segment(side);
      const bool is_beyond = turn(edge.from, edge.to, p) < 0;
      holds = holds && !is_beyond;
      if (squared(edge.from - p) < floor * floor / 4.0) return none;
      if (mesh_->tag(side) != none) {
        if (blocks(side, p, is_beyond) &&
            (blocking == none || length_of(side) > length_of(blocking)))
          blocking = side;
      } else if (const Index other = mesh_->twin(side);
                 last_cavity_[other / 3] != cavities_ && mesh_->conflicts(other, p)) {
        cavity_.push_back(other / 3);
        last_cavity_[other / 3] = cavities_;
      }
    }
    if (holds) home = cavity_[k];
    ticker.tick(10);
  }
  if (blocking == none) return home == none ? none : mesh_->insert(home, p);
  if (length_of(blocking) < floor || mesh_->tag(blocking) >= sizing_.first_fixed_tag) return none;
  return mesh_->split(blocking, mesh_->segment(blocking).at(0.5));
}

double Refiner::length_of(Index side) const {
  return norm(mesh_->segment(side).to - mesh_->segment(side).from);
}

void refine(Triangulation& triangulation, const Sizing& sizing, Ticker& ticker) {
  Refiner(triangulation, sizing).run(ticker);
}

}  // namespace thalweg::detail
