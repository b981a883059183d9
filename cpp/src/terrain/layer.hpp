// The natural style works on grids of floats that cover a basin, and this file filters them.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <functional>
#include <vector>

#include "core/memory.hpp"
#include "core/simd.hpp"
#include "core/ticker.hpp"
#include "geometry/point.hpp"
#include "thalweg/geometry.hpp"

namespace thalweg::detail {

/// A layer has a value for each cell of a BasinGrid, row by row.
using Layer = UninitialisedVector<float>;

/// A grid whose outermost cells are all outside the basin, so that a stencil needs no bounds check.
struct BasinGrid {
  Window window;
  Layer inside;        ///< This is 1 in the basin and 0 outside it.
  double count = 0.0;  ///< This many cells are inside.

  [[nodiscard]] Index rows() const { return static_cast<Index>(window.rows); }
  [[nodiscard]] Index columns() const { return static_cast<Index>(window.columns); }
  [[nodiscard]] Index size() const { return rows() * columns(); }
  [[nodiscard]] float cell_size() const { return static_cast<float>(window.cell_size); }
  [[nodiscard]] Layer layer(float value = 0.0F) const { return filled(value); }

  /// A pass over a smaller grid than this is shorter than the start of a thread.
  [[nodiscard]] bool is_threaded() const { return size() > 400'000; }

  /// Calls task(top, bottom) for bands of rows that cover the grid, on all threads. Each band but
  /// the first starts at an odd row, so it holds whole cells of the coarsened grid.
  void for_bands(const std::function<void(Index, Index)>& task) const;

  template <class T>
  [[nodiscard]] UninitialisedVector<T> filled(T value) const {
    UninitialisedVector<T> values(window.rows * window.columns);
    for_bands([&](Index top, Index bottom) {
      std::fill(values.begin() + top * columns(), values.begin() + bottom * columns(), value);
    });
    return values;
  }

  [[nodiscard]] Point centre(Index cell) const {
    const Index row = cell / columns();
    return {window.left + (cell - row * columns() + 0.5) * window.cell_size,
            window.top - (row + 0.5) * window.cell_size};
  }

  /// Returns the differences of cell numbers to the eight neighbours, clockwise from the east.
  [[nodiscard]] std::array<Index, 8> offsets() const {
    const Index down = columns();
    return {1, down + 1, down, down - 1, -1, -down - 1, -down, 1 - down};
  }

  /// Calls kernel(cell) in vector code, on all threads, for at least the cells inside the basin.
  /// The kernel must not read what it writes to another cell.
  template <class Kernel>
  void for_cells(Ticker& ticker, const Kernel& kernel) const {
    constexpr Index block = 32768;
    const Index first = columns() + 1;
    const Index last = size() - first;
    const auto task = [&](std::size_t k, Ticker& task_ticker) {
      const Index begin = first + static_cast<Index>(k) * block;
      vectorised([&] {
        // A store of a byte might change anything but a local, and would keep the loop scalar.
        const Kernel local_kernel = kernel;
        const Index end = std::min(begin + block, last);
#ifdef __clang__
#pragma clang loop vectorize(assume_safety)
#elif defined(__GNUC__)
#pragma GCC ivdep
#endif
        for (Index cell = begin; cell < end; ++cell) local_kernel(cell);
      });
      task_ticker.tick(block / 4);
    };
    ticker.parallel_for(static_cast<std::size_t>((last - first + block - 1) / block), task,
                        is_threaded());
  }
};

/// Returns the grid of a window with a margin of one cell.
BasinGrid basin_grid(const Polygon& basin, const Window& window);

/// Returns the grid of cells twice as large, each of which is inside if any part of it is.
BasinGrid coarsened(const BasinGrid& fine);

/// Averages a layer of `fine` over the cells of `coarse`, which is coarsened(fine).
Layer averaged(const Layer& values, const BasinGrid& fine, const BasinGrid& coarse);

/// Interpolates a layer of `coarse`, which is coarsened(fine), bilinearly within the basin.
Layer refined(const Layer& values, const BasinGrid& coarse, const BasinGrid& fine);

/// Returns the mean over the basin.
double basin_mean(const Layer& values, const BasinGrid& grid);

/// Diffuses values within the basin, as a Gaussian filter with a deviation of `sigma` cells would.
/// A cell whose `mobility` is 0 keeps its value. The work grows as the square of `sigma`.
void diffuse(Layer& values, const BasinGrid& grid, const Layer& mobility, double sigma,
             Ticker& ticker);

/// Smooths values likewise, but on coarser grids if `sigma` is large.
Layer blurred(Layer values, const BasinGrid& grid, double sigma, Ticker& ticker);

/// Returns smooth noise with a mean of 0 and a variance of 1, correlated over `sigma` cells.
Layer smooth_noise(const BasinGrid& grid, double sigma, std::uint32_t key, Ticker& ticker);

/// Returns a number that is uniform from -1 to 1, and depends only on the cell and the key.
THALWEG_KERNEL float white_noise(Index cell, std::uint32_t key) {
  std::uint32_t hash = static_cast<std::uint32_t>(cell) * 0x9e3779b1U + key;
  hash = (hash ^ (hash >> 16U)) * 0x21f0aaadU;
  hash = (hash ^ (hash >> 15U)) * 0x735a2d97U;
  return static_cast<float>(static_cast<std::int32_t>(hash ^ (hash >> 15U))) * 0x1p-31F;
}

/// Returns the length of the gradient by central differences, or one-sided ones at the outline.
void find_slopes(const Layer& heights, const BasinGrid& grid, Layer& slopes, Ticker& ticker);

}  // namespace thalweg::detail
