// The D8 rule of O'Callaghan and Mark (1984): a cell drains to the neighbour of steepest descent.
#include <cmath>
#include <limits>

#include "core/simd.hpp"
#include "flow/steps.hpp"

namespace thalweg::flow {
namespace {

/// Routes `count` cells that each have eight neighbours in an array with rows of `width`.
template <class Height>
THALWEG_KERNEL void descend_row(const Height* __restrict z, std::ptrdiff_t width, Index count,
                                const std::array<Height, 8> factors,
                                std::uint8_t* __restrict codes) {
  for (Index i = 0; i < count; ++i) {
    Height steepest = 0;
    unsigned code = 0;
    unsigned missing = 0;
#pragma GCC unroll 8
    for (const int k : sides_first) {
      const Height slope = (z[i] - z[i + row_step[k] * width + column_step[k]]) * factors[k];
      missing |= static_cast<unsigned>(std::isnan(slope));
      code = slope > steepest ? code_of(k) : code;
      steepest = slope > steepest ? slope : steepest;
    }
    code = (code | missing) == 0 ? on_flat : code;
    codes[i] = static_cast<std::uint8_t>(std::isnan(z[i]) ? no_cell : code);
  }
}

/// Routes a cell on the edge of the grid, beyond which all heights are missing.
template <class Height>
void descend_at_edge(const Height* surface, Shape shape, Index row, Index column,
                     const std::array<Height, 8>& factors, std::uint8_t* directions) {
  std::array<Height, 9> window{};
  for (Index k = 0; k < 9; ++k) {
    const Index r = row + k / 3 - 1;
    const Index c = column + k % 3 - 1;
    window[k] =
        shape.contains(r, c) ? surface[shape.cell(r, c)] : std::numeric_limits<Height>::quiet_NaN();
  }
  descend_row(&window[4], 3, 1, factors, directions + shape.cell(row, column));
}

}  // namespace

std::array<double, 8> slope_factors(const Grid& grid, Index row) {
  const double width = in_row(grid.cell_width, row);
  const double height = in_row(grid.cell_height, row);
  const double diagonal = std::sqrt(width * width + height * height);
  return {diagonal / width, 1.0, diagonal / height, 1.0,
          diagonal / width, 1.0, diagonal / height, 1.0};
}

template <class Height>
void steepest_descent(const Height* surface, const Grid& grid, Shape shape,
                      std::uint8_t* directions, detail::Ticker& ticker) {
  const Strips strips(shape);
  ticker.parallel_for(strips.size(), [&](std::size_t strip, detail::Ticker&) {
    for (Index row = strips.top(strip); row < strips.top(strip + 1); ++row) {
      std::array<Height, 8> factors{};
      std::ranges::transform(slope_factors(grid, row), factors.begin(),
                             [](double factor) { return static_cast<Height>(factor); });
      const bool is_inner = row > 0 && row + 1 < shape.rows && shape.columns > 2;
      for (Index column = 0; column < shape.columns; column += is_inner ? shape.columns - 1 : 1) {
        descend_at_edge(surface, shape, row, column, factors, directions);
      }
      if (!is_inner) continue;
      const Index first = shape.cell(row, 1);
      detail::vectorised([&] {
        descend_row(surface + first, shape.columns, shape.columns - 2, factors, directions + first);
      });
    }
  });
}

template void steepest_descent(const float*, const Grid&, Shape, std::uint8_t*, detail::Ticker&);
template void steepest_descent(const double*, const Grid&, Shape, std::uint8_t*, detail::Ticker&);

}  // namespace thalweg::flow
