#include "drainage/capture_tiling.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>
#include <utility>

#include "core/memory.hpp"

namespace thalweg::drainage::detail {
namespace {

using thalweg::detail::Ticker;

/// Smaller tiles spend more on their borders, and larger ones on searching cells that are at rest.
constexpr std::size_t tile_side = 32;
constexpr std::size_t tiles_per_task = 32;

/// Builds the Tiling of a lattice whose cells have been sorted into groups.
template <class Lattice>
class Tiler {
 public:
  Tiler(const Lattice& lattice, std::vector<std::vector<Index>> groups)
      : lattice_(&lattice),
        tile_of_(thalweg::detail::large_vector<Index>(lattice.flow_direction.size(), -1)),
        local_index_(thalweg::detail::large_vector<LocalIndex>(lattice.flow_direction.size())) {
    for (std::vector<Index>& cells : groups) {
      if (!cells.empty()) tiling_.tiles.push_back({nullptr, std::move(cells), 0, {}});
    }
    border_sizes_.resize(tiling_.tiles.size());
  }

  /// add_lengths(cells, stencil) fills in the geometry of a stencil.
  template <class AddLengths>
  Tiling run(const AddLengths& add_lengths, Ticker& ticker) {
    for_each_tile(ticker, [&](std::size_t tile) {
      for (const Index cell : tiling_.tiles[tile].cells) tile_of_[cell] = static_cast<Index>(tile);
    });
    for_each_tile(ticker, [&](std::size_t tile) { number_cells(tile); });
    for (std::size_t tile = 0; tile < tiling_.tiles.size(); ++tile) {
      std::vector<Index>& owners = tiling_.tile_of_border;
      tiling_.tiles[tile].first_border = static_cast<Index>(owners.size());
      owners.insert(owners.end(), border_sizes_[tile], static_cast<Index>(tile));
    }
    for_each_tile(ticker, [&](std::size_t tile) {
      Stencil stencil = connect(tile);
      add_lengths(tiling_.tiles[tile].cells, stencil);
      const bool is_repeated =
          tile % tiles_per_task > 0 && *tiling_.tiles[tile - 1].stencil == stencil;
      tiling_.tiles[tile].stencil = is_repeated ? tiling_.tiles[tile - 1].stencil
                                                : std::make_shared<Stencil>(std::move(stencil));
    });
    colour();
    return std::move(tiling_);
  }

 private:
  template <class Work>
  void for_each_tile(Ticker& ticker, const Work& work) const {
    const std::size_t count = tiling_.tiles.size();
    ticker.parallel_for(
        (count + tiles_per_task - 1) / tiles_per_task, [&](std::size_t task, Ticker&) {
          const std::size_t first = task * tiles_per_task;
          for (std::size_t k = first; k < std::min(first + tiles_per_task, count); ++k) work(k);
        });
  }

  [[nodiscard]] bool is_in_other_tile(Index cell, std::size_t tile) const {
    const auto this_tile = static_cast<Index>(tile);
    return tile_of_[cell] >= 0 && tile_of_[cell] != this_tile;
  }

  /// Numbers the border cells of a tile before its interior ones, and keeps the order within each.
  void number_cells(std::size_t tile) {
    std::vector<Index>& cells = tiling_.tiles[tile].cells;
    std::vector<Index> interior;
    interior.reserve(cells.size());
    LocalIndex border_size = 0;
    for (const Index cell : cells) {
      bool is_on_border = false;
      for (Direction direction = 0; direction < direction_count; ++direction) {
        is_on_border |= is_in_other_tile(lattice_->neighbour(cell, direction), tile);
      }
      if (is_on_border) {
        cells[border_size++] = cell;
      } else {
        interior.push_back(cell);
      }
    }
    std::ranges::copy(interior, cells.begin() + border_size);
    border_sizes_[tile] = border_size;
    for (std::size_t k = 0; k < cells.size(); ++k)
      local_index_[cells[k]] = static_cast<LocalIndex>(k);
  }

  [[nodiscard]] Index border_number(Index cell) const {
    return tiling_.tiles[tile_of_[cell]].first_border + local_index_[cell];
  }

  Stencil connect(std::size_t tile) {
    TileLayout& layout = tiling_.tiles[tile];
    const auto is_in_halo = [&](Index cell) { return is_in_other_tile(cell, tile); };
    std::vector<Index> halo;
    for (LocalIndex k = 0; k < border_sizes_[tile]; ++k) {
      for (Direction direction = 0; direction < direction_count; ++direction) {
        const Index other = lattice_->neighbour(layout.cells[k], direction);
        if (is_in_halo(other)) halo.push_back(border_number(other));
      }
    }
    std::ranges::sort(halo);
    // NOLINTNEXTLINE(modernize-use-ranges): Clang 14 can't compile a subrange.
    layout.halo.assign(halo.begin(), std::unique(halo.begin(), halo.end()));

    Stencil stencil;
    stencil.border_size = border_sizes_[tile];
    stencil.cell_count = static_cast<LocalIndex>(layout.cells.size());
    stencil.missing_slot = static_cast<LocalIndex>(layout.cells.size() + layout.halo.size());
    const auto slot_of = [&](Index cell) {
      if (!is_in_halo(cell)) return tile_of_[cell] < 0 ? stencil.missing_slot : local_index_[cell];
      const auto found = std::ranges::lower_bound(layout.halo, border_number(cell));
      return static_cast<LocalIndex>(stencil.cell_count + (found - layout.halo.begin()));
    };
    stencil.neighbours.resize(layout.cells.size());
    for (std::size_t k = 0; k < layout.cells.size(); ++k) {
      for (Direction direction = 0; direction < direction_count; ++direction) {
        stencil.neighbours[k][direction] = slot_of(lattice_->neighbour(layout.cells[k], direction));
      }
    }
    return stencil;
  }

