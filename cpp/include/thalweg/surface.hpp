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

using Triangle = std::array<Index, 3>;

inline constexpr std::size_t max_surface_points = 20'000'000;

struct EdgeTension {
  Index from = 0;
  Index to = 0;
  double tension = 0.0;
};

struct Samples {
  Polyline points;
  std::vector<double> z;

  /// They must not overlap. If there are none, the Delaunay triangles are used.
  std::vector<Triangle> triangles;

  /// None, one for all, or one for each point. An edge has the mean of its ends.
  std::vector<double> tension;

  /// Edges that have a tension of their own.
  std::vector<EdgeTension> edge_tension;

  /// None, or dz/dx and dz/dy for each point. Those that are NaN are solved for.
  std::vector<std::array<double, 2>> gradients;
};

/// A rectangle cut into cells, whose rows run from the top.
struct Cells {
  double left = 0.0;
  double bottom = 0.0;
  double right = 1.0;
  double top = 1.0;
  std::size_t rows = 0;
  std::size_t columns = 0;
};

/// It never changes, so copies share their arrays, and any number of threads may use it.
class TensionSurface {
 public:
  explicit TensionSurface(Samples samples, const Progress& progress = {});

  /// As given, with the triangles and all the gradients filled in.
  [[nodiscard]] const Samples& samples() const;

  /// The height at each point, or NaN outside the triangles.
  [[nodiscard]] std::vector<double> operator()(const Polyline& points,
                                               const Progress& progress = {}) const;

  /// Writes the height at each cell's centre, or NaN, row by row.
  void rasterize(const Cells& cells, std::span<double> heights,
                 const Progress& progress = {}) const;
  void rasterize(const Cells& cells, std::span<float> heights, const Progress& progress = {}) const;

 private:
  std::shared_ptr<const detail::Surface> surface_;
};

}  // namespace thalweg::terrain
