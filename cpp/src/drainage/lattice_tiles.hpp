// Cuts a lattice into tiles that fit in the cache and can be worked on side by side.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <vector>

#include "core/ticker.hpp"
#include "drainage/cells.hpp"
#include "drainage/point_lattice.hpp"

namespace thalweg::drainage::detail {

/// Numbers the cells of one tile: first its border, then its interior, then its halo, which is the
/// ring of other tiles' cells around it, and last one slot that stands for every missing cell.
using LocalIndex = std::uint16_t;

/// The neighbours of each cell of a tile. Tiles of one shape share it.
struct Stencil {
  LocalIndex border_size = 0;
  LocalIndex cell_count = 0;
  LocalIndex missing_slot = 0;
  std::vector<std::array<LocalIndex, ways>> neighbours;

  /// The distance to each neighbour in cells, and then zero for the direction `outlet`.
  using Lengths = std::array<double, ways + 1>;
  std::vector<Lengths> lengths;  ///< A D8 grid has one entry for all its cells.
  bool is_d8 = false;

  [[nodiscard]] const Lengths& lengths_of(LocalIndex cell) const {
    return lengths[is_d8 ? 0 : cell];
  }

  bool operator==(const Stencil&) const = default;
};

/// The border cells of all tiles are also numbered together, tile after tile.
struct TileLayout {
  std::shared_ptr<const Stencil> stencil;
  std::vector<Index> cells;  ///< The lattice's index of each cell.
  Index first_border = 0;    ///< The common number of the first border cell.
  std::vector<Index> halo;   ///< The common number of each halo cell.
};

struct Tiling {
  std::vector<TileLayout> tiles;
  std::vector<Index> tile_of_border;

  /// Groups of tiles. No two tiles of one colour touch the same cell.
  std::vector<std::vector<Index>> colours;
};

Tiling tile_grid(const Cells& cells, const std::array<double, ways>& lengths,
                 thalweg::detail::Ticker& ticker);
Tiling tile_points(const PointLattice& lattice, thalweg::detail::Ticker& ticker);

}  // namespace thalweg::drainage::detail