  /// Colours the tiles greedily. Each border cell keeps a bit set of the colours of the tiles that
  /// touch it.
  void colour() {
    std::vector<std::uint64_t> colours_at(tiling_.tile_of_border.size());
    for (std::size_t tile = 0; tile < tiling_.tiles.size(); ++tile) {
      const TileLayout& layout = tiling_.tiles[tile];
      std::vector<Index> touched = layout.halo;
      for (LocalIndex k = 0; k < border_sizes_[tile]; ++k)
        touched.push_back(layout.first_border + k);
      std::uint64_t taken = 0;
      for (const Index cell : touched) taken |= colours_at[cell];
      auto colour = static_cast<std::size_t>(std::countr_one(taken));
      if (colour < 64) {
        for (const Index cell : touched) colours_at[cell] |= std::uint64_t{1} << colour;
      } else {
        colour = std::max(colour, tiling_.colours.size());  // The tile gets a colour to itself.
      }
      tiling_.colours.resize(std::max(tiling_.colours.size(), colour + 1));
      tiling_.colours[colour].push_back(static_cast<Index>(tile));
    }
  }

  const Lattice* lattice_;
  std::vector<Index> tile_of_;
  std::vector<LocalIndex> local_index_;
  std::vector<LocalIndex> border_sizes_;
  Tiling tiling_;
};

}  // namespace

Tiling tile_grid(const GridLattice& cells, const std::array<double, direction_count>& lengths,
                 Ticker& ticker) {
  // A narrow grid gets long tiles, with as many cells as square ones.
  const std::size_t width =
      std::min(cells.columns(), tile_side * tile_side / std::min(cells.rows(), tile_side));
  const std::size_t height = tile_side * tile_side / width;
  const std::size_t across = (cells.columns() + width - 1) / width;
  const std::size_t bands = (cells.rows() + height - 1) / height;
  std::vector<std::vector<Index>> groups(across * bands);
  ticker.parallel_for(bands, [&](std::size_t band, Ticker&) {
    for (std::size_t k = 0; k < across; ++k) {
      std::vector<Index>& group = groups[band * across + k];
      const auto count = static_cast<Index>(std::min(width, cells.columns() - k * width));
      for (std::size_t row = band * height; row < std::min(cells.rows(), (band + 1) * height);
           ++row) {
        const Index first = cells.padded(row * cells.columns() + k * width);
        for (Index cell = first; cell < first + count; ++cell) {
          if (cells.flow_direction[cell] != missing_cell) group.push_back(cell);
        }
      }
    }
  });
  const auto add_lengths = [&](const std::vector<Index>&, Stencil& stencil) {
    std::ranges::copy(lengths, stencil.lengths.emplace_back().begin());
    stencil.is_d8 = true;
  };
  return Tiler(cells, std::move(groups)).run(add_lengths, ticker);
}

Tiling tile_points(const PointLattice& lattice, Ticker& ticker) {
  const std::span<const Point> points = lattice.points();
  std::vector<std::vector<Index>> groups;
  std::map<std::pair<double, double>, std::size_t> group_in_square;
  for (Index k = 0; k < std::ssize(points); ++k) {
    const std::pair square(std::floor(points[k].y / tile_side),
                           std::floor(points[k].x / tile_side));
    std::size_t& group = group_in_square.try_emplace(square, groups.size()).first->second;
    // A crowded square is split, so that a LocalIndex can count the cells and the halo.
    if (group == groups.size() || groups[group].size() == 4 * tile_side * tile_side) {
      group = groups.size();
      groups.emplace_back();
    }
    groups[group].push_back(k);
    ticker.tick(5);
  }
  const auto add_lengths = [&](const std::vector<Index>& cells, Stencil& stencil) {
    for (const Index cell : cells) {
      Stencil::Lengths& lengths = stencil.lengths.emplace_back();
      for (Direction direction = 0; direction < direction_count; ++direction) {
        const Index other = lattice.neighbour(cell, direction);
        lengths[direction] = lattice.flow_direction[other] == missing_cell
                                 ? 1.0
                                 : norm(points[other] - points[cell]);
      }
    }
  };
  return Tiler(lattice, std::move(groups)).run(add_lengths, ticker);
}

}  // namespace thalweg::drainage::detail
