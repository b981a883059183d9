// Most cells of a D8 grid lie on hillslopes and drain only a few others. Their counts and Strahler
// orders are found with vector instructions, and only the channels need to be sorted.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "thalweg/network.hpp"

namespace thalweg::detail {

/// This divides the nodes of a grid's forest into solved hillslopes and the channels below them.
struct D8Hillslopes {
  // A node's byte has its Strahler order in the top three bits and the number of cells that it
  // drains in the other five, so that the greater of two bytes has the higher order.
  static constexpr std::uint8_t count_bits = 0x1F;
  static constexpr std::uint8_t order_bits = 0xE0;
  static constexpr std::uint8_t order_unit = 0x20;

  std::vector<std::uint8_t> bytes;  ///< Each node has one, which means nothing in a channel.

  std::vector<Index> channel_nodes;  ///< These are the nodes that aren't solved, in rising order.
  Forest channels;                   ///< Its receivers are numbered within `channel_nodes`.

  /// Each channel node drains this many cells, with itself, other than through channels.
  std::vector<std::uint8_t> inflow_counts;

  /// This is twice the highest order of a channel node's solved donors, plus 1 if two have that
  /// order or there are none.
  std::vector<std::uint8_t> inflow_states;

  /// Makes a forest that keeps its hillslopes. They have shown that it has no cycle, so its nodes
  /// aren't sorted until their order is asked for.
  static Forest forest_with(std::vector<Index> receiver, D8Hillslopes hillslopes);

  /// Returns the hillslopes that a forest keeps, or null.
  static const D8Hillslopes* of(const Forest& forest);
};

/// Solves the hillslopes of a grid whose edges aren't periodic, with a node for
/// every cell. Returns nothing if there is a cycle, or if the grid is too narrow to gain by it.
std::optional<D8Hillslopes> solve_d8_hillslopes(std::span<const std::uint8_t> codes,
                                                std::size_t columns);

}  // namespace thalweg::detail
