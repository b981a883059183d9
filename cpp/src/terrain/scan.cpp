// Rasterises triangle by triangle. Each thread takes a band of rows, and gathers a triangle's short
// spans into one long run for the vector kernel.
#include <algorithm>
#include <cmath>
#include <limits>

#include "core/batches.hpp"
#include "core/check.hpp"
#include "core/memory.hpp"
#include "core/parallel.hpp"
#include "geometry/polyline.hpp"
#include "terrain/patch.hpp"
#include "terrain/surface.hpp"

namespace thalweg::detail {
namespace {

/// The corners are in grid coordinates, in which the cells' centres are at whole numbers.
using Corners = std::array<Point, 3>;

/// This tolerance puts a centre on an edge in both triangles, whatever the rounding.
constexpr double cell_tolerance = 1e-9;

/// Returns the first and the last of the numbers 0 to count - 1 that are in a range. If none is,
/// the first exceeds the last.
THALWEG_KERNEL std::pair<std::int64_t, std::int64_t> centres_between(double low, double high,
                                                                     double count) {
  const double from = lesser(greater(low - cell_tolerance, 0.0), count);
  const double to = greater(lesser(high + cell_tolerance, count - 1.0), -1.0);
  const auto first = static_cast<std::int64_t>(from);
  const auto last = static_cast<std::int64_t>(to);
  return {first + (static_cast<double>(first) < from ? 1 : 0),
          last - (static_cast<double>(last) > to ? 1 : 0)};
}

template <class T>
class Batch {
 public:
  static constexpr std::size_t capacity = 256;

  explicit Batch(T* grid) : grid_(grid) {}

  /// Sets a triangle's cells in the rows from `top` to `bottom` to kernel(second, third).
  template <class Kernel>
  THALWEG_KERNEL void fill(Corners corners, double top, double bottom, std::size_t columns,
                           const Kernel& kernel) {
    const Point origin = corners[0];
    const Point b = corners[1] - origin;
    const Point c = corners[2] - origin;
    const double inverse = 1.0 / cross(b, c);
    if (!(std::abs(inverse) < 1e200)) return;
    const Point step{c.y * inverse, -b.y * inverse};
    if (corners[0].y > corners[1].y) std::swap(corners[0], corners[1]);
    if (corners[1].y > corners[2].y) std::swap(corners[1], corners[2]);
    if (corners[0].y > corners[1].y) std::swap(corners[0], corners[1]);
    const auto dx_dy = [&](std::size_t from, std::size_t to) {
      return (corners[to].x - corners[from].x) / greater(corners[to].y - corners[from].y, 1e-100);
    };
    const std::array<double, 3> edge_dx_dy{dx_dy(0, 1), dx_dy(1, 2), dx_dy(0, 2)};
    const auto first_row =
        static_cast<std::int64_t>(std::ceil(greater(corners[0].y - cell_tolerance, top)));
    const auto last_row =
        static_cast<std::int64_t>(std::floor(lesser(corners[2].y + cell_tolerance, bottom)));
    const auto width = static_cast<double>(columns);
    for (std::int64_t row = first_row; row <= last_row; ++row) {
      const double y = lesser(greater(static_cast<double>(row), corners[0].y), corners[2].y);
      const auto k = static_cast<std::size_t>(y >= corners[1].y);
      const double one = corners[k].x + (y - corners[k].y) * edge_dx_dy[k];
      const double other = corners[0].x + (y - corners[0].y) * edge_dx_dy[2];
      const double first = std::ceil(greater(lesser(one, other) - cell_tolerance, 0.0));
      const double last = lesser(greater(one, other) + cell_tolerance, width - 1.0);
      if (first > last) continue;
      const Point offset = Point{first, static_cast<double>(row)} - origin;
      add(static_cast<std::size_t>(row) * columns + static_cast<std::int64_t>(first),
          static_cast<std::int64_t>(last - first) + 1,
          {cross(offset, c) * inverse, cross(b, offset) * inverse}, step, kernel);
    }
    flush(kernel);
  }

 private:
  /// Most spans fit in one chunk, which makes the loop over a span's chunks easy to predict.
  static constexpr std::size_t chunk = 2 * lanes;

  template <class Kernel>
  THALWEG_KERNEL void add(std::size_t cell, std::size_t length, Point start, Point step,
                          const Kernel& kernel) {
    for (std::size_t done = 0; done < length; done += chunk) {
      if (count_ >= capacity) flush(kernel);
      const std::size_t count = count_;
      prefetch(grid_ + cell + done);
      prefetch(grid_ + cell + std::min(done + chunk, length) - 1);
      const Point first = start + static_cast<double>(static_cast<std::int64_t>(done)) * step;
#pragma GCC unroll 1  // Unrolled first, this loop would no longer be vectorised.
      for (int lane = 0; lane < int{chunk}; ++lane) {
        second_[count + lane] = first.x + lane * step.x;
        third_[count + lane] = first.y + lane * step.y;
        cells_[count + lane] = static_cast<std::uint32_t>(cell + done) + lane;
      }
      count_ += std::min(length - done, chunk);
    }
  }

  template <class Kernel>
  THALWEG_KERNEL void flush(const Kernel& kernel) {
    // The count is rounded up to whole vectors, since a scalar remainder would cost more than the
    // spare lanes.
    const std::size_t padded = (count_ + lanes - 1) / lanes * lanes;
    for (std::size_t i = 0; i < padded; ++i)
      values_[i] = static_cast<T>(kernel(second_[i], third_[i]));
#pragma GCC unroll 4
    for (std::size_t i = 0; i < count_; ++i) grid_[cells_[i]] = values_[i];
    count_ = 0;
  }

