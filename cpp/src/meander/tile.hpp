// A stretch of channel short enough that all the passes over it stay in the first-level cache.
#pragma once

#include <array>
#include <cstddef>

namespace thalweg::detail {

struct Tile {
  static constexpr std::size_t max_nodes = 256;

  /// The most nodes that a rate law may look at on each side.
  static constexpr std::size_t max_halo = 64;

  /// With room to round a count up to whole vectors.
  using Values = std::array<double, max_nodes + 2 * max_halo + 16>;

  std::size_t begin = 0;  ///< The first node, which is entry `halo` of the geometry.
  std::size_t count = 0;
  std::size_t halo = 0;

  // Geometry, for the nodes and their halo.
  alignas(64) Values length{};  ///< Of the segment that arrives at the node.
  alignas(64) Values curvature{};
  alignas(64) Values normal_x{};  ///< The unit vector to the left.
  alignas(64) Values normal_y{};

  // Rates, for the nodes alone. `nominal` begins one node earlier.
  alignas(64) Values nominal{};
  alignas(64) Values adjusted{};
};

}  // namespace thalweg::detail
