// What the parts of the surface under tension share.
#pragma once

#include <mutex>
#include <span>
#include <vector>

#include "core/ticker.hpp"
#include "geometry/box_grid.hpp"
#include "thalweg/surface.hpp"

namespace thalweg::detail {

struct Surface {
  terrain::Samples samples;

  /// Side 3t + k of triangle t joins its corners k and k + 1. Empty if all are slack.
  std::vector<double> side_tension;

  /// Built by the first search for a point.
  mutable std::once_flag indexed;
  mutable BoxGrid index;
};

/// For each side of each triangle, the lowest-numbered side that joins the same two points.
std::vector<Index> first_sides(std::span<const terrain::Triangle> triangles, std::size_t points);

/// Fills in the gradients that are NaN, so as to minimise the norm of `edges`.
void solve_gradients(terrain::Samples& samples, const std::vector<terrain::EdgeTension>& edges,
                     Ticker& ticker);

void require_cells(std::size_t rows, std::size_t columns);

/// Writes the surface at the cells' centres.
template <class T>
void scan_surface(const Surface& surface, const terrain::Cells& cells, std::span<T> heights,
                  const Progress& progress);

/// The same for flat triangles through other values.
void scan_flat(const terrain::Samples& samples, std::span<const double> values,
               const terrain::Cells& cells, std::span<float> out, const Progress& progress);

}  // namespace thalweg::detail
