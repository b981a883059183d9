// The balance of forces at one node, and the two ways in which a node splits when it is upset.
#pragma once

#include "drainage/patch.hpp"

namespace thalweg::drainage::migration {

/// Whether nothing is left to do at a node: it would not split, and if it is free, it is a junction
/// whose force is within the tolerance.
bool is_at_rest(const Patch& patch, Index node);

/// Splits a junction off a node, or a source off an anchor, if that lowers the power and crosses
/// nothing. Returns whether the topology changed.
bool try_split(Patch& patch, Index node);

}  // namespace thalweg::drainage::migration
