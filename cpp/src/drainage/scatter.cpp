#include "drainage/scatter.hpp"

#include "core/random.hpp"

namespace thalweg::drainage::detail {
namespace {

constexpr std::uint32_t cells_per_outlet = 4;

/// Whether the three cells on one side are missing, and the cell opposite is off the edge.
bool is_on_straight_reach(const Cells& cells, Index cell) {
  const auto is_missing = [&](Way direction) {
    return cells.way[cells.neighbour(cell, direction)] == missing;
  };
  for (Way outward = 0; outward < ways; outward += 2) {
    if (is_missing(outward) && is_missing(turned(outward, 1)) && is_missing(turned(outward, 7)) &&
        !is_missing(turned(outward, 2)) && !is_missing(turned(outward, 6)) &&
        !is_missing(opposite(outward))) {
      return !cells.is_on_edge(cells.neighbour(cell, opposite(outward)));
    }
  }
  return false;
}

bool is_centred(const Cells& cells, Index cell) {
  return cells.way[cell] == outlet || cells.is_on_edge(cell);
}

bool is_beside_centred(const Cells& cells, Index cell) {
  for (Way direction = 0; direction < ways; direction += 2) {
    if (is_centred(cells, cells.neighbour(cell, direction))) return true;
  }
  return false;
}

std::vector<std::uint32_t> points_in_each_cell(const Cells& cells, bool thins_outlets,
                                               thalweg::detail::Random& random) {
  std::vector<std::uint32_t> counts(cells.way.size());
  std::vector<Index> interior;
  std::size_t spare = 0;
  for (Index cell = 0; cell < cells.size(); ++cell) {
    if (cells.way[cell] == missing) continue;
    if (!is_centred(cells, cell)) {
      counts[cell] = is_beside_centred(cells, cell) ? 1 : 0;
      if (counts[cell] == 0) interior.push_back(cell);
    } else if (is_on_straight_reach(cells, cell)) {
      const bool is_kept =
          cells.way[cell] == outlet && (!thins_outlets || random.below(cells_per_outlet) == 0);
      counts[cell] = is_kept ? 1 : 0;
    } else {
      counts[cell] = 1;
    }
    spare += 1 - counts[cell];
  }
  for (Index cell = 0; interior.empty() && cell < cells.size(); ++cell) {
    counts[cell] = cells.way[cell] == missing ? 0 : 1;  // The mask is thin all over.
  }
  for (; spare > 0 && !interior.empty(); --spare) {
    ++counts[interior[random.below(static_cast<std::uint32_t>(interior.size()))]];
  }
  return counts;
}

}  // namespace

ScatteredPoints scatter_points(const Cells& cells, bool thins_outlets, std::uint64_t seed) {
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
