// Streams and basins are read from routed directions, in memory that follows their own size.
#include <algorithm>
#include <array>
#include <cstdlib>
#include <string>
#include <utility>
#include <vector>

#include "core/check.hpp"
#include "flow/cells.hpp"

namespace thalweg::flow {
namespace {

/// Returns the cell to which a cell drains, or -1.
Index receiver_cell(std::span<const std::uint8_t> directions, Shape shape, Index cell) {
  if (!has_receiver(directions[cell])) return -1;
  const int k = direction_of(directions[cell]);
  const Index row = cell / shape.columns + row_step[k];
  const Index column = cell % shape.columns + column_step[k];
  return shape.contains(row, column) ? shape.cell(row, column) : -1;
}

/// This follows the sides of a basin's cells, with the basin on its right.
class OutlineTracer {
 public:
  OutlineTracer(std::span<const std::uint8_t> directions, Shape shape, Index outlet)
      : shape_(shape), states_(shape.size()) {
    std::vector<Index> pending{outlet};
    states_[outlet] = inside;
    while (!pending.empty()) {
      const auto [row, column] = std::div(pending.back(), shape.columns);
      pending.pop_back();
      for (int k = 0; k < 8; ++k) {
        if (!shape.contains(row + row_step[k], column + column_step[k])) continue;
        const Index other = shape.cell(row + row_step[k], column + column_step[k]);
        if (directions[other] != code_of(opposite(k)) || states_[other] != outside) continue;
        states_[other] = inside;
        pending.push_back(other);
      }
    }
  }

  Polygon trace(double bevel) {
    Polygon outline;
    for (Index row = 0; row < shape_.rows; ++row) {
      for (Index column = 0; column < shape_.columns; ++column) {
        if (states_[shape_.cell(row, column)] == inside && !is_inside(row - 1, column)) {
          outline.rings.push_back(trace_ring(row, column, bevel));
        }
      }
    }
    return outline;
  }

 private:
  static constexpr std::uint8_t outside = 0;
  static constexpr std::uint8_t inside = 1;
  static constexpr std::uint8_t top_traced = 2;

  /// Cells that touch at a corner are joined by a neck this wide, so that no ring touches itself.
  static constexpr double least_neck = 1.0 / 1024;

  [[nodiscard]] bool is_inside(Index row, Index column) const {
    return shape_.contains(row, column) && states_[shape_.cell(row, column)] != outside;
  }

  /// Starts eastward along the top of a cell.
  Polyline trace_ring(Index first_row, Index first_column, double bevel) {
    Polyline ring;
    const auto add = [&](double x, double y) {
      if (ring.size() > 0 && ring.x.back() == x && ring.y.back() == y) return;
      ring.x.push_back(x);
      ring.y.push_back(y);
    };
    Index row = first_row;
    Index column = first_column;
    int heading = 0;
    do {
      if (heading == 0) states_[shape_.cell(row, column)] = top_traced;
      const int left = (heading + 7) % 8;
      const double x = column + 0.5 + 0.5 * column_step[left];
      const double y = row + 0.5 + 0.5 * row_step[left];
      const bool is_ahead = is_inside(row + row_step[heading], column + column_step[heading]);
      const bool turns_left = is_inside(row + row_step[left], column + column_step[left]);
      if (turns_left || is_ahead) {
        row += row_step[turns_left ? left : heading];
        column += column_step[turns_left ? left : heading];
        if (!turns_left) continue;
      }
      const double cut = turns_left && !is_ahead ? std::max(bevel, least_neck) : bevel;
      add(x - cut * column_step[heading], y - cut * row_step[heading]);
      heading = (heading + (turns_left ? 6 : 2)) % 8;
      add(x + cut * column_step[heading], y + cut * row_step[heading]);
    } while (row != first_row || column != first_column || heading != 0);
    if (ring.x.front() == ring.x.back() && ring.y.front() == ring.y.back()) {
      ring.x.pop_back();
      ring.y.pop_back();
    }
    return ring;
  }

  Shape shape_;
  std::vector<std::uint8_t> states_;
};

}  // namespace

Part channels(std::span<const std::uint8_t> directions, std::span<const double> area,
              std::size_t columns, double min_area) {
  const Shape shape = shape_of(directions.size(), columns);
  require_one_for_each_cell("area", area.size(), shape);
  std::vector<Index> cells;
  for (Index cell = 0; cell < std::ssize(area); ++cell) {
    if (area[cell] >= min_area) cells.push_back(cell);
  }
  // The nodes to the north-west, west and south-west advance in step with the node itself.
  std::array<Index, 3> cursors{};
  const auto count = static_cast<Index>(cells.size());
  std::vector<Index> receiver(cells.size(), -1);
  for (Index node = 0; node < count; ++node) {
    const Index target = receiver_cell(directions, shape, cells[node]);
    if (target < 0) continue;
    const int down = row_step[direction_of(directions[cells[node]])];
    Index& cursor = cursors[down + 1];
    while (cursor < count && cells[cursor] < cells[node] + down * shape.columns - 1) ++cursor;
    for (Index other = cursor; other < count && cells[other] <= target; ++other) {
      if (cells[other] == target) receiver[node] = other;
    }
  }
  return {std::move(cells), Forest(std::move(receiver))};
}

Polygon basin_outline(std::span<const std::uint8_t> directions, std::size_t columns, Index outlet,
                      double bevel) {
  const Shape shape = shape_of(directions.size(), columns);
  detail::require_within("outlet", outlet, 0, static_cast<double>(shape.size()) - 1);
  detail::require_within("bevel", bevel, 0.0, 0.5);
  return OutlineTracer(directions, shape, outlet).trace(bevel);
}

}  // namespace thalweg::flow
