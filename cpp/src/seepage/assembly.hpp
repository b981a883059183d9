// The assembler adds the matrices of condensed triangles and of tip elements to the frontal
// matrices of the sparse solver.
#pragma once

#include <memory>
#include <span>

#include "seepage/problem.hpp"

namespace thalweg::seepage::detail {

/// `values` has the Dirichlet values, which go to the right-hand side. No other entry is read.
std::unique_ptr<thalweg::detail::Assembler> make_assembler(const Problem& problem,
                                                           std::span<const double> values,
                                                           std::span<const Index> elements);

}  // namespace thalweg::seepage::detail
