#include "drainage/cells.hpp"

#include <bit>
#include <cmath>
#include <limits>
#include <numeric>

#include "core/check.hpp"
#include "core/elementary.hpp"
#include "core/memory.hpp"
#include "network/checks.hpp"

namespace thalweg::drainage {
namespace detail {

namespace core = thalweg::detail;

Cells::Cells(std::size_t count, std::size_t columns, bool periodic)
    : rows_(core::require_grid(count, columns)), columns_(columns) {
  if (count == 0) core::fail("the grid has no cells");
  if (count > max_cells) {
    core::fail(std::to_string(count) + " cells are past the limit of " + std::to_string(max_cells));
  }
  if (periodic && std::min(rows_, columns_) < 3) {
    core::fail("periodic edges need at least 3 rows and 3 columns");
  }
  way.assign((rows_ + 2) * (columns_ + 2), missing);
  const auto down = static_cast<Index>(columns_ + 2);
  offset_ = {1, down + 1, down, down - 1, -1, -down - 1, -down, -down + 1};
  for (std::size_t row = 0; periodic && row < rows_ + 2; ++row) {
    for (std::size_t column = 0; column < columns_ + 2; ++column) {
      home_.push_back(
          padded((row + rows_ - 1) % rows_ * columns_ + (column + columns_ - 1) % columns_));
    }
  }
}

Cells::Cells(const Grid& grid) : Cells(grid.codes.size(), grid.columns, grid.periodic) {
  const Part part = from_d8(grid.codes, grid.columns, grid.periodic);
  for (std::size_t node = 0; node < part.origin.size(); ++node) {
    const auto toward = static_cast<Way>(std::countr_zero(grid.codes[part.origin[node]]));
    way[padded(part.origin[node])] = part.forest.receiver()[node] < 0 ? outlet : toward;
  }
}

std::string Cells::place(Index cell) const {
  return "row " + std::to_string(cell / (columns_ + 2) - 1) + ", column " +
         std::to_string(cell % (columns_ + 2) - 1);
}

std::vector<std::uint8_t> Cells::codes() const {
  std::vector<std::uint8_t> result(rows_ * columns_);
  for (std::size_t cell = 0; cell < result.size(); ++cell) {
    const Way own = way[padded(cell)];
    result[cell] = own > outlet ? no_cell : static_cast<std::uint8_t>(1U << own);
  }
  return result;
}

Drains::Drains(const Cells& cells, const Grid& grid)
    : nodes(core::large_vector<Node>(cells.way.size())) {
  const Part part = from_d8(grid.codes, grid.columns, grid.periodic);
  const std::vector<double> areas = accumulate(part.forest);
  count = static_cast<Index>(areas.size());
  for (std::size_t node = 0; node < areas.size(); ++node) {
    const Index cell = cells.padded(part.origin[node]);
    nodes[cell] = {cells.way[cell] == outlet ? 0 : cells.receiver(cell),
                   static_cast<Index>(areas[node])};
  }
  nodes[0].area = std::numeric_limits<Index>::max();
}

std::vector<double> power_table(Index most, double exponent) {
  std::vector<double> table = core::large_vector<double>(most + 1);
  std::iota(table.begin(), table.end(), 0.0);
  table[0] = 1.0;
  core::math::raise(table, exponent, table);
  return table;
}

std::array<double, ways> step_lengths(const Grid& grid) {
  core::require_positive("cell_width", grid.cell_width);
  core::require_positive("cell_height", grid.cell_height);
  const double across = std::sqrt(grid.cell_width / grid.cell_height);
  const double down = 1.0 / across;
  const double diagonal = std::sqrt(across * across + down * down);
  return {across, diagonal, down, diagonal, across, diagonal, down, diagonal};
}

}  // namespace detail

std::vector<double> elevation(const Grid& grid, double z, double gradient) {
  thalweg::detail::require_within("z", z, -4.0, 4.0);
  thalweg::detail::require_positive("gradient", gradient);
  const std::array<double, detail::ways> lengths = detail::step_lengths(grid);
  const double drop = gradient * std::sqrt(grid.cell_width * grid.cell_height);
  const Part part = from_d8(grid.codes, grid.columns, grid.periodic);
  std::vector<double> heights = accumulate(part.forest);
  thalweg::detail::math::raise(heights, z, heights);
  for (const Index i : thalweg::detail::downstream_first(part.forest)) {
    const Index next = part.forest.receiver()[i];
    const int way = std::countr_zero(grid.codes[part.origin[i]]);
    heights[i] = next < 0 ? 0.0 : heights[next] + drop * heights[i] * lengths[way];
  }
  return heights;
}

std::string_view name_of(Stop reason) {
  constexpr std::array<std::string_view, 6> names{"converged",      "cooled",  "junctions_met",
                                                  "small_gradient", "stalled", "step_limit"};
  return names.at(static_cast<std::size_t>(reason));
}

}  // namespace thalweg::drainage
