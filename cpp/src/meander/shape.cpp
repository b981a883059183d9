#include "meander/shape.hpp"

#include <array>
#include <cmath>

#include "core/elementary.hpp"
#include "core/simd.hpp"
#include "geometry/point.hpp"

namespace thalweg::detail {
namespace {

/// Up to this tan(turn / 2), a turn of 22 degrees, the polynomials below are good to nine digits.
constexpr double gentle = 0.2;

/// These polynomials in t^2 approximate 4 atan(t) / t and cos(turn / 2) = 1 / sqrt(1 + t^2). Each
/// is exact at t = 0 and interpolates at the Chebyshev points of the gentle range, which saves a
/// term over the Taylor series.
using Quartic = std::array<double, 5>;
constexpr Quartic arc_coefficients{4.0, -1.33333332653, 0.7999945518974, -0.5707436743826,
                                   0.4166539786521};
constexpr Quartic cosine_coefficients{1.0, -0.4999999954214, 0.3749963329376, -0.3120387829644,
                                      0.2547007268705};

THALWEG_KERNEL double quartic(const Quartic& c, double u) {
  const double v = u * u;
  return (c[0] + c[1] * u) + v * ((c[2] + c[3] * u) + v * c[4]);
}

/// Holds the segments that arrive at a node and leave it.
struct Corner {
  Point in;
  Point out;

  /// Returns a vector along the mean direction, of length 2 |in| |out| cos(turn / 2).
  [[nodiscard]] THALWEG_KERNEL Point bisector(double in_length, double out_length) const {
    return out_length * in + in_length * out;
  }
};

THALWEG_KERNEL Corner corner(const double* x, const double* y, std::size_t i) {
  return {{x[i + 1] - x[i], y[i + 1] - y[i]}, {x[i + 2] - x[i + 1], y[i + 2] - y[i + 1]}};
}

/// Uses tan(turn / 2) = (out x in) / (|in| |out| + in . out), which costs one square root and one
/// division per node. Returns the number of corners that are too sharp for the polynomials, and
/// marks each with a curvature of NaN.
///
/// The work is split into three loops, because one long dependency chain would stall the processor.
/// In the first, the products overlap with the latency of the square roots.
THALWEG_KERNEL std::size_t measure_gentle(const double* __restrict x, const double* __restrict y,
                                          std::size_t count, Tile& __restrict tile) {
  // These arrays hold intermediate values until the last loop, which keeps the tile in the cache.
  Tile::Values& tangent = tile.normal_x;
  Tile::Values& divisor = tile.normal_y;
  for (std::size_t i = 0; i < count; ++i) {
    const auto [in, out] = corner(x, y, i);
    tile.length[i] = norm(in);
    tangent[i] = cross(out, in);
    divisor[i] = dot(in, out);
  }
  tile.length[count] = norm(corner(x, y, count - 1).out);

  std::size_t sharp = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const double rise = tangent[i];
    const double run = tile.length[i] * tile.length[i + 1] + divisor[i];
    const double span = tile.length[i] + tile.length[i + 1];
    const double reciprocal = 1.0 / (run * span);
    const bool fits = std::abs(rise) < gentle * run;
    tile.curvature[i] = reciprocal * (fits ? rise : std::nan(""));
    tangent[i] = reciprocal * (span * rise);
    divisor[i] = reciprocal * span;
    sharp += fits ? 0 : 1;
  }

  for (std::size_t i = 0; i < count; ++i) {
    const double u = tangent[i] * tangent[i];
    const double arc = quartic(arc_coefficients, u);
    const double cosine = quartic(cosine_coefficients, u);
    const Point along = corner(x, y, i).bisector(tile.length[i], tile.length[i + 1]);
    const double scale = divisor[i] * cosine;
    tile.curvature[i] *= arc;
    tile.normal_x[i] = scale * -along.y;
    tile.normal_y[i] = scale * along.x;
  }
  return sharp;
}

void measure_sharp(const double* x, const double* y, std::size_t i, Tile& tile) {
  const Corner c = corner(x, y, i);
  const double turn = math::atan2(cross(c.out, c.in), dot(c.in, c.out));
  const Point normal = left_of(unit(c.bisector(tile.length[i], tile.length[i + 1])));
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
