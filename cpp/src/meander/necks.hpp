// Finds the places where a channel comes back near itself.
//
// Two segments with n whole segments between them form a neck if the gap between them is below both
// the cutoff distance and n spacing / 4. The second bound tells a loop from neighbours along the
// channel, and still catches every crossing.
//
// The search descends a binary tree over runs of consecutive segments. A pair of runs is dropped if
// their boxes are far apart, or if they join and all their segments head the same way. A river
// leaves a bounded number of pairs for each run, so the cost is O(n).
#pragma once

#include <cstddef>
#include <vector>

#include "geometry/point.hpp"
#include "thalweg/geometry.hpp"

namespace thalweg::detail {

/// A neck lies between a place on segment `upstream` and one on segment `downstream`.
struct Neck {
  std::size_t upstream = 0;
  std::size_t downstream = 0;  ///< Past the line's end if the neck spans a periodic seam.
  Approach approach;
};

class NeckFinder {
 public:
  NeckFinder(double spacing, bool periodic) : spacing_(spacing), periodic_(periodic) {}

  /// The necks narrower than `distance`. A tangle can have O(n^2), so it stops after about `most`.
  const std::vector<Neck>& find(const Polyline& line, double distance, std::size_t most);

 private:
  struct Run {
    Box points;
    Box steps;  ///< Around the segments as vectors.
  };

  /// Runs `upstream` and `downstream` of one level of the tree.
  struct Pair {
    std::size_t upstream;
    std::size_t downstream;
  };

  void build(const Polyline& line);
  void descend(const Polyline& line, bool across_seam);
  void compare(const Polyline& line, Pair leaves, bool across_seam);

  double spacing_;
  bool periodic_;
  double distance_ = 0.0;
  double longest_ = 0.0;
  std::size_t most_ = 0;
  std::vector<std::vector<Run>> levels_;
  std::size_t height_ = 0;
  std::vector<Neck> necks_;
};

}  // namespace thalweg::detail
