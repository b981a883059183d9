#include "terrain/layer.hpp"

#include <cmath>
#include <utility>

#include "core/memory.hpp"

namespace thalweg::detail {
namespace {

/// Calls visit(fine cell, coarse cell) for each cell within the margin of `fine`.
template <class Visit>
void for_children(const BasinGrid& fine, const BasinGrid& coarse, const Visit& visit) {
  for (Index row = 1; row + 1 < fine.rows(); ++row) {
    for (Index column = 1; column + 1 < fine.columns(); ++column)
      visit(row * fine.columns() + column, (row + 1) / 2 * coarse.columns() + (column + 1) / 2);
  }
}

}  // namespace

Layer BasinGrid::layer(float value) const {
  return large_vector(window.rows * window.columns, value);
}

BasinGrid basin_grid(const Polygon& basin, const Window& window) {
  const double size = window.cell_size;
  BasinGrid grid{{window.left - size, window.top + size, size, window.rows + 2, window.columns + 2},
                 {}};
  grid.inside = grid.layer();
  const std::vector<std::uint8_t> mask = rasterize(basin, window);
  for (std::size_t row = 0; row < window.rows; ++row) {
    std::copy_n(&mask[row * window.columns], window.columns,
                &grid.inside[(row + 1) * grid.window.columns + 1]);
  }
  grid.count = static_cast<double>(std::ranges::count(mask, 1));
  return grid;
}

BasinGrid coarsened(const BasinGrid& fine) {
  const Window& window = fine.window;
  BasinGrid coarse{{window.left - window.cell_size, window.top + window.cell_size,
                    2.0 * window.cell_size, (window.rows + 3) / 2, (window.columns + 3) / 2},
                   {}};
  coarse.inside = coarse.layer();
  for_children(fine, coarse, [&](Index child, Index parent) {
    coarse.inside[parent] = std::max(coarse.inside[parent], fine.inside[child]);
  });
  coarse.count = static_cast<double>(std::ranges::count(coarse.inside, 1.0F));
  return coarse;
}

Layer averaged(const Layer& values, const BasinGrid& fine, const BasinGrid& coarse) {
  Layer means = coarse.layer();
  Layer counts = coarse.layer();
  for_children(fine, coarse, [&](Index child, Index parent) {
    means[parent] += fine.inside[child] * values[child];
    counts[parent] += fine.inside[child];
  });
  for (Index cell = 0; cell < coarse.size(); ++cell) means[cell] /= std::max(counts[cell], 1.0F);
  return means;
}

Layer refined(const Layer& values, const BasinGrid& coarse, const BasinGrid& fine) {
  Layer result = fine.layer();
  Layer sums(coarse.window.columns);
  Layer weights(coarse.window.columns);
  for (Index row = 1; row + 1 < fine.rows(); ++row) {
    const Index own = (row + 1) / 2 * coarse.columns();
    const Index other = own + (row % 2 == 1 ? -coarse.columns() : coarse.columns());
    for (Index k = 0; k < coarse.columns(); ++k) {
      const float own_weight = 3.0F * coarse.inside[own + k];
      sums[k] = own_weight * values[own + k] + coarse.inside[other + k] * values[other + k];
      weights[k] = own_weight + coarse.inside[other + k];
    }
    for (Index column = 1; column + 1 < fine.columns(); ++column) {
      const Index k = (column + 1) / 2;
      const Index beside = k + 1 - 2 * (column % 2);
      result[row * fine.columns() + column] =
          (3.0F * sums[k] + sums[beside]) / std::max(3.0F * weights[k] + weights[beside], 1.0F);
    }
  }
  return result;
}

double basin_mean(const Layer& values, const BasinGrid& grid) {
  return vectorised([&] {
           return sum(values.size(), [&](std::size_t k) {
             return static_cast<double>(grid.inside[k] * values[k]);
           });
         }) /
         std::max(grid.count, 1.0);
}

void diffuse(Layer& values, const BasinGrid& grid, const Layer& mobility, double sigma,
             Ticker& ticker) {
  // An explicit step at the rate r adds 2 r to the variance, and damps every wave if r is 1/6.
  const int steps = static_cast<int>(std::ceil(3.0 * sigma * sigma));
  if (steps == 0) return;
  const auto rate = static_cast<float>(0.5 * sigma * sigma / steps);
  Layer next = grid.layer();
  for (int step = 0; step < steps; ++step) {
    grid.for_cells(ticker, [rate, z = values.data(), in = grid.inside.data(), out = next.data(),
                            moves = mobility.data(), down = grid.columns()](Index i) {
      const auto rise = [&](Index k) { return in[k] * (z[k] - z[i]); };
      out[i] = z[i] +
               rate * moves[i] * ((rise(i - 1) + rise(i + 1)) + (rise(i - down) + rise(i + down)));
    });
    std::swap(values, next);
  }
}

// NOLINTNEXTLINE(misc-no-recursion): each call halves sigma.
Layer blurred(Layer values, const BasinGrid& grid, double sigma, Ticker& ticker) {
  if (sigma < 1.5) {
    diffuse(values, grid, grid.inside, sigma, ticker);
    return values;
  }
  const BasinGrid coarse = coarsened(grid);
  // Averaging and interpolating add a variance of one cell between them.
  const double rest = 0.5 * std::sqrt(sigma * sigma - 1.0);
  return refined(blurred(averaged(values, grid, coarse), coarse, rest, ticker), coarse, grid);
}

Layer smooth_noise(const BasinGrid& grid, double sigma, std::uint32_t key, Ticker& ticker) {
  Layer noise = grid.layer();
  grid.for_cells(ticker, [key, out = noise.data()](Index i) { out[i] = white_noise(i, key); });
  noise = blurred(std::move(noise), grid, sigma, ticker);
  // The filter averages about 4 pi sigma^2 values, each with a variance of 1/3.
  const auto scale = static_cast<float>(std::sqrt(3.0 + 37.7 * sigma * sigma));
  for (float& value : noise) value = std::clamp(scale * value, -2.5F, 2.5F);
  return noise;
}

void find_slopes(const Layer& heights, const BasinGrid& grid, Layer& slopes, Ticker& ticker) {
  grid.for_cells(ticker, [z = heights.data(), in = grid.inside.data(), out = slopes.data(),
                          down = grid.columns(), size = grid.cell_size()](Index i) {
    const auto along = [&](Index step) {
      return (in[i + step] * (z[i + step] - z[i]) + in[i - step] * (z[i] - z[i - step])) /
             (size * (in[i + step] + in[i - step] + 1e-9F));
    };
    const float east = along(1);
    const float south = along(down);
    out[i] = std::sqrt(east * east + south * south);
  });
}

}  // namespace thalweg::detail
