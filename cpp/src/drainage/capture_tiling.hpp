// Cuts a lattice into tiles that fit in the cache and can be processed in parallel.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <vector>

#include "core/ticker.hpp"
#include "drainage/grid_lattice.hpp"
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
  std::vector<std::array<LocalIndex, direction_count>> neighbours;

  /// These are the distances to the neighbours in cells, followed by zero for `outlet_cell`.
  using Lengths = std::array<double, direction_count + 1>;
  std::vector<Lengths> lengths;  ///< A D8 grid has one entry for all its cells.
  bool is_d8 = false;

  [[nodiscard]] const Lengths& lengths_of(LocalIndex cell) const {
    return lengths[is_d8 ? 0 : cell];
  }

  bool operator==(const Stencil&) const = default;
};

/// The cells of one tile. The border cells of all tiles also have a global numbering, tile after
/// tile.
struct TileLayout {
  std::shared_ptr<const Stencil> stencil;
  std::vector<Index> cells;  ///< Each cell has this index in the lattice.
  Index first_border = 0;    ///< This is the global number of the first border cell.
  std::vector<Index> halo;   ///< These are the global numbers of the halo cells.
};

struct Tiling {
  std::vector<TileLayout> tiles;
  std::vector<Index> tile_of_border;

  /// Each colour is a group of tiles, no two of which touch the same cell.
  std::vector<std::vector<Index>> colours;
};

Tiling tile_grid(const GridLattice& cells, const std::array<double, direction_count>& lengths,
                 thalweg::detail::Ticker& ticker);
Tiling tile_points(const PointLattice& lattice, thalweg::detail::Ticker& ticker);

}  // namespace thalweg::drainage::detail
