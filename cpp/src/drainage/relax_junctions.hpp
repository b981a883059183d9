// The balance of forces at one node, and the splitting of a node whose forces can't balance.
#pragma once

#include "drainage/relax_patch.hpp"

namespace thalweg::drainage::migration {

/// Returns whether nothing is left to do at a node: it would not split, and if it is free, it is a
/// junction whose residual force is within the tolerance.
bool is_in_equilibrium(const Patch& patch, Index node);

/// Splits a junction off a node, or a source off an anchor, if that lowers the power and crosses
/// nothing. Returns whether the topology changed.
bool try_split(Patch& patch, Index node);

}  // namespace thalweg::drainage::migration
