// Static condensation eliminates the interior nodes of a triangle before it is assembled. With i
// for the interior and b for the boundary, the condensed matrix and load are
//
//   K_bb - K_bi inverse(K_ii) K_ib   and   f_b - K_bi inverse(K_ii) f_i.
//
// Four triangles are condensed at a time, one in each lane of a vector.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "linear/quad.hpp"
#include "seepage/element.hpp"

namespace thalweg::seepage::detail {

using thalweg::detail::Quad;

class Condenser {
 public:
  explicit Condenser(const Element& element);

  /// Puts a triangle in a lane. Its load is `source` on each unit of area.
  void set(std::size_t lane, const Triangle& triangle, double source);

  /// Returns the condensed matrices for the boundary nodes, as a lower triangle by rows. One more
  /// row has the loads.
  const Quad* condense();

  /// Finds the values at the interior nodes, in the element's order, from those at the boundary
  /// nodes.
  void recover(const Quad* boundary, Quad* interior);

 private:
  /// An entry of each of the element's three stiffness matrices, or a mean in the row of loads.
  using Entry = std::array<double, 3>;

  static std::vector<Entry> entries_of(const Element& element);
  template <bool WithBoundary>
  void factorise();

  std::size_t interior_size_;
  std::size_t size_;

  /// The entries form a lower triangle by rows, with the interior nodes first.
  const std::vector<Entry>* entries_;
  std::array<Quad, 3> weights_{};
  Quad load_{};
  std::vector<Quad> factor_;  ///< This holds the Cholesky factor's interior columns, by rows.
  std::vector<Quad> condensed_;
};

}  // namespace thalweg::seepage::detail
