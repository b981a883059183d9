// A grid of D8 flow directions in ESRI's codes becomes a forest.
#include <algorithm>
#include <array>
#include <numeric>
#include <optional>
#include <string>
#include <utility>

#include "core/check.hpp"
#include "core/memory.hpp"
#include "core/parallel.hpp"
#include "core/simd.hpp"
#include "network/checks.hpp"
#include "network/d8_hillslopes.hpp"
#include "thalweg/network.hpp"

namespace thalweg {
namespace {

/// A grid of fewer cells takes less time than waking a second thread repays.
constexpr std::size_t threaded_cells = 100'000;

struct D8Offset {
  std::int8_t down = 0;
  std::int8_t right = 0;
  bool valid = false;
};

constexpr auto d8_offsets = [] {
  std::array<D8Offset, 256> table{};
  constexpr std::array<std::int8_t, 8> down{0, 1, 1, 1, 0, -1, -1, -1};
  for (std::size_t k = 0; k < 8; ++k) table[1U << k] = {down[k], down[(k + 2) % 8], true};
  table[0].valid = table[no_cell].valid = true;
  return table;
}();

std::string show_cell(std::size_t cell, std::size_t columns) {
  return "row " + std::to_string(cell / columns) + ", column " + std::to_string(cell % columns);
}

/// Finds the receivers of a row as if nothing could drain off the grid. Returns whether its codes
/// are valid.
THALWEG_KERNEL bool route_inner_row(const std::uint8_t* codes, Index first, Index columns,
                                    Index* receiver) {
  unsigned invalid = 0;
  for (Index cell = first; cell < first + columns; ++cell) {
    const unsigned code = codes[cell];
    const auto any = [code](unsigned bits) { return static_cast<Index>((code & bits) != 0); };
    const Index step = (any(2U | 4U | 8U) - any(32U | 64U | 128U)) * columns + any(128U | 1U | 2U) -
                       any(8U | 16U | 32U);
    receiver[cell] = step == 0 ? -1 : cell + step;
    invalid |= code == no_cell ? 0U : code & (code - 1U);
  }
  return invalid == 0;
}

/// Returns the cell to which each cell drains, or -1.
std::vector<Index> receiver_cells(std::span<const std::uint8_t> codes, std::size_t rows,
                                  std::size_t columns, bool periodic) {
  std::vector<Index> receiver = detail::large_vector<Index>(codes.size());
  const auto route_cell = [&](std::size_t row, std::size_t column) {
    const std::size_t cell = row * columns + column;
    const D8Offset step = d8_offsets[codes[cell]];
    if (!step.valid) {
      detail::fail(show_cell(cell, columns) + " holds " + std::to_string(codes[cell]) +
                   ", but ESRI D8 codes are 0, 1, 2, 4, 8, 16, 32, 64 and 128");
    }
    // A step off the grid wraps these unsigned numbers to large ones.
    const std::size_t to_row = periodic ? (row + rows + step.down) % rows : row + step.down;
    const std::size_t to_column =
        periodic ? (column + columns + step.right) % columns : column + step.right;
    const std::size_t to = to_row * columns + to_column;
    receiver[cell] =
        to_row < rows && to_column < columns && to != cell ? static_cast<Index>(to) : -1;
  };
  for (std::size_t row = 0; row < rows; ++row) {
    const bool done = row > 0 && row + 1 < rows && detail::vectorised([&] {
                        return route_inner_row(codes.data(), static_cast<Index>(row * columns),
                                               static_cast<Index>(columns), receiver.data());
                      });
    for (std::size_t column = 0; column < columns; ++column) {
      if (done && column == 1) column = columns - 1;
      route_cell(row, column);
    }
  }
  return receiver;
}

/// Returns the cell of each node. If cells are missing, it renumbers the receivers from cells to
/// nodes, and sets `position` to the node of each cell.
std::vector<Index> number_nodes(std::span<const std::uint8_t> codes, std::vector<Index>& receiver,
                                std::vector<Index>& position) {
  std::vector<Index> cells =
      detail::large_vector<Index>(codes.size() - std::ranges::count(codes, no_cell));
  if (cells.size() == codes.size()) {
    std::iota(cells.begin(), cells.end(), 0);
    return cells;
  }
  position = detail::large_vector<Index>(codes.size(), -1);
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
  return cells;
}

/// Renumbers hillslopes from cells to nodes, given the cell of each node and the node of each cell.
void leave_out_missing(detail::D8Hillslopes& hillslopes, std::span<const Index> cells,
                       std::span<const Index> position) {
  std::vector<std::uint8_t> bytes(cells.size());
  std::ranges::transform(cells, bytes.begin(), [&](Index cell) { return hillslopes.bytes[cell]; });
  hillslopes.bytes = std::move(bytes);
  for (Index& cell : hillslopes.channel_nodes) cell = position[cell];
}

}  // namespace

Part from_d8(std::span<const std::uint8_t> codes, std::size_t columns, bool periodic) {
  const std::size_t rows = detail::require_grid(codes.size(), columns);
  std::vector<Index> cells;
  std::vector<Index> receiver;
  std::vector<Index> position;
  std::optional<detail::D8Hillslopes> hillslopes;
  const auto work = [&](std::size_t task) {
    if (task == 0) {
      if (!periodic) hillslopes = detail::solve_d8_hillslopes(codes, columns);
    } else {
      receiver = receiver_cells(codes, rows, columns, periodic);
      cells = number_nodes(codes, receiver, position);
    }
  };
  if (codes.size() < threaded_cells) {
    work(1);
    work(0);
  } else {
    detail::parallel_for(2, work);
  }
  if (hillslopes && !position.empty()) leave_out_missing(*hillslopes, cells, position);
  if (hillslopes) {
    return {std::move(cells),
            detail::D8Hillslopes::forest_with(std::move(receiver), std::move(*hillslopes))};
  }
  try {
    const Forest forest(std::move(receiver));
    return {std::move(cells), forest};
  } catch (const detail::Cycle& cycle) {
    detail::fail("the flow directions make a cycle through " +
                 show_cell(cells[cycle.node], columns) +
                 ": check that they are ESRI codes, from a DEM whose pits were filled");
  }
}

}  // namespace thalweg
