#include "linear/front.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "linear/quad.hpp"

namespace thalweg::detail {
namespace {

/// This many columns are factorised before the rest are updated, since they fit in the cache.
constexpr std::size_t panel_width = 48;

/// An update of fewer columns than this doesn't repay the start of a thread.
constexpr std::size_t fewest_threaded_columns = 320;

struct PivotRange {
  std::size_t begin;
  std::size_t end;
};

/// Subtracts the pivots' products from a tile of four columns and four times `Height` rows.
template <std::size_t Height>
THALWEG_KERNEL void update_tile(double* values, std::size_t stride, std::size_t row,
                                std::size_t column, PivotRange pivots) {
  double* const tile = values + column * stride + row;
  std::array<Quad, 4 * Height> sums;
#pragma GCC unroll 12
  for (std::size_t k = 0; k < sums.size(); ++k)
    sums[k] = Quad::load(tile + k / Height * stride + 4 * (k % Height));
  const double* pivot = values + pivots.begin * stride;
  for (std::size_t p = pivots.begin; p < pivots.end; ++p, pivot += stride) {
#pragma GCC unroll 12
    for (std::size_t k = 0; k < sums.size(); ++k)
      sums[k] = sums[k] - pivot[column + k / Height] * Quad::load(pivot + row + 4 * (k % Height));
  }
#pragma GCC unroll 12
  for (std::size_t k = 0; k < sums.size(); ++k)
    sums[k].store(tile + k / Height * stride + 4 * (k % Height));
}

THALWEG_KERNEL void update_block(const Front& front, std::size_t column, PivotRange pivots) {
  const std::size_t stride = front.stride();
  std::size_t row = column;
  for (; row + 8 <= stride; row += 8) update_tile<2>(front.values, stride, row, column, pivots);
  if (row < stride) update_tile<1>(front.values, stride, row, column, pivots);
}

/// Factorises a block of four columns, of which the last ones may not be pivots. The diagonal
/// stores the reciprocals of the diagonal of L.
THALWEG_KERNEL void factorise_block(const Front& front, std::size_t column) {
  const std::size_t stride = front.stride();
  const std::size_t pivots = front.pivots - column;
  double* const block = front.column(column) + column;
  std::array<std::array<double, 4>, 4> corner{};
  for (std::size_t j = 0; j < 4; ++j) std::copy_n(block + j * stride, 4, corner[j].begin());
  std::array<double, 4> scale{1.0, 1.0, 1.0, 1.0};
  std::array<std::array<double, 4>, 4> lower{};
#pragma GCC unroll 4
  for (std::size_t j = 0; j < 4; ++j) {
    if (j >= pivots) break;
    // The next pivot waits only for the division, and not for the root.
    const double inverse = 1.0 / corner[j][j];
    for (std::size_t k = j + 1; k < 4; ++k) {
      for (std::size_t i = k; i < 4; ++i) corner[k][i] -= corner[j][k] * corner[j][i] * inverse;
    }
    corner[j][j] = scale[j] = std::sqrt(inverse);
    for (std::size_t i = j + 1; i < 4; ++i) lower[j][i] = corner[j][i] *= scale[j];
  }
  for (std::size_t j = 0; j < 4; ++j) std::ranges::copy(corner[j], block + j * stride);
  for (double* rows = block + 4; rows < block + (stride - column); rows += 4) {
    const Quad a = scale[0] * Quad::load(rows);
    const Quad b = scale[1] * (Quad::load(rows + stride) - lower[0][1] * a);
    const Quad c = scale[2] * (Quad::load(rows + 2 * stride) - lower[0][2] * a - lower[1][2] * b);
    const Quad d = scale[3] * (Quad::load(rows + 3 * stride) - lower[0][3] * a - lower[1][3] * b -
                               lower[2][3] * c);
    a.store(rows);
    b.store(rows + stride);
    c.store(rows + 2 * stride);
    d.store(rows + 3 * stride);
  }
}

/// Factorises a panel and copies its columns to `factor`, unless that is null. Returns the end of
/// the copy.
double* factorise_panel(const Front& front, PivotRange panel, double* factor) {
  return vectorised([&] {
    const std::size_t stride = front.stride();
    double* to = factor;
    for (std::size_t column = panel.begin; column < panel.end; column += 4) {
      if (column > panel.begin) update_block(front, column, {panel.begin, column});
      factorise_block(front, column);
      for (std::size_t j = column; to != nullptr && j < std::min(column + 4, panel.end); ++j) {
        to = std::copy(front.column(j) + column, front.column(j) + stride, to);
      }
    }
    return to;
  });
}

void update_columns(const Front& front, std::size_t begin, std::size_t end, PivotRange panel) {
  vectorised([&] {
    for (std::size_t column = begin; column < end; column += 4) update_block(front, column, panel);
  });
}

}  // namespace

void Front::clear() const {
  // One fill is quicker than many short ones.
  if (unknowns < 96) {
    std::fill_n(values, entries(), 0.0);
    return;
  }
  for (std::size_t j = 0; j < stride(); ++j) std::fill(column(j) + j / 4 * 4, column(j + 1), 0.0);
}

void eliminate(const Front& front, double* factor, Ticker& ticker) {
  for (std::size_t begin = 0; begin < front.pivots; begin += panel_width) {
    const PivotRange panel{begin, std::min(begin + panel_width, front.pivots)};
    factor = factorise_panel(front, panel, factor);
    const std::size_t first = (panel.end + 3) / 4 * 4;
    if (front.unknowns < first + fewest_threaded_columns) {
      update_columns(front, first, front.unknowns, panel);
      ticker.tick(front.entries() * (panel.end - begin + 16) / 256);
      continue;
    }
    constexpr std::size_t width = 32;
    ticker.parallel_for((front.unknowns - first + width - 1) / width, [&](std::size_t k, Ticker&) {
      const std::size_t column = first + k * width;
      update_columns(front, column, std::min(column + width, front.unknowns), panel);
    });
  }
}

void back_substitute(const FrontShape& shape, const double* factor, std::span<double> solution) {
  // With -1 in the row of the right-hand side and 0 in the padding, one dot product covers a whole
  // column.
  std::fill_n(solution.data(), shape.pivots, 0.0);
  std::ranges::fill(solution.subspan(shape.unknowns), 0.0);
  solution[shape.unknowns] = -1.0;
  vectorised([&] {
    const std::size_t stride = shape.stride();
    const double* column = factor + shape.factor_entries();
    for (std::size_t j = shape.pivots; j-- > 0;) {
      const std::size_t top = j / 4 * 4;
      column -= stride - top;
      Quad sums = Quad::filled(0.0);
      for (std::size_t i = stride - 4; i > top; i -= 4)
        sums = sums + Quad::load(column + (i - top)) * Quad::load(&solution[i]);
      double total = sums.sum();
      for (std::size_t i = top + 3; i > j; --i) total += column[i - top] * solution[i];
      solution[j] = -total * column[j - top];
    }
  });
}

}  // namespace thalweg::detail
