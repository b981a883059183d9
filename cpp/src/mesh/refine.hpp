// Delaunay refinement (Ruppert 1995) adds vertices inside the boundary until every triangle meets
//
//     longest edge <= min(largest, size_k + grading * distance to focus k) for the foci k, and
//     circumradius <= sqrt(2) * shortest edge.
//
// A constraint is split only when a new vertex would encroach on it. Foci spread from vertex to
// vertex, so the minimum is over those that have reached a triangle's corners.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

#include "mesh/triangulation.hpp"

namespace thalweg::detail {

inline constexpr std::size_t max_mesh_triangles = 20'000'000;

/// Throws if a mesh has more than `max_mesh_triangles`.
void require_mesh_within_limit(std::size_t triangles);

struct Sizing {
  /// Edges may be `size` long at the vertex, and longer by `grading` times the distance from it.
  struct Focus {
    Index vertex = 0;
    double size = 0.0;
  };

  std::vector<Focus> foci;
  double grading = 1.0;
  double largest = std::numeric_limits<double>::infinity();

  /// Angles are raised to 20.7 degrees, but not by edges under this fraction of the size allowed.
  /// That limit ends the refinement of a sharp wedge or a very thin gap.
  double finest = 1.0 / 64.0;

  /// Constraints with this tag or a greater one are never split.
  Index first_fixed_tag = std::numeric_limits<Index>::max();

  /// If this is set, a thin triangle gets an off-centre (Ungor 2004), which takes fewer points than
  /// circumcentres do.
  bool uses_off_centres = false;
};

class Refiner {
 public:
  Refiner(Triangulation& triangulation, Sizing sizing);

  /// Refines every triangle that hasn't been checked since it last changed.
  void run(Ticker& ticker);

  /// Splits a constraint at `p`, and makes that a focus. Returns the new vertex, or `none`.
  Index split(Index side, Point p);

 private:
  [[nodiscard]] double size_from(Index focus, Point p) const;
  void update_focus(Index vertex, Index focus);
  void enqueue(Index triangle);
  void register_vertex(Index vertex);
  void refine_triangle(Index t, Ticker& ticker);
  Index add_vertex(Index t, Point p, double min_length, Ticker& ticker);
  [[nodiscard]] bool is_encroached(Index side, Point p, bool is_beyond) const;
  [[nodiscard]] double length_of(Index side) const;

  Triangulation* mesh_;
  Sizing sizing_;
  std::vector<Index> focus_;
  std::vector<Index> pending_;
  std::vector<std::uint8_t> is_queued_;
  std::vector<Index> cavity_;
  /// This numbers the last cavity that held each triangle.
  std::vector<std::uint32_t> last_cavity_;
  std::uint32_t cavities_ = 0;
};

void refine(Triangulation& triangulation, const Sizing& sizing, Ticker& ticker);

}  // namespace thalweg::detail
