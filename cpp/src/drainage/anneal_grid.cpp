#include "drainage/anneal_grid.hpp"

#include <bit>
#include <limits>

#include "core/check.hpp"
#include "network/checks.hpp"

namespace thalweg::drainage::detail::annealing {
namespace {

std::size_t checked_rows(const Grid& grid) {
  using thalweg::detail::fail;
  const std::size_t rows = thalweg::detail::require_grid(grid.codes.size(), grid.columns);
  if (grid.codes.empty()) fail("the grid has no cells");
  if (grid.codes.size() > max_cells) {
    fail(std::to_string(grid.codes.size()) + " cells are past the limit of " +
         std::to_string(max_cells));
  }
  if (grid.periodic && std::min(rows, grid.columns) < 3) {
    fail("periodic edges need at least 3 rows and 3 columns");
  }
  return rows;
}

}  // namespace

FlowGrid::FlowGrid(std::size_t rows, std::size_t columns)
    : rows_(rows),
      columns_(columns),
      links_((rows + 2) * (columns + 2) + 1, {0, outside_area}),
      state_(links_.size()) {
  const auto south = static_cast<Index>(columns + 2);
  offsets_ = {1, south + 1, south, south - 1, -1, -south - 1, -south, -south + 1};
  links_.back().area = std::numeric_limits<Index>::max();
}

FlowGrid::FlowGrid(const Grid& grid) : FlowGrid(checked_rows(grid), grid.columns) {
  for (std::size_t row = 0; grid.periodic && row < rows_ + 2; ++row) {
    for (std::size_t column = 0; column < columns_ + 2; ++column) {
      wrapped_.push_back(cell_at((row + rows_ - 1) % rows_, (column + columns_ - 1) % columns_));
    }
  }
  const Part part = from_d8(grid.codes, grid.columns, grid.periodic);
  const std::vector<double> areas = accumulate(part.forest);
  cell_count_ = static_cast<Index>(areas.size());
  for (std::size_t node = 0; node < areas.size(); ++node) {
    const auto origin = static_cast<std::size_t>(part.origin[node]);
    const Index cell = cell_at(origin / columns_, origin % columns_);
    const bool is_outlet = part.forest.receiver()[node] < 0;
    const auto toward = static_cast<Direction>(std::countr_zero(grid.codes[origin]));
    set_cell(cell,
             {static_cast<std::uint16_t>(is_outlet ? outlet_cell : toward), state_[cell].inflows},
             static_cast<Index>(areas[node]));
    if (!is_outlet) ++state_[receiver(cell)].inflows;
  }
}

FlowGrid::FlowGrid(const FlowGrid& whole, const Window& window)
    : FlowGrid(window.rows, window.columns) {
  cell_count_ = whole.cell_count_;
  for (std::size_t row = 0; row < rows_; ++row) {
    for (std::size_t column = 0; column < columns_; ++column) {
      const Index source = whole.cell_at(window.first_row + row, window.first_column + column);
      set_cell(cell_at(row, column), whole.state_[source], whole.area(source));
    }
  }
}

void FlowGrid::paste(const FlowGrid& copy, const Window& window) {
  for (std::size_t row = 0; row < window.rows; ++row) {
    for (std::size_t column = 0; column < window.columns; ++column) {
      const Index source = copy.cell_at(row, column);
      set_cell(cell_at(window.first_row + row, window.first_column + column), copy.state_[source],
               copy.area(source));
    }
  }
}

inline void FlowGrid::set_cell(Index cell, State state, Index drainage_area) {
  state_[cell] = state;
  links_[cell] = {state.direction < direction_count ? neighbour(cell, state.direction) : sea(),
                  drainage_area};
}

std::string FlowGrid::describe(Index cell) const {
  return "the cell at row " + std::to_string(cell / (columns_ + 2) - 1) + ", column " +
         std::to_string(cell % (columns_ + 2) - 1);
}

std::vector<std::uint8_t> FlowGrid::codes() const {
  std::vector<std::uint8_t> result;
  result.reserve(rows_ * columns_);
  for_each_cell(extent(), [&](Index cell) {
    // An outlet's bit is shifted out of the byte, which leaves its code of 0.
    const Direction toward = direction(cell);
    result.push_back(toward == absent_cell ? no_cell : static_cast<std::uint8_t>(1U << toward));
  });
  return result;
}

double FlowGrid::energy(const Objective& objective) const {
  double total = 0.0;
  for_each_cell(extent(), [&](Index cell) {
    if (direction(cell) != absent_cell) total += objective.cost[area(cell)];
  });
  return total;
}

}  // namespace thalweg::drainage::detail::annealing
