// Evaluates the upstream integral of the migration rate (migration.hpp) as a recurrence.
//
// With I(s) = integral(R0(s - u) exp(-c u) du) and R0 linear between nodes, a segment of length l
// and z = c l give exactly
//
//   I[i] = exp(-z) I[i - 1] + l ((p1 - p2) R0[i - 1] + p2 R0[i]),
//   p1 = (1 - exp(-z)) / z,   p2 = (1 - p1) / z.
#pragma once

#include "meander/tile.hpp"
#include "meander/weighting.hpp"

namespace thalweg::detail {

/// Fills the tile's adjusted rates, given I at the node before it. Returns I at its last node.
Complex adjust_rates(const Weighting& weighting, double omega, double gamma, Complex inflow,
                     Tile& tile);

}  // namespace thalweg::detail
