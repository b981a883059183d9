// The order in which a triangulation takes its points.
#pragma once

#include <span>
#include <vector>

#include "core/ticker.hpp"
#include "geometry/point.hpp"

namespace thalweg::detail {

/// Random rounds, each eight times the last, bound the flips. A Hilbert curve through each round
/// keeps the walks short. The points lie in the square of side `extent` above and right of
/// `corner`.
std::vector<Index> insertion_order(std::span<const Point> points, Point corner, double extent,
                                   Ticker& ticker);

}  // namespace thalweg::detail
