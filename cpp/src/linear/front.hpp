// Partial Cholesky factorisation of a dense symmetric system, called a frontal matrix:
//
//   [A  B']  [x]   [f]        A = L L',  W = B inverse(L'),  g = inverse(L) f,
//   [B  C ]  [y] = [h],       (C - W W') y = h - W g,        L' x = g - W' y.
//
// The unknowns x are the pivots. Each entry takes its products in the order of the pivots, however
// the loops are blocked, so the bits don't depend on the instruction set or the thread count.
#pragma once

#include <cstddef>
#include <span>

#include "core/ticker.hpp"

namespace thalweg::detail {

/// A front is stored by columns, and only its lower triangle is used. The right-hand side is one
/// more row, and zeros pad the rows and the columns to a multiple of four.
struct FrontShape {
  std::size_t unknowns = 0;
  std::size_t pivots = 0;

  [[nodiscard]] std::size_t stride() const { return (unknowns + 4) / 4 * 4; }
  [[nodiscard]] std::size_t entries() const { return stride() * stride(); }

  /// Returns the size of the pivots' columns, each stored from the top of its block of four.
  [[nodiscard]] std::size_t factor_entries() const {
    const std::size_t blocks = pivots / 4;
    return pivots * stride() - 8 * blocks * (blocks - 1) - 4 * blocks * (pivots % 4);
  }
};

struct Front : FrontShape {
  double* values = nullptr;

  [[nodiscard]] double* column(std::size_t index) const { return values + index * stride(); }

  /// Sets the lower triangle and the right-hand side to zero.
  void clear() const;
};

/// Leaves the Schur complement C - W W' in the front, and copies L, W and g to `factor` unless that
/// is null. A matrix that isn't positive definite gives values that aren't finite.
void eliminate(const Front& front, double* factor, Ticker& ticker);

/// Finds the pivots from the other unknowns. `solution` has stride() entries, of which those from
/// `pivots` up to `unknowns` are given.
void back_substitute(const FrontShape& shape, const double* factor, std::span<double> solution);

}  // namespace thalweg::detail
