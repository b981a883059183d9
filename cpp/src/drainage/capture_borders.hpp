// The network as it is seen from outside the tiles: a forest on their border cells alone.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "drainage/d8.hpp"

namespace thalweg::drainage::detail {

/// A change in the drainage area that enters a tile at one of its border cells.
struct InflowChange {
  Index cell = 0;
  Index area = 0;
};

/// Each array has a value for every border cell, and a last one for the base level.
class TileBorders {
 public:
  explicit TileBorders(std::size_t count);

  std::vector<Index> receiver;  ///< A receiver in the same tile is stored as `base_level()`.
  /// The exit is the first cell on the flow path that lies in another tile.
  std::vector<Index> exit;
  std::vector<double> drop;  ///< Elevation falls by this much from the cell to its exit.
  std::vector<double> elevation;
  std::vector<Index> inflow;  ///< This area drains to the cell directly from other tiles.
  std::vector<Direction> direction;
  std::vector<std::uint8_t> donor_count;

  [[nodiscard]] Index base_level() const { return static_cast<Index>(exit.size()) - 1; }

  /// Adds each change to the inflow of its cell and of all the exits downstream.
  void propagate(std::span<const InflowChange> changes);

  /// Sums the drops from the base level up.
  void update_elevations();

 private:
  std::vector<Index> pending_area_;
  std::vector<Index> pending_donors_;
  std::vector<std::vector<double>> known_elevations_;  ///< Each task has its own scratch.
};

}  // namespace thalweg::drainage::detail
