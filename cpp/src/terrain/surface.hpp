// Declares the state of a surface under tension, and the steps that fit and rasterise it.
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

  /// The samples' edge tensions are sorted here, each with its lower-numbered end first.
  std::vector<terrain::EdgeTension> edge_tension;

  /// Returns the tension given for the edge between two points, or else the mean of theirs.
  [[nodiscard]] double tension_between(Index a, Index b) const {
    if (!edge_tension.empty()) {
      if (const terrain::EdgeTension* const edge = find_edge_tension(a, b)) return edge->tension;
    }
    const std::vector<double>& tension = samples.tension;
    if (tension.size() > 1) return 0.5 * (tension[a] + tension[b]);
    return tension.empty() ? 0.0 : tension[0];
  }

  [[nodiscard]] const terrain::EdgeTension* find_edge_tension(Index a, Index b) const;

  /// The spatial index is built by the first search for a point.
  mutable std::once_flag indexed;
  mutable BoxGrid index;
};

/// Fills in the gradients that are NaN, so as to minimise the norm of the triangles' edges.
void solve_gradients(Surface& surface, Ticker& ticker);

void require_cells(std::size_t rows, std::size_t columns);

/// Writes the surface at the cells' centres.
template <class T>
void scan_surface(const Surface& surface, const terrain::Cells& cells, std::span<T> heights,
                  const Progress& progress);

/// Writes the linear interpolant of `values`, on the same triangles, at the cells' centres.
void scan_flat(const terrain::Samples& samples, std::span<const double> values,
               const terrain::Cells& cells, std::span<float> out, const Progress& progress);

}  // namespace thalweg::detail
