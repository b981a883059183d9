// From surveyed lines, with their gaps, braids and mixed directions, to a Network.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "thalweg/geometry.hpp"
#include "thalweg/network.hpp"

namespace thalweg {

struct Linework {
  enum class Direction : std::uint8_t { unknown, downstream, upstream };

  Polyline points;
  std::vector<std::int64_t> offsets;  ///< Line k is the points from offsets[k] to offsets[k + 1].
  Direction direction = Direction::unknown;

  /// Optional, for each line: not zero where it is the lesser way out of a divergence.
  std::vector<std::uint8_t> minor;

  /// Optional, for each point: a value that rises downstream, such as area, or NaN.
  std::vector<double> rank;

  /// Optional places, each of which makes the nearest end of a line an outlet.
  Polyline outlets;

  /// The widest gap to close. Unless set, 10 m or 5% of the median line, whichever is less.
  std::optional<double> snap;
};

struct Assembly {
  Network network;
  std::vector<Index> origin;  ///< For each node, one of the given points at or beside it.

  /// If an outlet can't be told, the likeliest places for it. The network is then empty.
  Polyline candidates;

  std::size_t reversed_lines = 0;
  std::size_t duplicate_lines = 0;
  std::size_t snapped_ends = 0;
  double widest_snap = 0.0;
  std::size_t dropped_lines = 0;  ///< Side channels, whole or in part.
  double dropped_length = 0.0;
  std::size_t outlets_by_rank = 0;
  std::size_t outlets_by_vote = 0;  ///< Those to which most lines point.
  std::optional<double> near_miss;  ///< The narrowest gap left between pieces, up to ten snaps.
};

Assembly assemble(const Linework& lines, const Progress& progress = {});

}  // namespace thalweg
