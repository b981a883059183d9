#include "drainage/grid_lattice.hpp"

#include <bit>

namespace thalweg::drainage::detail {

GridLattice::GridLattice(std::size_t count, std::size_t columns, bool periodic)
    : PaddedGrid(count, columns, periodic), flow_direction(padded_size(), missing_cell) {}

GridLattice::GridLattice(const Grid& grid)
    : GridLattice(grid.codes.size(), grid.columns, grid.periodic) {
  const Part part = from_d8(grid.codes, grid.columns, grid.periodic);
  for (std::size_t node = 0; node < part.origin.size(); ++node) {
    const auto direction = static_cast<Direction>(std::countr_zero(grid.codes[part.origin[node]]));
    flow_direction[padded(part.origin[node])] =
        part.forest.receiver()[node] < 0 ? outlet_cell : direction;
  }
}

std::vector<std::uint8_t> GridLattice::codes() const {
  std::vector<std::uint8_t> result(rows() * columns());
  for (std::size_t cell = 0; cell < result.size(); ++cell) {
    result[cell] = esri_code(flow_direction[padded(cell)]);
  }
  return result;
}

}  // namespace thalweg::drainage::detail
