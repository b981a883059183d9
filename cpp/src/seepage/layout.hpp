// From streams and a domain to a graded mesh.
#pragma once

#include <cstddef>
#include <vector>

#include "seepage/poisson.hpp"
#include "seepage/reaches.hpp"

namespace thalweg::seepage::detail {

/// How finely a tolerance is met.
struct Accuracy {
  explicit Accuracy(double relative_error);

  double tolerance;
  int order = 2;
  double grading = 1.0;
  bool simplify = true;  ///< Leave out the nodes whose bends the tolerance can't feel.
};

/// A straight run of a reach, from node `first` up to node `last`.
struct Piece {
  Index reach = 0;
  std::size_t first = 0;
  std::size_t last = 0;
};

struct Tip {
  Index reach = 0;
  Point place;
  Point heading;

  /// Within this distance there is nothing but the tip's own straight piece. Zero if it touches.
  double radius = 0.0;

  double potential = 0.0;
  double potential_slope = 0.0;  ///< Along the heading.
  double memory = 0.0;           ///< Of the kinks that were meshed; see steering.hpp.
};

struct Layout {
  Mesh mesh;
  Problem problem;  ///< Its tags are the edges of the outline, and then the pieces.
  std::size_t outline_edges = 0;
  std::vector<Piece> pieces;
  std::vector<Tip> tips;
};

Layout lay_out(const Reaches& reaches, const Domain& domain, const Accuracy& accuracy,
               Ticker& ticker);

}  // namespace thalweg::seepage::detail
