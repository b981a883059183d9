// An unbounded sparse grid, which stores only the blocks of cells that a channel has touched.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <memory>
#include <span>
#include <unordered_map>

#include "core/check.hpp"
#include "core/ticker.hpp"
#include "geometry/point.hpp"
#include "thalweg/meander.hpp"

namespace thalweg::detail {

/// Throws if the grid around a box would pass the limit on cells.
void require_map(const Box& box, double cell_size);

/// Columns and rows count from 2^30 at the origin, and rows run northward.
template <class Cell>
class Canvas {
 public:
  explicit Canvas(double cell_size) : cell_size_(cell_size) {}

  /// Calls visit(cell) at least once for each cell whose centre lies between the banks.
  template <class Visit>
  void paint(const Polyline& line, std::span<const double> widths, double width,
             const Visit& visit) {
    Box box;
    for (std::size_t i = 0; i < line.size(); ++i) box = merged(box, around(at(line, i)));
    const double widest = widths.empty() ? width : std::ranges::max(widths);
    bounds_ = merged(bounds_, {box.low - Point{widest, widest}, box.high + Point{widest, widest}});
    require_map(bounds_, cell_size_);
    std::array<Point, 4> quad;
    const double scale = 1.0 / cell_size_;
    for (std::size_t i = 0; i < line.size(); ++i) {
      // The channel is drawn at least one cell wide, so that its trace has no gaps.
      const double half = greater(0.5 * scale * (widths.empty() ? width : widths[i]), 0.5);
      const Point centre = scale * at(line, i) + Point{origin - 0.5, origin - 0.5};
      const Point across = half * normal_at(line, i);
      quad = {quad[3], quad[2], centre - across, centre + across};
      if (i > 0) fill(quad, visit);
    }
  }

  [[nodiscard]] const Box& bounds() const { return bounds_; }

  /// Returns a grid that covers `box` with a margin of one cell.
  [[nodiscard]] Window window(const Box& box) const {
    require_map(box, cell_size_);
    const Point low{std::floor(box.low.x / cell_size_) - 1.0,
                    std::floor(box.low.y / cell_size_) - 1.0};
    const Point high{std::ceil(box.high.x / cell_size_) + 1.0,
                     std::ceil(box.high.y / cell_size_) + 1.0};
    return {low.x * cell_size_, high.y * cell_size_, cell_size_,
            static_cast<std::size_t>(high.y - low.y), static_cast<std::size_t>(high.x - low.x)};
  }

  /// Calls visit(index in the window, cell) for the cells of all the blocks.
  template <class Visit>
  void for_each_cell(const Window& window, const Visit& visit) const {
    const auto left = static_cast<std::size_t>(std::rint(window.left / cell_size_) + origin);
    const auto top = static_cast<std::size_t>(std::rint(window.top / cell_size_) + origin) - 1;
    for (const auto& [key, block] : blocks_) {
      for (std::size_t k = 0; k < side * side; ++k) {
        const std::size_t row = top - ((key >> 32U) * side + k / side);
        const std::size_t column = (key & 0xffffffffU) * side + k % side - left;
        if (row < window.rows && column < window.columns)
          visit(row * window.columns + column, (*block)[k]);
      }
    }
  }

  /// Calls combine(cell here, cell of `other`) for every cell in the blocks of `other`.
  template <class Combine>
  void merge(const Canvas& other, const Combine& combine) {
    bounds_ = merged(bounds_, other.bounds_);
    for (const auto& [key, block] : other.blocks_) {
      Block& target = block_at(key);
      for (std::size_t k = 0; k < target.size(); ++k) combine(target[k], (*block)[k]);
    }
  }

 private:
  static constexpr double origin = 0x1p30;
  static constexpr std::size_t side = 32;
  using Block = std::array<Cell, side * side>;

  Block& block_at(std::uint64_t key) {
    auto& [cached_key, block] = cache_[(key & 3U) | ((key >> 30U) & 12U)];
    if (block != nullptr && cached_key == key) return *block;
    std::unique_ptr<Block>& stored = blocks_[key];
    if (!stored) stored = std::make_unique<Block>();
    cached_key = key;
    return *(block = stored.get());
  }

  /// Visits the cells inside a quadrilateral, one scan line at a time.
  template <class Visit>
  void fill(const std::array<Point, 4>& quad, const Visit& visit) {
    Box box;
    std::array<double, 4> inverse_slopes{};
    for (std::size_t k = 0; k < 4; ++k) {
      box = merged(box, around(quad[k]));
      const Point edge = quad[(k + 1) % 4] - quad[k];
      inverse_slopes[k] = edge.y == 0.0 ? 0.0 : edge.x / edge.y;
    }
    const auto truncated = [](double position) {
      return static_cast<std::size_t>(static_cast<std::int64_t>(position));
    };
    for (std::size_t row = truncated(box.low.y) + 1; row <= truncated(box.high.y); ++row) {
      const auto y = static_cast<double>(static_cast<std::int64_t>(row));
      double first = box.high.x;
      double last = box.low.x;
      for (std::size_t k = 0; k < 4; ++k) {
        const bool crosses = (quad[k].y < y) != (quad[(k + 1) % 4].y < y);
        const double x = quad[k].x + (y - quad[k].y) * inverse_slopes[k];
        first = lesser(first, crosses ? x : first);
        last = greater(last, crosses ? x : last);
      }
      for (std::size_t column = truncated(first) + 1, end = truncated(last) + 1; column < end;) {
        Cell* const cells = &block_at(((row / side) << 32U) | (column / side))[row % side * side];
        for (const std::size_t stop = std::min(end, (column / side + 1) * side); column < stop;
             ++column)
          visit(cells[column % side]);
      }
    }
  }

  double cell_size_;
  Box bounds_;
  std::unordered_map<std::uint64_t, std::unique_ptr<Block>> blocks_;
  std::array<std::pair<std::uint64_t, Block*>, 16> cache_{};
};

/// Runs `stepper` to `years` and returns the final line. It calls observe(line, widths, time,
/// cutoffs) at the start, at the end, at each cutoff, and whenever a node may have moved `stride`
/// metres or `interval` years have passed. It calls before_step(time) with the time that the next
/// step will reach, or with `years` if there is none.
template <class Look, class Peek = void (*)(double)>
Polyline run_and_observe(
    meander::Stepper& stepper, double years, double stride, double interval, Ticker& ticker,
    const Look& observe, const Peek& before_step = [](double) {}) {
  const meander::State& state = stepper.state();
  require_within("the number of steps", years / stepper.time_step(), 0.0, meander::max_steps);
  double moved = stride;
  double observed_at = 0.0;
  for (;;) {
    const std::vector<meander::Cutoff> cutoffs = stepper.take_cutoffs();
    const double step = stepper.time_step();
    if (moved >= stride || state.time - observed_at >= interval || !cutoffs.empty()) {
      observe(state.line, state.widths, observed_at = state.time, cutoffs);
      moved = 0.0;
    }
    before_step(std::min(state.time + step, years));
    if (state.time + step > years) break;
    stepper.step();
    moved += step * stepper.fastest();
    ticker.set_fraction(state.time / years);
    ticker.tick(20 * state.line.size());
  }
  Polyline line = stepper.line_at(years);
  observe(line, stepper.widths_of(line), years, std::vector<meander::Cutoff>{});
  return line;
}

}  // namespace thalweg::detail
