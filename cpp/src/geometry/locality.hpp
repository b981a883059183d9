#pragma once

#include <vector>

#include "thalweg/core.hpp"
#include "thalweg/geometry.hpp"

namespace thalweg::detail {

/// A new number for each point, square by square, so that neighbours are near each other in memory.
std::vector<Index> ranks_by_place(const Polyline& points);

}  // namespace thalweg::detail
