// Static condensation: the nodes inside a triangle are eliminated before it is assembled. Four
// triangles are taken at a time, one in each lane of a vector.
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

  /// Returns the condensed matrices on the element's ring, as a lower triangle by rows. One more
  /// row has the loads.
  const Quad* condense();

  /// Given the values on the ring, finds those inside, in the element's order.
  void recover(const Quad* ring, Quad* inside);

 private:
  /// An entry of each of the element's three stiffness matrices, or a mean in the row of loads.
  using Entry = std::array<double, 3>;

  static std::vector<Entry> entries_of(const Element& element);
  template <bool WithRing>
  void factorise();

  std::size_t inside_;
  std::size_t size_;
  const std::vector<Entry>* entries_;  ///< The lower triangle by rows, with the inside first.
  std::array<Quad, 3> weights_{};
  Quad load_{};
  std::vector<Quad> factor_;  ///< The inside's columns of the Cholesky factor, by rows.
  std::vector<Quad> condensed_;
};

}  // namespace thalweg::seepage::detail
