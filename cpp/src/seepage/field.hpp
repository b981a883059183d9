// The solved degrees of freedom give the field everywhere, and the fluxes through the boundary.
#pragma once

#include <span>
#include <vector>

#include "seepage/problem.hpp"
#include "thalweg/seepage.hpp"

namespace thalweg::seepage::detail {

/// Returns the field on the mesh's triangles, followed by a fan of triangles in each tip's polygon.
Field field_of(const Problem& problem, std::span<const double> values, Ticker& ticker);

/// Returns the discharge through the Dirichlet edges of each tag. Their sum equals the inflow
/// exactly.
std::vector<double> outflows(const Problem& problem, std::span<const double> values,
                             const Field& field, Ticker& ticker);

}  // namespace thalweg::seepage::detail
