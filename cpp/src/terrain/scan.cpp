// Rasterises triangle by triangle. Each thread takes a band of rows, and gathers a triangle's short
// spans into one long run for the vector kernel.
#include <algorithm>
#include <cmath>
#include <limits>

#include "core/check.hpp"
#include "core/parallel.hpp"
#include "geometry/polyline.hpp"
#include "terrain/patch.hpp"
#include "terrain/surface.hpp"

namespace thalweg::detail {
namespace {

/// Cells' centres are at whole numbers.
using Corners = std::array<Point, 3>;

/// So that a centre on an edge is in both triangles, whatever the rounding.
constexpr double cell_slack = 1e-9;

template <class T>
class Batch {
 public:
  static constexpr std::size_t room = 512;

  /// Sets a triangle's cells in the rows from `top` to `bottom` to kernel(second, third).
  template <class Kernel>
  THALWEG_KERNEL void fill(Corners corners, double top, double bottom, std::size_t columns, T* out,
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
    const auto lean = [&](std::size_t from, std::size_t to) {
      return (corners[to].x - corners[from].x) / greater(corners[to].y - corners[from].y, 1e-100);
    };
    const std::array<double, 3> leans{lean(0, 1), lean(1, 2), lean(0, 2)};
    const auto last_row =
        static_cast<std::int64_t>(std::floor(lesser(corners[2].y + cell_slack, bottom)));
    for (auto row = static_cast<std::int64_t>(std::ceil(greater(corners[0].y - cell_slack, top)));
         row <= last_row; ++row) {
      const double y = lesser(greater(static_cast<double>(row), corners[0].y), corners[2].y);
      const std::size_t k = y < corners[1].y ? 0 : 1;
      const double one = corners[k].x + (y - corners[k].y) * leans[k];
      const double other = corners[0].x + (y - corners[0].y) * leans[2];
      const double first = std::ceil(greater(lesser(one, other) - cell_slack, 0.0));
      const double last =
          lesser(greater(one, other) + cell_slack, static_cast<double>(columns - 1));
      if (first > last) continue;
      const Point offset = Point{first, static_cast<double>(row)} - origin;
      add(out + static_cast<std::size_t>(row) * columns + static_cast<std::size_t>(first),
          static_cast<std::size_t>(last - first) + 1,
          {cross(offset, c) * inverse, cross(b, offset) * inverse}, step, kernel);
    }
    flush(kernel);
  }

 private:
  template <class Kernel>
  THALWEG_KERNEL void add(T* out, std::size_t length, Point start, Point step,
                          const Kernel& kernel) {
    for (std::size_t done = 0; done < length;) {
      if (count_ == room) flush(kernel);
      const std::size_t part = std::min(length - done, room - count_);
      for (std::size_t i = 0; i < part; i += lanes) {
        const auto base = static_cast<double>(done + i);
#pragma GCC unroll 1
        for (int lane = 0; lane < int{lanes}; ++lane) {
          second_[count_ + i + lane] = start.x + (base + lane) * step.x;
          third_[count_ + i + lane] = start.y + (base + lane) * step.y;
        }
      }
      spans_[span_count_++] = {out + done, part};
      count_ += part;
      done += part;
    }
  }

  template <class Kernel>
  THALWEG_KERNEL void flush(const Kernel& kernel) {
    // Whole vectors, since a scalar remainder would cost more than the spare lanes.
    const std::size_t padded = (count_ + lanes - 1) / lanes * lanes;
    for (std::size_t i = 0; i < padded; ++i)
      values_[i] = static_cast<T>(kernel(second_[i], third_[i]));
    const T* next = values_.data();
    for (std::size_t k = 0; k < span_count_; next += spans_[k++].size())
      std::copy_n(next, spans_[k].size(), spans_[k].data());
    count_ = span_count_ = 0;
  }

  std::array<double, room + lanes> second_{};
  std::array<double, room + lanes> third_{};
  std::array<T, room> values_{};
  std::array<std::span<T>, room> spans_{};
  std::size_t count_ = 0;
  std::size_t span_count_ = 0;
};

/// Calls with_kernel(triangle, use) for each triangle with cells in a band, where use(kernel) fills
/// them from a function of the weights of corners 1 and 2.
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
  const auto corners_of = [&](std::size_t triangle) {
    Corners corners;
    for (std::size_t k = 0; k < 3; ++k) {
      const Point p = at(samples.points, samples.triangles[triangle][k]);
      corners[k] = {(p.x - cells.left) * scale.x - 0.5, (cells.top - p.y) * scale.y - 0.5};
    }
    return corners;
  };
  const std::size_t band_rows = std::clamp<std::size_t>((1U << 19U) / cells.columns, 1, 128);
  std::vector<std::vector<Index>> bands((cells.rows + band_rows - 1) / band_rows);
  for (Index t = 0; t < std::ssize(samples.triangles); ++t) {
    Box box;
    for (const Point p : corners_of(t)) box = merged(box, around(p));
    const auto from = [](double low) { return std::ceil(greater(low - cell_slack, 0.0)); };
    const Point first{from(box.low.x), from(box.low.y)};
    const Point last{lesser(box.high.x + cell_slack, size.x - 1.0),
                     lesser(box.high.y + cell_slack, size.y - 1.0)};
    if (first.x > last.x || first.y > last.y) continue;
    for (std::size_t k = static_cast<std::size_t>(first.y) / band_rows;
         k <= static_cast<std::size_t>(last.y) / band_rows; ++k)
      bands[k].push_back(t);
  }
  parallel_for(bands.size(), progress, [&](std::size_t k, const Progress&) {
    const std::size_t top = k * band_rows;
    const std::size_t rows = std::min(band_rows, cells.rows - top);
    std::fill_n(&out[top * cells.columns], rows * cells.columns,
                std::numeric_limits<T>::quiet_NaN());
    Batch<T> batch;
    for (const Index t : bands[k]) {
      with_kernel(t, [&, corners = corners_of(t)](const auto& kernel) {
        vectorised([&, kernel] {
          batch.fill(corners, static_cast<double>(top), static_cast<double>(top + rows - 1),
                     cells.columns, out.data(), kernel);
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
    if (patch.is_tense()) {
      use([patch](double second, double third) { return patch.at<true>(second, third); });
    } else {
      use([patch](double second, double third) { return patch.at<false>(second, third); });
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
