#include "drainage/d8.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/check.hpp"
#include "core/elementary.hpp"
#include "core/memory.hpp"
#include "network/checks.hpp"

namespace thalweg::drainage::detail {

namespace core = thalweg::detail;

PaddedGrid::PaddedGrid(std::size_t count, std::size_t columns, bool periodic)
    : rows_(core::require_grid(count, columns)), columns_(columns) {
  if (count == 0) core::fail("the grid has no cells");
  if (count > max_cells) {
    core::fail(std::to_string(count) + " cells are past the limit of " + std::to_string(max_cells));
  }
  if (periodic && std::min(rows_, columns_) < 3) {
    core::fail("periodic edges need at least 3 rows and 3 columns");
  }
  const auto south = static_cast<Index>(columns_ + 2);
  offsets_ = {1, south + 1, south, south - 1, -1, -south - 1, -south, -south + 1};
  for (std::size_t row = 0; periodic && row < rows_ + 2; ++row) {
    for (std::size_t column = 0; column < columns_ + 2; ++column) {
      wrapped_.push_back(cell_at((row + rows_ - 1) % rows_, (column + columns_ - 1) % columns_));
    }
  }
}

std::string PaddedGrid::describe(Index cell) const {
  return "row " + std::to_string(cell / (columns_ + 2) - 1) + ", column " +
         std::to_string(cell % (columns_ + 2) - 1);
}

std::array<double, direction_count> step_lengths(const Grid& grid) {
  core::require_positive("cell_width", grid.cell_width);
  core::require_positive("cell_height", grid.cell_height);
  const double across = std::sqrt(grid.cell_width / grid.cell_height);
  const double down = 1.0 / across;
  const double diagonal = std::sqrt(across * across + down * down);
  return {across, diagonal, down, diagonal, across, diagonal, down, diagonal};
}

std::vector<double> power_table(Index max_area, double exponent) {
  std::vector<double> table = core::large_vector<double>(max_area + 1);
  std::iota(table.begin(), table.end(), 0.0);
  table[0] = 1.0;
  core::math::raise(table, exponent, table);
  return table;
}

}  // namespace thalweg::drainage::detail
