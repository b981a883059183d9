#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "core/check.hpp"
#include "geometry/predicates.hpp"
#include "mesh/mesh.hpp"

namespace thalweg::detail {
namespace {

constexpr Index none = Triangulation::none;

class Refiner {
 public:
  Refiner(Triangulation& triangulation, const Sizing& sizing, Ticker& ticker)
      : mesh_(&triangulation),
        sizing_(&sizing),
        ticker_(&ticker),
        focus_(triangulation.vertex_count(), none) {
    for (Index k = 0; k < std::ssize(sizing.foci); ++k) offer(sizing.foci[k].vertex, k);
    // The far corners are 9 extents apart.
    largest_ = std::min(sizing.largest, norm(mesh_->point(1) - mesh_->point(0)) / 4.0);
  }

  void run() {
    for (Index t = 0; t < mesh_->triangle_count(); ++t) enqueue(t);
    std::vector<Index> current;
    while (!pending_.empty()) {
      std::swap(current, pending_);
      pending_.clear();
      for (const Index t : current) {
        queued_[t] = false;
        improve(t);
        ticker_->tick(20);
      }
    }
  }

 private:
  [[nodiscard]] double size_from(Index focus, Point p) const {
    if (focus == none) return largest_;
    const Sizing::Focus& own = sizing_->foci[focus];
    return own.size + sizing_->grading * norm(p - mesh_->point(own.vertex));
  }

  /// Each vertex remembers the focus that limits it most of those that its neighbours know.
  void offer(Index vertex, Index focus) {
    if (focus == none || focus == focus_[vertex]) return;
    const Point p = mesh_->point(vertex);
    if (focus_[vertex] == none || size_from(focus, p) < size_from(focus_[vertex], p))
      focus_[vertex] = focus;
  }

  void enqueue(Index triangle) {
    if (triangle >= std::ssize(queued_))
      queued_.resize(2 * static_cast<std::size_t>(mesh_->triangle_count()));
    if (queued_[triangle] || !mesh_->is_inside(triangle)) return;
    queued_[triangle] = true;
    pending_.push_back(triangle);
  }

  void improve(Index t) {
    if (!mesh_->is_inside(t)) return;
    const std::array<Index, 3> corners{mesh_->origin(3 * t), mesh_->origin(3 * t + 1),
                                       mesh_->origin(3 * t + 2)};
    const Point a = mesh_->point(corners[0]);
    const Point b = mesh_->point(corners[1]) - a;
    const Point c = mesh_->point(corners[2]) - a;
    double size = largest_;
    for (std::size_t k = 0; k < 3; ++k) {
      offer(corners[(k + 1) % 3], focus_[corners[k]]);
      size = lesser(size, size_from(focus_[corners[k]], a + (1.0 / 3.0) * (b + c)));
    }
    const double floor = greater(sizing_->finest * size, 64.0 * mesh_->resolution());
    const auto [shortest, longest] = std::minmax({squared(b), squared(c), squared(c - b)});
    const Point radius = (0.5 / cross(b, c)) * left_of(squared(c) * b - squared(b) * c);
    if (longest <= size * size && squared(radius) <= 2.0 * shortest) return;
    if (squared(radius) < floor * floor || !(squared(radius) < 1e100)) return;

    const Index vertex = add_vertex(t, a + radius, floor);
    if (vertex == none) return;
    if (std::cmp_greater(mesh_->triangle_count(), max_mesh_triangles)) {
      fail("the mesh would pass the limit of " + std::to_string(max_mesh_triangles) +
           " triangles: raise the tolerance, or simplify the shapes");
    }
    focus_.push_back(none);
    enqueue(t);
    mesh_->around_vertex(vertex, [&](Index side) {
      offer(vertex, focus_[mesh_->origin(Triangulation::next(side))]);
      enqueue(side / 3);
      return false;
    });
  }

  /// Adds a triangle's circumcentre, or else splits a constraint that is too near it or hides it.
  Index add_vertex(Index t, Point centre, double floor) {
    Index home = none;
    Index in_the_way = none;
    cavity_.assign(1, t);
    for (std::size_t k = 0; k < cavity_.size(); ++k) {
      bool holds = true;
      for (Index side = 3 * cavity_[k]; side < 3 * cavity_[k] + 3; ++side) {
        const Segment edge = mesh_->segment(side);
        const bool beyond = turn(edge.from, edge.to, centre) < 0;
        holds = holds && !beyond;
        if (squared(edge.from - centre) < floor * floor / 4.0) return none;
        if (mesh_->tag(side) != none) {
          const bool is_longer = in_the_way == none || length_of(side) > length_of(in_the_way);
          if ((beyond || dot(edge.from - centre, edge.to - centre) < 0.0) && is_longer)
            in_the_way = side;
        } else if (const Index other = mesh_->twin(side);
                   !is_in_cavity(other / 3) && mesh_->conflicts(other, centre)) {
          cavity_.push_back(other / 3);
        }
      }
      if (holds) home = cavity_[k];
      ticker_->tick(10);
    }
    if (in_the_way == none) return home == none ? none : mesh_->insert(home, centre);
    return length_of(in_the_way) < floor
               ? none
               : mesh_->split(in_the_way, mesh_->segment(in_the_way).at(0.5));
  }

  [[nodiscard]] double length_of(Index side) const {
    return norm(mesh_->segment(side).to - mesh_->segment(side).from);
  }

  [[nodiscard]] bool is_in_cavity(Index triangle) const {
    return std::ranges::find(cavity_, triangle) != cavity_.end();
  }

  Triangulation* mesh_;
  const Sizing* sizing_;
  Ticker* ticker_;
  double largest_ = 0.0;
  std::vector<Index> focus_;
  std::vector<Index> pending_;
  std::vector<bool> queued_;
  std::vector<Index> cavity_;
};

}  // namespace

void refine(Triangulation& triangulation, const Sizing& sizing, Ticker& ticker) {
  Refiner(triangulation, sizing, ticker).run();
}

}  // namespace thalweg::detail
