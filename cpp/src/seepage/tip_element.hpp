// The singular element around a tip: a regular polygon, slit from its first corner to its centre by
// the stream. It is the hybrid crack element of Tong, Pian and Lasry (1973), for Laplace's
// equation.
//
// Let z = x + i y be the position from the tip, in radii of the polygon, with x straight ahead.
// Then
//
//   phi = level + slope x - source y^2 / 2 + sum(c_n psi_n),
//
// where psi_n is Re z^(n/2) for odd n and Im z^(n/2) for even n. Each psi_n is harmonic and zero on
// both banks, so no mesh is needed inside. With N_j the shape functions on the polygon's edges, and
// u their values less the first three terms,
//
//   H = integral(psi_m dpsi_n/dnormal),   G = integral(N_j dpsi_n/dnormal),   c = inverse(H) G u,
//
// and the stiffness matrix is G' inverse(H) G. It doesn't change with size or heading, so all tips
// share it. The stream must be straight within the polygon.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "linear/front.hpp"
#include "seepage/element.hpp"

namespace thalweg::seepage::detail {

inline constexpr std::size_t max_tip_sides = 10;

/// The first three terms of the series satisfy the stream's Dirichlet value and the recharge.
struct ParticularSolution {
  double level = 0.0;
  double slope = 0.0;
  double source = 0.0;

  [[nodiscard]] Sample at(Point z) const {
    return {level + slope * z.x - source * z.y * z.y / 2.0, {slope, -source * z.y}};
  }
};

/// Returns the sum of c_n psi_n and its gradient. At the tip, where the gradient is infinite, both
/// are given as zero.
Sample sample_series(std::span<const double> coefficients, Point z);

class TipElement {
 public:
  static const TipElement& of(std::size_t sides, int order);

  /// The corners run anticlockwise from (-1, 0).
  [[nodiscard]] std::size_t sides() const { return corners_.size(); }
  [[nodiscard]] Point corner(std::size_t k) const { return corners_[k % sides()]; }

  /// The boundary nodes are those on the edges, in the same order as the corners.
  [[nodiscard]] std::size_t boundary_size() const { return boundary_.size(); }
  [[nodiscard]] std::size_t terms() const { return shape_.pivots; }

  /// Returns the lower triangle of the stiffness matrix, by rows.
  [[nodiscard]] const std::vector<double>& stiffness() const { return stiffness_; }

  [[nodiscard]] double load(std::size_t node, const ParticularSolution& particular) const {
    return particular.level * loads_[node][0] + particular.slope * loads_[node][1] +
           particular.source * loads_[node][2];
  }

  /// Returns the c_n, from the values at the boundary nodes.
  [[nodiscard]] std::vector<double> coefficients(std::span<const double> boundary,
                                                 const ParticularSolution& particular) const;

  /// Returns the first three c_n alone, at far less cost.
  [[nodiscard]] std::array<double, 3> leading_coefficients(
      std::span<const double> boundary, const ParticularSolution& particular) const;

  /// Returns the discharge into the stream within the polygon.
  [[nodiscard]] double outflow(std::span<const double> boundary,
                               const ParticularSolution& particular) const;

  /// Writes Field::values for the triangles from the tip to each side.
  void fill_fan(std::span<const double> boundary, std::span<const double> coefficients,
                const ParticularSolution& particular, double* values) const;

 private:
  TipElement(std::size_t sides, const Element& element);
  void integrate(const thalweg::detail::Front& front);
  void add_stiffness_to_loads();
  void tabulate_fan();

  const Element* element_;
  std::vector<Point> corners_;
  std::vector<Point> boundary_;

  /// The front's pivots are the terms, and its other rows the boundary nodes.
  thalweg::detail::FrontShape shape_;
  std::vector<double> factor_;
  std::vector<double> stiffness_;

  /// Each node has a load for a unit level, slope and source.
  std::vector<std::array<double, 3>> loads_;
  std::vector<double> column_sums_;

  /// These are the first three c_n for a unit u at each node.
  std::vector<std::array<double, 3>> leading_;
  std::vector<Point> fan_;         ///< These are the nodes of the fan's triangles, in turn.
  std::vector<double> fan_terms_;  ///< This holds each psi_n at all the fan's nodes.
};

}  // namespace thalweg::seepage::detail
