// A tolerance sets the order of the elements and the grading of the mesh.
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

  /// Meets the tolerance in the potential too, and keeps every node, since each segment needs its
  /// discharge.
  static Accuracy of_field(double relative_error);

  double tolerance;
  bool tips_only = true;

  /// If true, bends that change no tip's coefficients by the tolerance are left out.
  bool simplify = true;
};

}  // namespace thalweg::seepage::detail
