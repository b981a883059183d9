// What follows from the solved degrees of freedom: the field everywhere, and the boundary fluxes.
#pragma once

#include <span>
#include <vector>

#include "seepage/problem.hpp"
#include "thalweg/seepage.hpp"

namespace thalweg::seepage::detail {

/// Its triangles are the mesh's, and then a fan in the polygon of each tip.
Field field_of(const Problem& problem, std::span<const double> values, Ticker& ticker);

/// What leaves through the Dirichlet edges of each tag. It balances what enters exactly.
std::vector<double> outflows(const Problem& problem, std::span<const double> values,
                             const Field& field, Ticker& ticker);

}  // namespace thalweg::seepage::detail
