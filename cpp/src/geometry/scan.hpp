// Scan conversion finds the points of a regular lattice that lie inside a polygon.
#pragma once

#include <cstddef>
#include <vector>

#include "geometry/point.hpp"

namespace thalweg::detail {

struct Lattice {
  Point first;
  Point step;  ///< x is positive. y may be negative, for rows that run from the top.
  std::size_t rows = 0;
  std::size_t columns = 0;

  [[nodiscard]] Point at(std::size_t row, std::size_t column) const {
    return first + Point{step.x * static_cast<double>(column), step.y * static_cast<double>(row)};
  }
};

/// A span is the columns from `begin` up to `end` of one row.
struct Span {
  std::size_t row = 0;
  std::size_t begin = 0;
  std::size_t end = 0;
};

/// Returns the points that `edges` enclose an odd number of times, in order of row and column.
std::vector<Span> spans_inside(const std::vector<Segment>& edges, const Lattice& lattice);

}  // namespace thalweg::detail
