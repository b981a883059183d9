// D8 directions, and the numbering of a grid's cells that growth, capture and annealing share.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "thalweg/drainage.hpp"

namespace thalweg::drainage::detail {

/// The D8 directions 0 to 7 run clockwise from east, so the odd ones are diagonal.
using Direction = std::uint8_t;
inline constexpr Direction direction_count = 8;

// A cell that has no receiver holds one of these values as its direction.
inline constexpr Direction outlet_cell = 8;
inline constexpr Direction undrained_cell = 9;  ///< Growth has not reached the cell yet.
inline constexpr Direction missing_cell = 10;   ///< The cell is outside the mask or the grid.

/// Turns a direction clockwise by some eighths of a circle.
template <class Unsigned>
Unsigned rotated(Unsigned direction, unsigned eighths) {
  return static_cast<Unsigned>((direction + eighths) % direction_count);
}

template <class Unsigned>
Unsigned opposite(Unsigned direction) {
  return rotated(direction, 4);
}

/// Returns the ESRI code of a direction. An outlet's bit is shifted out of the byte, leaving 0.
inline std::uint8_t esri_code(unsigned direction) {
  return direction > outlet_cell ? no_cell : static_cast<std::uint8_t>(1U << direction);
}

/// Numbers the cells of a grid row by row, inside a border that is one cell wide. Every cell of the
/// grid then has eight neighbours, and no loop needs to test for the edges.
class PaddedGrid {
 public:
  /// Throws unless `count` cells make a grid of a permitted size with rows of `columns`.
  PaddedGrid(std::size_t count, std::size_t columns, bool periodic);

  [[nodiscard]] std::size_t rows() const { return rows_; }
  [[nodiscard]] std::size_t columns() const { return columns_; }
  [[nodiscard]] bool is_periodic() const { return !wrapped_.empty(); }
  [[nodiscard]] std::size_t padded_size() const { return (rows_ + 2) * (columns_ + 2); }

  /// On a periodic grid, the row and the column may be up to one period past its edges.
  [[nodiscard]] Index cell_at(std::size_t row, std::size_t column) const {
    if (row >= rows_) row -= rows_;
    if (column >= columns_) column -= columns_;
    return static_cast<Index>((row + 1) * (columns_ + 2) + column + 1);
  }

  /// Converts the index that a cell has in the grid without its border.
  [[nodiscard]] Index padded(std::size_t cell) const {
    return static_cast<Index>((cell / columns_ + 1) * (columns_ + 2) + cell % columns_ + 1);
  }

  [[nodiscard]] Index neighbour(Index cell, unsigned direction) const {
    const Index next = cell + offsets_[direction];
    return wrapped_.empty() ? next : wrapped_[next];
  }

  /// Names the row and the column of a cell, for an error message.
  [[nodiscard]] std::string describe(Index cell) const;

 private:
  std::size_t rows_;
  std::size_t columns_;
  std::array<Index, direction_count> offsets_{};
  std::vector<Index> wrapped_;  ///< On a periodic grid, this maps the border to the opposite edges.
};

/// Returns the length of a step in each direction, in units of the square root of a cell's area.
std::array<double, direction_count> step_lengths(const Grid& grid);

/// Tabulates A^exponent for each whole drainage area A up to `max_area`. The entry for 0 is 1.
std::vector<double> power_table(Index max_area, double exponent);

}  // namespace thalweg::drainage::detail
