#include "terrain/layer.hpp"

#include <cmath>
#include <utility>

#include "geometry/scan.hpp"
#include "geometry/segment_index.hpp"

namespace thalweg::detail {
namespace {

/// Calls visit(fine cell, coarse cell) for each cell within the margin of `fine`. The children of
/// one coarse cell are visited in order, by one thread.
template <class Visit>
void for_children(const BasinGrid& fine, const BasinGrid& coarse, const Visit& visit) {
  fine.for_bands([&](Index top, Index bottom) {
    const Index width = fine.columns() - 2;
    for (Index row = std::max(top, 1); row < std::min(bottom, fine.rows() - 1); ++row) {
      const Index child = row * fine.columns() + 1;
      const Index parent = (row + 1) / 2 * coarse.columns() + 1;
      for (Index k = 0; k < width / 2; ++k) {
        visit(child + 2 * k, parent + k);
        visit(child + 2 * k + 1, parent + k);
      }
      if (width % 2 == 1) visit(child + width - 1, parent + width / 2);
    }
  });
}

}  // namespace

void BasinGrid::for_bands(const std::function<void(Index, Index)>& task) const {
  const Index bands = is_threaded() ? std::min(16, (rows() + 1) / 2) : 1;
  const auto top_of = [&](Index band) {
    return band == bands ? rows() : band * (rows() / 2) / bands * 2 + (band > 0 ? 1 : 0);
  };
  parallel_for(bands, [&](std::size_t band) {
    task(top_of(static_cast<Index>(band)), top_of(static_cast<Index>(band) + 1));
  });
}

BasinGrid basin_grid(const Polygon& basin, const Window& window) {
  const double size = window.cell_size;
  BasinGrid grid{{window.left - size, window.top + size, size, window.rows + 2, window.columns + 2},
                 {}};
  grid.inside = grid.layer();
  const Lattice centres{{window.left + size / 2.0, window.top - size / 2.0},
                        {size, -size},
                        window.rows,
                        window.columns};
  for (const auto& [row, begin, end] : spans_inside(edges_of(basin), centres)) {
    std::fill_n(&grid.inside[(row + 1) * grid.window.columns + begin + 1], end - begin, 1.0F);
    grid.count += static_cast<double>(end - begin);
  }
  return grid;
}

BasinGrid coarsened(const BasinGrid& fine) {
  const Window& window = fine.window;
  BasinGrid coarse{{window.left - window.cell_size, window.top + window.cell_size,
                    2.0 * window.cell_size, (window.rows + 3) / 2, (window.columns + 3) / 2},
                   {}};
  coarse.inside = coarse.layer();
  for_children(fine, coarse,
               [in = fine.inside.data(), out = coarse.inside.data()](Index child, Index parent) {
                 out[parent] = out[parent] > in[child] ? out[parent] : in[child];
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
  Layer result(fine.inside.size());
  fine.for_bands([&](Index top, Index bottom) {
    Layer sums(coarse.window.columns);
    Layer weights(coarse.window.columns);
    for (Index row = top; row < bottom; ++row) {
      float* const out = result.data() + static_cast<std::ptrdiff_t>(row) * fine.columns();
      if (row == 0 || row + 1 == fine.rows()) {
        std::fill_n(out, fine.columns(), 0.0F);
        continue;
      }
      const Index nearer = (row + 1) / 2 * coarse.columns();
      const Index other = nearer + (row % 2 == 1 ? -coarse.columns() : coarse.columns());
      vectorised([&, count = coarse.columns(), pairs = (fine.columns() - 1) / 2] {
        for (Index k = 0; k < count; ++k) {
          const float weight = 3.0F * coarse.inside[nearer + k];
          sums[k] = weight * values[nearer + k] + coarse.inside[other + k] * values[other + k];
          weights[k] = weight + coarse.inside[other + k];
        }
        const auto between = [&](std::ptrdiff_t k, std::ptrdiff_t beside) {
          const float weight = 3.0F * weights[k] + weights[beside];
          return (3.0F * sums[k] + sums[beside]) / (weight > 1.0F ? weight : 1.0F);
        };
        for (std::ptrdiff_t k = 1; k <= pairs; ++k) {
          out[2 * k - 1] = between(k, k - 1);
          out[2 * k] = between(k, k + 1);
        }
      });
      out[0] = out[fine.columns() - 1] = 0.0F;
    }
  });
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
