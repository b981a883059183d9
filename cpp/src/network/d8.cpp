#include <algorithm>
#include <array>
#include <numeric>
#include <string>
#include <utility>

#include "core/check.hpp"
#include "core/memory.hpp"
#include "core/simd.hpp"
#include "network/checks.hpp"
#include "thalweg/network.hpp"

namespace thalweg {
namespace {

struct Step {
  std::int8_t down = 0;
  std::int8_t right = 0;
  bool valid = false;
};

constexpr auto steps = [] {
  std::array<Step, 256> table{};
  constexpr std::array<std::int8_t, 8> down{0, 1, 1, 1, 0, -1, -1, -1};
  for (std::size_t k = 0; k < 8; ++k) table[1U << k] = {down[k], down[(k + 2) % 8], true};
  table[0].valid = table[no_cell].valid = true;
  return table;
}();

std::string place(std::size_t cell, std::size_t columns) {
  return "row " + std::to_string(cell / columns) + ", column " + std::to_string(cell % columns);
}

/// Fills in a row as if nothing could drain off the grid. Returns whether its codes are valid.
THALWEG_KERNEL bool inner_row(const std::uint8_t* codes, Index first, Index columns,
                              Index* target) {
  unsigned invalid = 0;
  for (Index cell = first; cell < first + columns; ++cell) {
    const unsigned code = codes[cell];
    const auto any = [code](unsigned bits) { return static_cast<Index>((code & bits) != 0); };
    const Index step = (any(2U | 4U | 8U) - any(32U | 64U | 128U)) * columns + any(128U | 1U | 2U) -
                       any(8U | 16U | 32U);
    target[cell] = step == 0 ? -1 : cell + step;
    invalid |= code == no_cell ? 0U : code & (code - 1U);
  }
  return invalid == 0;
}

/// The cell that each cell drains to, or -1.
std::vector<Index> targets(std::span<const std::uint8_t> codes, std::size_t rows,
                           std::size_t columns, bool periodic) {
  std::vector<Index> target = detail::large_vector<Index>(codes.size());
  const auto checked = [&](std::size_t row, std::size_t column) {
    const std::size_t cell = row * columns + column;
    const Step step = steps[codes[cell]];
    if (!step.valid) {
      detail::fail(place(cell, columns) + " holds " + std::to_string(codes[cell]) +
                   ", but ESRI D8 codes are 0, 1, 2, 4, 8, 16, 32, 64 and 128");
    }
    // Off the grid, these wrap to large numbers.
    const std::size_t to_row = periodic ? (row + rows + step.down) % rows : row + step.down;
    const std::size_t to_column =
        periodic ? (column + columns + step.right) % columns : column + step.right;
    const std::size_t to = to_row * columns + to_column;
    target[cell] = to_row < rows && to_column < columns && to != cell ? static_cast<Index>(to) : -1;
  };
  for (std::size_t row = 0; row < rows; ++row) {
    const bool done = row > 0 && row + 1 < rows && detail::vectorised([&] {
                        return inner_row(codes.data(), static_cast<Index>(row * columns),
                                         static_cast<Index>(columns), target.data());
                      });
    for (std::size_t column = 0; column < columns; ++column) {
      if (done && column == 1) column = columns - 1;
      checked(row, column);
    }
  }
  return target;
}

}  // namespace

Part from_d8(std::span<const std::uint8_t> codes, std::size_t columns, bool periodic) {
  const std::size_t rows = detail::require_grid(codes.size(), columns);
  std::vector<Index> receiver = targets(codes, rows, columns, periodic);
  std::vector<Index> cells =
      detail::large_vector<Index>(codes.size() - std::ranges::count(codes, no_cell));
  if (cells.size() == codes.size()) {
    std::iota(cells.begin(), cells.end(), 0);
  } else {
    std::vector<Index> position = detail::large_vector<Index>(codes.size(), -1);
    for (Index cell = 0, node = 0; cell < std::ssize(codes); ++cell) {
      if (codes[cell] == no_cell) continue;
      position[cell] = node;
      cells[node++] = cell;
    }
    for (std::size_t node = 0; node < cells.size(); ++node) {
      const Index to = receiver[cells[node]];
      receiver[node] = to < 0 ? -1 : position[to];
    }
    receiver.resize(cells.size());
  }
  try {
    const Forest forest(std::move(receiver));
    return {std::move(cells), forest};
  } catch (const detail::Cycle& cycle) {
    detail::fail("the flow directions make a cycle through " + place(cells[cycle.node], columns) +
                 ": check that they are ESRI codes, from a DEM whose pits were filled");
  }
}

}  // namespace thalweg
