// These functions check lines, and measure lines that have been checked.
#pragma once

#include <cstddef>
#include <string_view>

#include "thalweg/geometry.hpp"

namespace thalweg::detail {

/// Requires at least `fewest` points, all finite and within the limits on size.
void require_line(std::string_view name, const Polyline& line, std::size_t fewest = 2);

/// Requires any number of points, all finite and within the limit on size.
void require_points(std::string_view name, const Polyline& line);

/// Requires that `length` at `spacing` needs no more points than a line may have.
void require_point_count(double length, double spacing);

/// Drops each point that equals the one before it.
Polyline without_repeats(const Polyline& line);

/// Returns the area by the shoelace formula, which is positive for an anticlockwise ring.
double signed_area(const Polyline& ring);

double total_length(const Polyline& line);
double longest_segment(const Polyline& line);

}  // namespace thalweg::detail
