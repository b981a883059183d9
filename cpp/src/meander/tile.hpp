// A stretch of channel short enough that all the passes over it stay in the first-level cache.
#pragma once

#include <array>
#include <cstddef>

namespace thalweg::detail {

struct Tile {
  static constexpr std::size_t max_nodes = 256;

  /// A rate law may read at most this many nodes on each side.
  static constexpr std::size_t max_halo = 64;

  /// The padding lets a count be rounded up to whole SIMD vectors.
  using Values = std::array<double, max_nodes + 2 * max_halo + 16>;

  /// The tile starts at this node of the line, which is entry `halo` of the geometry.
  std::size_t begin = 0;
  std::size_t count = 0;
  std::size_t halo = 0;

  // The geometry covers the nodes and their halo. A length belongs to the segment that arrives at
  // the node, and the unit normal points to the left.
  alignas(64) Values length{};
  alignas(64) Values curvature{};
  alignas(64) Values normal_x{};
  alignas(64) Values normal_y{};

  // The rates have no halo, except that `nominal` begins one node earlier.
  alignas(64) Values nominal{};
  alignas(64) Values adjusted{};
};

}  // namespace thalweg::detail
