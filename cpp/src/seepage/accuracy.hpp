// How a tolerance sets the elements and the mesh.
#pragma once

#include <cstddef>

namespace thalweg::seepage::detail {

struct Discretisation {
  int order;
  std::size_t tip_sides;
  double grading;  ///< An edge may be this many times its distance from a singularity.
};

struct Accuracy : Discretisation {
  /// Meets the tolerance in the tips' coefficients alone, which is all that growth needs.
  explicit Accuracy(double relative_error);

  /// Meets it in the potential too, and keeps every node, since each segment needs its discharge.
  static Accuracy of_field(double relative_error);

  double tolerance;
  bool tips_only = true;
  bool simplify = true;  ///< Leave out the nodes whose bends the tolerance can't feel.
};

}  // namespace thalweg::seepage::detail
