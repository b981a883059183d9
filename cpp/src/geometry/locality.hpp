#pragma once

#include <vector>

#include "thalweg/core.hpp"
#include "thalweg/geometry.hpp"

namespace thalweg::detail {

/// Renumbers the points tile by tile, so that neighbours in the plane are near each other in
/// memory. Returns the new number of each point.
std::vector<Index> spatial_ranks(const Polyline& points);

}  // namespace thalweg::detail
