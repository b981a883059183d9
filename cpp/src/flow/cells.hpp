// The steps of flow routing share the layout of a grid, its eight directions and its tiles.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>

#include "thalweg/flow.hpp"

namespace thalweg::flow {

/// Direction k has the ESRI code 2^k, and makes these steps down and to the right.
inline constexpr std::array<int, 8> row_step{0, 1, 1, 1, 0, -1, -1, -1};
inline constexpr std::array<int, 8> column_step{1, 1, 0, -1, -1, -1, 0, 1};

/// A tie between directions goes to the first in this list, and so to a side before a corner.
inline constexpr std::array<int, 8> sides_first{0, 2, 4, 6, 1, 3, 5, 7};

constexpr std::uint8_t code_of(int direction) {
  return static_cast<std::uint8_t>(1U << static_cast<unsigned>(direction));
}
constexpr int direction_of(std::uint8_t code) { return std::countr_zero(code); }
constexpr int opposite(int direction) { return (direction + 4) % 8; }
constexpr bool has_receiver(std::uint8_t code) { return code != 0 && code != no_cell; }

/// Until it is given a direction, a cell with no lower neighbour has this code.
inline constexpr std::uint8_t on_flat = 3;

/// Cells are numbered row by row.
struct Shape {
  Index rows = 0;
  Index columns = 0;

  [[nodiscard]] std::size_t size() const { return static_cast<std::size_t>(rows) * columns; }
  [[nodiscard]] Index cell(Index row, Index column) const { return row * columns + column; }

  [[nodiscard]] bool contains(Index row, Index column) const {
    return row >= 0 && row < rows && column >= 0 && column < columns;
  }

  /// Returns the difference of cell numbers in each direction.
  [[nodiscard]] std::array<Index, 8> offsets() const {
    std::array<Index, 8> differences{};
    for (int k = 0; k < 8; ++k) differences[k] = cell(row_step[k], column_step[k]);
    return differences;
  }
};

/// Checks that `cells` make whole rows, within the limit.
Shape shape_of(std::size_t cells, std::size_t columns);

void require_one_for_each_cell(const char* name, std::size_t size, Shape shape);

/// A tile is a rectangle of cells that is small enough to be solved within the cache.
struct Tile {
  Index top = 0;
  Index left = 0;
  Shape shape;
};

/// Tiles depend on the grid alone, so results don't depend on the number of threads.
class Tiling {
 public:
  static constexpr Index tile_rows = 128;
  static constexpr Index tile_columns = 256;

  explicit Tiling(Shape shape)
      : shape_(shape),
        tiles_{(shape.rows + tile_rows - 1) / tile_rows,
               (shape.columns + tile_columns - 1) / tile_columns} {}

  [[nodiscard]] std::size_t size() const { return tiles_.size(); }

  [[nodiscard]] Tile operator[](std::size_t index) const {
    const Index top = static_cast<Index>(index) / tiles_.columns * tile_rows;
    const Index left = static_cast<Index>(index) % tiles_.columns * tile_columns;
    return {
        top,
        left,
        {std::min(tile_rows, shape_.rows - top), std::min(tile_columns, shape_.columns - left)}};
  }

  [[nodiscard]] std::size_t tile_at(Index row, Index column) const {
    return tiles_.cell(row / tile_rows, column / tile_columns);
  }

 private:
  Shape shape_;
  Shape tiles_;
};

/// Calls visit(row, column) once for each cell on the edge of a rectangle.
template <class Visit>
void for_each_on_edge(Shape shape, const Visit& visit) {
  for (Index row = 0; row < shape.rows; ++row) {
    const bool is_whole = row == 0 || row + 1 == shape.rows;
    const Index stride = is_whole ? 1 : std::max(1, shape.columns - 1);
    for (Index column = 0; column < shape.columns; column += stride) visit(row, column);
  }
}

/// A strip is some whole rows, which make one task.
class Strips {
 public:
  explicit Strips(Shape shape)
      : rows_(shape.rows), height_(std::max(1, 131072 / std::max(1, shape.columns))) {}

  [[nodiscard]] std::size_t size() const { return (rows_ + height_ - 1) / height_; }
  [[nodiscard]] Index top(std::size_t strip) const {
    return std::min(rows_, static_cast<Index>(strip) * height_);
  }

 private:
  Index rows_;
  Index height_;
};

/// Returns a cell's width or height in one row.
inline double in_row(const std::vector<double>& sizes, Index row) {
  return sizes[sizes.size() == 1 ? 0 : row];
}

}  // namespace thalweg::flow
