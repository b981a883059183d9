// Finds the segments of a channel that may be nearest to the points of a small disc.
#pragma once

#include <cstddef>
#include <vector>

#include "geometry/point.hpp"

namespace thalweg::detail {

/// This is a hierarchy of boxes around runs of 8, 64, ... consecutive segments. Unlike a
/// SegmentIndex it needs no sorting and no copy of the line, which suits thousands of channels.
class ReachIndex {
 public:
  struct Candidate {
    std::size_t segment = 0;
    double squared_distance = 0.0;  ///< This is measured from the centre of the disc.
  };

  ReachIndex() = default;
  explicit ReachIndex(const Polyline& line);

  /// Lists, in downstream order, all segments that are nearest to some point of the disc and
  /// within `range` of it, and a few others. `line` must be the constructor's.
  void find(const Polyline& line, Point centre, double radius, double range,
            std::vector<Candidate>& found) const;

 private:
  struct Search;
  void descend(Search& search, std::size_t level, std::size_t parent) const;

  std::vector<std::vector<Box>> levels_;  ///< The smallest boxes come first.
};

}  // namespace thalweg::detail
