#include <cmath>
#include <limits>
#include <numeric>
#include <string>

#include "core/check.hpp"
#include "core/simd.hpp"
#include "flow/steps.hpp"
#include "network/checks.hpp"

namespace thalweg::flow {
namespace {

void require_cell_sizes(const std::string& name, const std::vector<double>& sizes, Index rows) {
  if (sizes.size() != 1 && std::ssize(sizes) != rows) {
    detail::fail(name + " must have one value, or one for each of the " + std::to_string(rows) +
                 " rows, not " + std::to_string(sizes.size()));
  }
  for (const double size : sizes) detail::require_positive(name, size);
}

/// Copies the heights with NaN for those that are missing, and returns the number of the others.
template <class Height>
std::size_t copy_heights(const Height* heights, Height* surface, Shape shape,
                         detail::Ticker& ticker) {
  const Strips strips(shape);
  std::vector<std::size_t> counts(strips.size());
  ticker.parallel_for(strips.size(), [&](std::size_t strip, detail::Ticker&) {
    const Index begin = shape.cell(strips.top(strip), 0);
    const Index end = shape.cell(strips.top(strip + 1), 0);
    counts[strip] = detail::vectorised([&] {
      Index valid = 0;
      for (Index cell = begin; cell < end; ++cell) {
        const Height z = heights[cell];
        const bool is_finite = std::abs(z) <= std::numeric_limits<Height>::max();
        valid += static_cast<Index>(is_finite);
        surface[cell] = is_finite ? z : std::numeric_limits<Height>::quiet_NaN();
      }
      return valid;
    });
  });
  return std::reduce(counts.begin(), counts.end());
}

template <class Height>
Report route_heights(std::span<const Height> heights, const Grid& grid,
                     const Outputs<Height>& outputs, const RouteOptions& options,
                     const Progress& progress) {
  const Shape shape = shape_of(heights.size(), grid.columns);
  require_cell_sizes("cell_width", grid.cell_width, shape.rows);
  require_cell_sizes("cell_height", grid.cell_height, shape.rows);
  require_one_for_each_cell("surface", outputs.surface.size(), shape);
  require_one_for_each_cell("directions", outputs.directions.size(), shape);
  require_one_for_each_cell("area", outputs.area.size(), shape);
  Height* const surface = outputs.surface.data();
  std::uint8_t* const directions = outputs.directions.data();

  detail::Ticker ticker(progress);
  Report report;
  report.valid_cells = copy_heights(heights.data(), surface, shape, ticker);
  if (options.depressions == Depressions::fill) {
    fill_depressions(surface, shape, ticker, report);
  } else if (options.depressions == Depressions::breach) {
    breach_depressions(surface, grid, shape, directions, ticker, report);
  }
  ticker.set_fraction(0.5);
  steepest_descent(surface, grid, shape, directions, ticker);
  report.flat_cells = drain_flats(surface, grid, shape, directions, outputs.area.data(), ticker);
  ticker.set_fraction(0.7);
  accumulate_area(directions, grid, shape, outputs.area.data(), ticker);
  ticker.finish();
  return report;
}

}  // namespace

Shape shape_of(std::size_t cells, std::size_t columns) {
  const std::size_t rows = detail::require_grid(cells, columns);
  return {static_cast<Index>(rows), rows == 0 ? 0 : static_cast<Index>(columns)};
}

void require_one_for_each_cell(const char* name, std::size_t size, Shape shape) {
  if (size == shape.size()) return;
  detail::fail(std::string(name) + " must have one value for each of the " +
               std::to_string(shape.size()) + " cells, not " + std::to_string(size));
}

Report route(std::span<const float> heights, const Grid& grid, const Outputs<float>& outputs,
             const RouteOptions& options, const Progress& progress) {
  return route_heights(heights, grid, outputs, options, progress);
}

Report route(std::span<const double> heights, const Grid& grid, const Outputs<double>& outputs,
             const RouteOptions& options, const Progress& progress) {
  return route_heights(heights, grid, outputs, options, progress);
}

}  // namespace thalweg::flow
