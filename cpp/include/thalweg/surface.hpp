// A smooth surface through scattered heights, with tension (Nielson and Franke 1984).
//
// The gradients at the points minimise the sum over the triangles' edges of
//   integral of (S'')^2 + (tension / length)^2 (S')^2,
// which is equation 8 of Kelley, Malin and Nielson (1988). A C1 patch fills each triangle. Tension
// has no unit: 0 gives cubic edges, and as it grows the surface tends to the flat triangles.
#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "thalweg/core.hpp"
#include "thalweg/geometry.hpp"
#include "thalweg/network.hpp"

namespace thalweg::detail {
struct Surface;
}

namespace thalweg::terrain {

/// A triangle is the indices of its three points.
using Triangle = std::array<Index, 3>;

/// A surface may have no more points than this.
inline constexpr std::size_t max_surface_points = 20'000'000;

/// The tension of one edge, which overrides the mean of its ends.
struct EdgeTension {
  Index from = 0;        ///< The edge starts at the point with this index.
  Index to = 0;          ///< The edge ends at the point with this index.
  double tension = 0.0;  ///< The tension has no unit, and is at least 0.
};

/// The scattered data through which a surface passes.
struct Samples {
  Polyline points;        ///< The points are in metres.
  std::vector<double> z;  ///< Each point has this height, in metres.

  /// The triangles must not overlap. If there are none, the Delaunay triangles are used.
  std::vector<Triangle> triangles;

  /// There may be no tension, one for all points, or one for each. An edge has the mean of its
  /// ends.
  std::vector<double> tension;

  /// These edges have a tension that differs from the mean of their ends.
  std::vector<EdgeTension> edge_tension;

  /// This is empty, or has dz/dx and dz/dy for each point. Gradients that are NaN are solved for.
  std::vector<std::array<double, 2>> gradients;
};

/// A rectangle cut into cells, whose rows run from the top.
struct Cells {
  double left = 0.0;        ///< The western edge has this x, in metres.
  double bottom = 0.0;      ///< The southern edge has this y, in metres.
  double right = 1.0;       ///< The eastern edge has this x, in metres.
  double top = 1.0;         ///< The northern edge has this y, in metres.
  std::size_t rows = 0;     ///< There are this many rows.
  std::size_t columns = 0;  ///< There are this many columns.
};

/// A fitted surface. It never changes, so copies have their arrays in common, and any number of
/// threads may use it.
class TensionSurface {
 public:
  /// Triangulates the samples if need be, and solves for their gradients.
  /// @param samples The points, their heights and their tensions.
  /// @param progress Receives the fraction done, and may cancel the work.
  explicit TensionSurface(Samples samples, const Progress& progress = {});

  /// Gives the data of the surface.
  /// @return The samples, with the triangles and all the gradients filled in.
  [[nodiscard]] const Samples& samples() const;

  /// Evaluates the surface at scattered points.
  /// @param points The points, in metres.
  /// @param progress Receives the fraction done, and may cancel the work.
  /// @return The height at each point in metres, or NaN outside the triangles.
  [[nodiscard]] std::vector<double> operator()(const Polyline& points,
                                               const Progress& progress = {}) const;

  /// Evaluates the surface at the centres of a grid's cells.
  /// @param cells The grid.
  /// @param heights Receives rows x columns heights in metres, row by row, with NaN outside the
  ///   triangles.
  /// @param progress Receives the fraction done, and may cancel the work.
  void rasterize(const Cells& cells, std::span<double> heights,
                 const Progress& progress = {}) const;

  /// @overload
  void rasterize(const Cells& cells, std::span<float> heights, const Progress& progress = {}) const;

 private:
  std::shared_ptr<const detail::Surface> surface_;
};

}  // namespace thalweg::terrain
