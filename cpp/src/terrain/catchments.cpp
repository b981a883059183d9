#include "terrain/catchments.hpp"

#include <array>
#include <bit>
#include <utility>

#include "core/batches.hpp"
#include "core/memory.hpp"

namespace thalweg::detail {
namespace {

/// A direction indexes BasinGrid::offsets, or has this value on a floor, in a pit and outside.
constexpr std::uint8_t no_direction = 8;

void find_receivers(const Layer& heights, const BasinGrid& grid, const Floors& floors,
                    std::uint32_t key, std::vector<std::uint8_t>& direction, Ticker& ticker) {
  grid.for_cells(ticker, [z = heights.data(), in = grid.inside.data(), key, out = direction.data(),
                          clearance = floors.clearance.data(), down = grid.columns()](Index i) {
    const float diagonal = 0.72F + 0.25F * white_noise(i, key);
    float steepest = 0.0F;
    Index best = no_direction;
    const auto offer = [&](Index k, Index step, float weight) {
      const float slope = weight * in[i + step] * (z[i] - z[i + step]);
      best = slope > steepest ? k : best;
      steepest = slope > steepest ? slope : steepest;
    };
    offer(0, 1, 1.0F);
    offer(1, down + 1, diagonal);
    offer(2, down, 1.0F);
    offer(3, down - 1, diagonal);
    offer(4, -1, 1.0F);
    offer(5, -down - 1, diagonal);
    offer(6, -down, 1.0F);
    offer(7, 1 - down, diagonal);
    out[i] = static_cast<std::uint8_t>(in[i] * clearance[i] > 0.0F ? best : no_direction);
  });
}

/// Sets bit k of a cell if the neighbour that is opposite to direction k drains into it.
void find_donors(const std::vector<std::uint8_t>& direction, const BasinGrid& grid,
                 std::vector<std::uint8_t>& donors, Ticker& ticker) {
  grid.for_cells(
      ticker, [to = direction.data(), out = donors.data(), down = grid.columns()](Index i) {
        const auto from = [&](Index step, unsigned k) { return to[i - step] == k ? 1U << k : 0U; };
        out[i] = static_cast<std::uint8_t>(from(1, 0) | from(down + 1, 1) | from(down, 2) |
                                           from(down - 1, 3) | from(-1, 4) | from(-down - 1, 5) |
                                           from(-down, 6) | from(1 - down, 7));
      });
}

}  // namespace

Catchments::Catchments(const Layer& heights, const BasinGrid& grid, const Floors& floors,
                       std::uint32_t key, Ticker& ticker)
    : grid_(&grid),
      direction_(large_vector(heights.size(), no_direction)),
      donors_(large_vector<std::uint8_t>(heights.size())) {
  find_receivers(heights, grid, floors, key, direction_, ticker);
  find_donors(direction_, grid, donors_, ticker);
}

void Catchments::for_each(const std::function<void(std::span<const DrainingCell>)>& visit,
                          Ticker& ticker) const {
  const std::array<Index, 8> offsets = grid_->offsets();
  // Each task lists the catchments whose outlets are in its part of the grid.
  for_batches(direction_.size(), 16'384, ticker, [&](std::size_t begin, std::size_t end) {
    std::vector<DrainingCell> cells;
    cells.reserve(2 * (end - begin));
    for (auto cell = static_cast<Index>(begin); std::cmp_less(cell, end); ++cell) {
      if (direction_[cell] == no_direction && grid_->inside[cell] > 0.0F) cells.push_back({cell});
    }
    const std::size_t outlets = cells.size();
    for (Index n = 0; n < std::ssize(cells); ++n) {
      const Index cell = cells[n].cell;
      for (unsigned bits = donors_[cell]; bits != 0; bits &= bits - 1) {
        const int direction = std::countr_zero(bits);
        cells.push_back({cell - offsets[direction], n, 1.0F, direction % 2 == 1});
      }
    }
    for (std::size_t n = cells.size(); n-- > outlets;)
      cells[cells[n].receiver].area += cells[n].area;
    visit(cells);
  });
}

}  // namespace thalweg::detail
