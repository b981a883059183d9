// A layout turns streams and their domain into Poisson's equation on a graded mesh.
#pragma once

#include <cstddef>
#include <vector>

#include "seepage/accuracy.hpp"
#include "seepage/problem.hpp"
#include "seepage/reaches.hpp"

namespace thalweg::seepage::detail {

/// A straight part of a reach in the mesh, from node `first` up to node `last`.
struct MeshedSegment {
  Index reach = 0;
  std::size_t first = 0;
  std::size_t last = 0;
};

struct Tip {
  Index reach = 0;
  Point heading;
  double potential = 0.0;

  /// This is the slope of the stream's Dirichlet value along the heading.
  double potential_slope = 0.0;
  double kink_term = 0.0;  ///< This is `kink_term_of` the polyline that was meshed.
  Index polygon = -1;      ///< This is the index in Problem::tips, or -1 if the tip touches a line.
};

struct Layout {
  Problem problem;  ///< The problem's tags number the outline's edges, and then `segments`.
  std::size_t outline_edges = 0;
  std::vector<MeshedSegment> segments;
  std::vector<Tip> tips;
};

Layout lay_out(const Reaches& reaches, const Domain& domain, const Accuracy& accuracy,
               Ticker& ticker);

}  // namespace thalweg::seepage::detail
