#include "meander/shape.hpp"

#include <cmath>

#include "core/elementary.hpp"
#include "core/simd.hpp"
#include "geometry/point.hpp"

namespace thalweg::detail {
namespace {

/// Up to this tan(turn / 2), a turn of 22 degrees, the series below are good to nine digits.
constexpr double gentle = 0.2;

/// The turn at a node, with tan(turn / 2) = rise / run.
struct Corner {
  Point in;
  Point out;
  double rise;
  double run;
};

THALWEG_KERNEL Corner corner(const double* x, const double* y, const double* length,
                             std::size_t i) {
  const Point in{x[i + 1] - x[i], y[i + 1] - y[i]};
  const Point out{x[i + 2] - x[i + 1], y[i + 2] - y[i + 1]};
  return {in, out, cross(out, in), length[i] * length[i + 1] + dot(in, out)};
}

/// One square root and one division a node, since those set the pace. Returns how many corners
/// are too sharp for it, and marks each with a curvature of NaN.
THALWEG_KERNEL std::size_t measure_gentle(const double* __restrict x, const double* __restrict y,
                                          std::size_t count, Tile& __restrict tile) {
  for (std::size_t i = 0; i < count + 1; ++i) {
    tile.length[i] = norm({x[i + 1] - x[i], y[i + 1] - y[i]});
  }
  // Two loops, since one long chain of dependent operations would leave the processor waiting.
  alignas(64) Tile::Values tangent_of_half;
  std::size_t sharp = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const auto [in, out, rise, run] = corner(x, y, tile.length.data(), i);
    const double span = tile.length[i] + tile.length[i + 1];
    const double shared = 1.0 / (run * span);
    const Point bisector = tile.length[i + 1] * in + tile.length[i] * out;
    const bool fits = std::abs(rise) < gentle * run;
    tangent_of_half[i] = shared * (span * rise);
    tile.curvature[i] = shared * (fits ? rise : std::nan(""));
    tile.normal_x[i] = shared * (span * -bisector.y);
    tile.normal_y[i] = shared * (span * bisector.x);
    sharp += fits ? 0 : 1;
  }
  for (std::size_t i = 0; i < count; ++i) {
    const double u = tangent_of_half[i] * tangent_of_half[i];
    const double v = u * u;
    // 4 atan(t) / t and cos(turn / 2) = 1 / sqrt(1 + t^2).
    const double arc = (4.0 - 4.0 / 3.0 * u) +
                       v * ((4.0 / 5.0 - 4.0 / 7.0 * u) + v * (4.0 / 9.0 - 4.0 / 11.0 * u));
    const double cosine = (1.0 - 0.5 * u) + v * ((3.0 / 8.0 - 5.0 / 16.0 * u) +
                                                 v * (35.0 / 128.0 - 63.0 / 256.0 * u));
    tile.curvature[i] *= arc;
    tile.normal_x[i] *= cosine;
    tile.normal_y[i] *= cosine;
  }
  return sharp;
}

void measure_sharp(const double* x, const double* y, std::size_t i, Tile& tile) {
  const Corner c = corner(x, y, tile.length.data(), i);
  const double turn = math::atan2(c.rise, dot(c.in, c.out));
  const Point normal = left_of(unit(tile.length[i + 1] * c.in + tile.length[i] * c.out));
  tile.curvature[i] = turn == 0.0 ? 0.0 : 2.0 * turn / (tile.length[i] + tile.length[i + 1]);
  tile.normal_x[i] = normal.x;
  tile.normal_y[i] = normal.y;
}

}  // namespace

void measure_shape(const double* x, const double* y, std::size_t count, Tile& tile) {
  std::size_t sharp = vectorised([&] { return measure_gentle(x, y, count, tile); });
  for (std::size_t i = 0; sharp > 0; ++i) {
    if (!std::isnan(tile.curvature[i])) continue;
    measure_sharp(x, y, i, tile);
    --sharp;
  }
}

}  // namespace thalweg::detail
