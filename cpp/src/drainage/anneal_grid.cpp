#include "drainage/anneal_grid.hpp"

#include <bit>
#include <limits>

namespace thalweg::drainage::detail::annealing {

FlowGrid::FlowGrid(std::size_t count, std::size_t columns, bool periodic)
    : PaddedGrid(count, columns, periodic),
      links_(padded_size() + 1, {0, outside_area}),
      state_(links_.size()) {
  links_.back().area = std::numeric_limits<Index>::max();
}

FlowGrid::FlowGrid(const Grid& grid) : FlowGrid(grid.codes.size(), grid.columns, grid.periodic) {
  const Part part = from_d8(grid.codes, grid.columns, grid.periodic);
  const std::vector<double> areas = accumulate(part.forest);
  cell_count_ = static_cast<Index>(areas.size());
  for (std::size_t node = 0; node < areas.size(); ++node) {
    const auto origin = static_cast<std::size_t>(part.origin[node]);
    const Index cell = padded(origin);
    const bool is_outlet = part.forest.receiver()[node] < 0;
    const auto direction = static_cast<Direction>(std::countr_zero(grid.codes[origin]));
    set_cell(
        cell,
        {static_cast<std::uint16_t>(is_outlet ? outlet_cell : direction), state_[cell].donor_count},
        static_cast<Index>(areas[node]));
    if (!is_outlet) ++state_[receiver(cell)].donor_count;
  }
}

FlowGrid::FlowGrid(const FlowGrid& whole, const Window& window)
    : FlowGrid(window.rows * window.columns, window.columns, false) {
  cell_count_ = whole.cell_count_;
  for (std::size_t row = 0; row < window.rows; ++row) {
    for (std::size_t column = 0; column < window.columns; ++column) {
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
  links_[cell] = {
      state.direction < direction_count ? neighbour(cell, state.direction) : base_level(),
      drainage_area};
}

std::vector<std::uint8_t> FlowGrid::codes() const {
  std::vector<std::uint8_t> result;
  result.reserve(rows() * columns());
  for_each_cell(extent(), [&](Index cell) { result.push_back(esri_code(flow_direction(cell))); });
  return result;
}

double FlowGrid::energy(const Objective& objective) const {
  double total = 0.0;
  for_each_cell(extent(), [&](Index cell) {
    if (flow_direction(cell) != missing_cell) total += objective.cost[area(cell)];
  });
  return total;
}

}  // namespace thalweg::drainage::detail::annealing
