// From streams and a domain to Poisson's equation on a graded mesh.
#pragma once

#include <cstddef>
#include <vector>

#include "seepage/accuracy.hpp"
#include "seepage/problem.hpp"
#include "seepage/reaches.hpp"

namespace thalweg::seepage::detail {

/// A straight run of a reach, from node `first` up to node `last`.
struct Piece {
  Index reach = 0;
  std::size_t first = 0;
  std::size_t last = 0;
};

struct Tip {
  Index reach = 0;
  Point heading;
  double potential = 0.0;
  double potential_slope = 0.0;  ///< This is the stream's own, along the heading.
  double memory = 0.0;           ///< This is that of the kinks that were meshed; see steering.hpp.
  Index polygon = -1;            ///< Its place in Problem::tips, or -1 if the tip touches a line.
};

struct Layout {
  Problem problem;  ///< Its tags are the edges of the outline, and then the pieces.
  std::size_t outline_edges = 0;
  std::vector<Piece> pieces;
  std::vector<Tip> tips;
};

Layout lay_out(const Reaches& reaches, const Domain& domain, const Accuracy& accuracy,
               Ticker& ticker);

}  // namespace thalweg::seepage::detail