  T* grid_;
  std::array<double, capacity + chunk> second_{};
  std::array<double, capacity + chunk> third_{};
  std::array<std::uint32_t, capacity + chunk> cells_{};
  std::array<T, capacity + chunk> values_{};
  std::size_t count_ = 0;
};

/// Returns a band's triangles. Their corners are prefetched in one tight loop, in which cache
/// misses overlap.
std::vector<Index> prefetched(const terrain::Samples& samples, const Bins& bands,
                              std::size_t band) {
  std::vector<Index> triangles;
  triangles.reserve(bands.size(band));
  bands.for_each(band, [&](Index t) {
    triangles.push_back(t);
    for (const Index v : samples.triangles[t]) {
      for (const double* value :
           {&samples.points.x[v], &samples.points.y[v], &samples.z[v], samples.gradients[v].data()})
        prefetch(value);
    }
  });
  return triangles;
}

/// Calls with_kernel(triangle, use) for each triangle with cells in a band, where use(kernel) fills
/// them from a function of the barycentric coordinates of corners 1 and 2.
template <class T, class WithKernel>
void scan_bands(const terrain::Samples& samples, const terrain::Cells& cells, std::span<T> out,
                const Progress& progress, const WithKernel& with_kernel) {
  require_cells(cells.rows, cells.columns);
  require_points("bounds", {{cells.left, cells.right}, {cells.bottom, cells.top}});
  require_within("the width of the bounds", cells.right - cells.left, 1e-30, 1e13);
  require_within("the height of the bounds", cells.top - cells.bottom, 1e-30, 1e13);
  if (out.size() != cells.rows * cells.columns) fail("heights must have one value for each cell");

  const Point size{static_cast<double>(cells.columns), static_cast<double>(cells.rows)};
  const Point scale{size.x / (cells.right - cells.left), size.y / (cells.top - cells.bottom)};
  const auto column_at = [&](double x) { return (x - cells.left) * scale.x - 0.5; };
  const auto row_at = [&](double y) { return (cells.top - y) * scale.y - 0.5; };
  const auto corners_of = [&](std::size_t triangle) {
    Corners corners;
    for (std::size_t k = 0; k < 3; ++k) {
      const Point p = at(samples.points, samples.triangles[triangle][k]);
      corners[k] = {column_at(p.x), row_at(p.y)};
    }
    return corners;
  };
  const std::size_t band_rows = std::clamp<std::size_t>((1U << 19U) / cells.columns, 1, 128);
  const std::size_t band_count = batch_count(cells.rows, band_rows);
  Ticker ticker(progress);
  const Bins bands(samples.triangles.size(), band_count, ticker,
                   [&](std::size_t t, const auto& add) {
                     const auto [i, j, n] = samples.triangles[t];
                     const std::vector<double>& y = samples.points.y;
                     const auto [first, last] =
                         centres_between(row_at(greater(y[i], greater(y[j], y[n]))),
                                         row_at(lesser(y[i], lesser(y[j], y[n]))), size.y);
                     if (first > last) return;
                     const std::vector<double>& x = samples.points.x;
                     const auto [left, right] =
                         centres_between(column_at(lesser(x[i], lesser(x[j], x[n]))),
                                         column_at(greater(x[i], greater(x[j], x[n]))), size.x);
                     if (left > right) return;
                     for (std::size_t k = first / band_rows; k <= last / band_rows; ++k) add(k);
                   });
  parallel_for(band_count, progress, [&](std::size_t k, const Progress&) {
    const std::size_t top = k * band_rows;
    const std::size_t rows = std::min(band_rows, cells.rows - top);
    std::fill_n(&out[top * cells.columns], rows * cells.columns,
                std::numeric_limits<T>::quiet_NaN());
    Batch<T> batch(out.data());
    for (const Index t : prefetched(samples, bands, k)) {
      with_kernel(t, [&, corners = corners_of(t)](const auto& kernel) {
        vectorised([&, kernel] {
          batch.fill(corners, static_cast<double>(top), static_cast<double>(top + rows - 1),
                     cells.columns, kernel);
        });
      });
    }
  });
}

}  // namespace

void require_cells(std::size_t rows, std::size_t columns) {
  require_within("the number of rows", static_cast<double>(rows), 1.0, 1e6);
  require_within("the number of columns", static_cast<double>(columns), 1.0, 1e6);
  require_within("the number of cells", static_cast<double>(rows * columns), 1.0, max_nodes);
}

template <class T>
void scan_surface(const Surface& surface, const terrain::Cells& cells, std::span<T> heights,
                  const Progress& progress) {
  scan_bands(surface.samples, cells, heights, progress, [&](Index triangle, const auto& use) {
    const Patch patch(surface, triangle);
    if (patch.has_tension()) {
      use(patch);
    } else {
      use(patch.cubic());
    }
  });
}

template void scan_surface(const Surface&, const terrain::Cells&, std::span<double>,
                           const Progress&);
template void scan_surface(const Surface&, const terrain::Cells&, std::span<float>,
                           const Progress&);

void scan_flat(const terrain::Samples& samples, std::span<const double> values,
               const terrain::Cells& cells, std::span<float> out, const Progress& progress) {
  scan_bands(samples, cells, out, progress, [&](Index triangle, const auto& use) {
    const auto [i, j, k] = samples.triangles[triangle];
    use([a = values[i], b = values[j], c = values[k]](double second, double third) {
      return a + second * (b - a) + third * (c - a);
    });
  });
}

}  // namespace thalweg::detail
