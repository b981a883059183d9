#include "drainage/grow_scatter.hpp"

#include "core/random.hpp"

namespace thalweg::drainage::detail {
namespace {

constexpr std::uint32_t cells_per_outlet = 4;

/// Returns whether a cell is on a straight part of the mask's edge: the three neighbours on one
/// side are missing, and the neighbour on the other side is not on the edge.
bool is_on_straight_edge(const GridLattice& cells, Index cell) {
  const auto is_missing = [&](Direction direction) {
    return cells.flow_direction[cells.neighbour(cell, direction)] == missing_cell;
  };
  for (Direction outward = 0; outward < direction_count; outward += 2) {
    if (is_missing(outward) && is_missing(rotated(outward, 1)) && is_missing(rotated(outward, 7)) &&
        !is_missing(rotated(outward, 2)) && !is_missing(rotated(outward, 6)) &&
        !is_missing(opposite(outward))) {
      return !cells.is_on_edge(cells.neighbour(cell, opposite(outward)));
    }
  }
  return false;
}

/// Returns whether a cell's point lies at its centre, and not at a random position.
bool is_centred(const GridLattice& cells, Index cell) {
  return cells.flow_direction[cell] == outlet_cell || cells.is_on_edge(cell);
}

bool is_beside_centred(const GridLattice& cells, Index cell) {
  for (Direction direction = 0; direction < direction_count; direction += 2) {
    if (is_centred(cells, cells.neighbour(cell, direction))) return true;
  }
  return false;
}

std::vector<std::uint32_t> points_in_each_cell(const GridLattice& cells, bool thins_outlets,
                                               thalweg::detail::Random& random) {
  std::vector<std::uint32_t> counts(cells.flow_direction.size());
  std::vector<Index> interior;
  std::size_t unplaced_points = 0;
  for (Index cell = 0; cell < cells.size(); ++cell) {
    if (cells.flow_direction[cell] == missing_cell) continue;
    if (!is_centred(cells, cell)) {
      counts[cell] = is_beside_centred(cells, cell) ? 1 : 0;
      if (counts[cell] == 0) interior.push_back(cell);
    } else if (is_on_straight_edge(cells, cell)) {
      const bool is_kept = cells.flow_direction[cell] == outlet_cell &&
                           (!thins_outlets || random.below(cells_per_outlet) == 0);
      counts[cell] = is_kept ? 1 : 0;
    } else {
      counts[cell] = 1;
    }
    unplaced_points += 1 - counts[cell];
  }
  for (Index cell = 0; interior.empty() && cell < cells.size(); ++cell) {
    counts[cell] = cells.flow_direction[cell] == missing_cell ? 0 : 1;  // The mask has no interior.
  }
  for (; unplaced_points > 0 && !interior.empty(); --unplaced_points) {
    ++counts[interior[random.below(static_cast<std::uint32_t>(interior.size()))]];
  }
  return counts;
}

}  // namespace

ScatteredPoints scatter_points(const GridLattice& cells, bool thins_outlets, std::uint64_t seed) {
  thalweg::detail::Random random(seed, 1);
  const std::vector<std::uint32_t> counts = points_in_each_cell(cells, thins_outlets, random);
  ScatteredPoints result;
  for (std::size_t row = 0; row < cells.rows(); ++row) {
    for (std::size_t column = 0; column < cells.columns(); ++column) {
      const Index cell = cells.padded(row * cells.columns() + column);
      const auto offset = [&] { return is_centred(cells, cell) ? 0.5 : random.uniform(); };
      for (std::uint32_t k = 0; k < counts[cell]; ++k) {
        result.points.push_back(
            {static_cast<double>(column) + offset(), static_cast<double>(row) + offset()});
        result.cells.push_back(cell);
      }
    }
  }
  return result;
}

}  // namespace thalweg::drainage::detail
