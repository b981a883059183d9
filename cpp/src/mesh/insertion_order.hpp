// A triangulation takes its points in a biased randomised insertion order (BRIO).
#pragma once

#include <span>
#include <vector>

#include "core/ticker.hpp"
#include "geometry/point.hpp"

namespace thalweg::detail {

/// Returns the indices of the points in the order in which to insert them. Random rounds, each
/// eight times the last, bound the number of flips. A Hilbert curve through each round keeps point
/// location short. The points must lie in the square of side `extent` whose lower left is `corner`.
std::vector<Index> insertion_order(std::span<const Point> points, Point corner, double extent,
                                   Ticker& ticker);

}  // namespace thalweg::detail
