// Surveyed lines, with their gaps, braids and mixed directions, are assembled into a Network.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "thalweg/geometry.hpp"
#include "thalweg/network.hpp"

namespace thalweg {

/// Linework is a set of digitised streams, with what is known about their flow.
struct Linework {
  /// The points of every line may be known to run downstream or upstream.
  enum class Direction : std::uint8_t { unknown, downstream, upstream };

  Polyline points;                    ///< These are the points of all lines, in metres.
  std::vector<std::int64_t> offsets;  ///< Line k is the points from offsets[k] to offsets[k + 1].
  Direction direction = Direction::unknown;  ///< If unknown, it is inferred.

  /// This is empty, or has a flag for each line that isn't zero on the minor branch of a
  /// divergence.
  std::vector<std::uint8_t> minor;

  /// This is empty, or has a value for each point that rises downstream, such as drainage area. An
  /// unknown value is NaN.
  std::vector<double> rank;

  /// Each of these points, if there are any, makes the nearest end of a line an outlet.
  Polyline outlets;

  /// Gaps up to this width are closed, in metres. The default is 10 m or 5% of the median line's
  /// length, whichever is less.
  std::optional<double> snap;
};

/// An assembly is the network that some lines make, and a report of what was changed.
struct Assembly {
  Network network;            ///< It has no loops, and all of it drains to outlets.
  std::vector<Index> origin;  ///< Each node is at or beside the given point with this index.

  /// If an outlet can't be told, these are its likeliest positions, and the network is empty.
  Polyline candidates;

  std::size_t reversed_lines = 0;   ///< These lines were drawn against the flow.
  std::size_t duplicate_lines = 0;  ///< These lines repeat others or have no length.
  std::size_t snapped_ends = 0;     ///< These ends were moved to close gaps.
  double widest_snap = 0.0;         ///< This is the widest gap that was closed, in metres.
  std::size_t dropped_lines = 0;    ///< These side channels were dropped, whole or in part.
  double dropped_length = 0.0;      ///< This is the length that was dropped, in metres.
  std::size_t outlets_by_rank = 0;  ///< These outlets were chosen by their rank.
  std::size_t outlets_by_vote = 0;  ///< These outlets were chosen because most lines point to them.

  /// This is the narrowest gap left between unconnected parts, in metres, if it is at most ten
  /// times the snapping distance.
  std::optional<double> near_miss;
};

/// Closes gaps, finds the outlets, turns every line downstream and cuts the loops of braids.
/// @param lines The lines, and what is known about their flow.
/// @param progress An optional callback, which may cancel.
/// @return The network and a report, or the candidates for an outlet that can't be told.
Assembly assemble(const Linework& lines, const Progress& progress = {});

}  // namespace thalweg
