// Finds the necks of a channel, where it comes close to itself.
//
// Two segments with n whole segments between them form a neck if the gap between them is below both
// the cutoff distance and n spacing / 4. The second bound distinguishes a loop from neighbours
// along the channel, and still catches every crossing.
//
// The search descends a bounding-volume hierarchy over runs of consecutive segments. A pair of runs
// is pruned if their boxes are far apart, or if they are adjacent and all their segments point in a
// similar direction. A river leaves a bounded number of pairs per run, so the cost is O(n).
#pragma once

#include <cstddef>
#include <vector>

#include "geometry/point.hpp"
#include "thalweg/geometry.hpp"

namespace thalweg::detail {

/// A neck joins a point on segment `upstream` to a point on segment `downstream`.
struct Neck {
  std::size_t upstream = 0;
  /// This index is past the end of the line if the neck spans a periodic seam.
  std::size_t downstream = 0;
  Approach approach;
};

class NeckFinder {
 public:
  NeckFinder(double spacing, bool periodic) : spacing_(spacing), periodic_(periodic) {}

  /// Returns the necks narrower than `distance`. A tangled line can have O(n^2) of them, so the
  /// search stops after about `max_necks`.
  const std::vector<Neck>& find(const Polyline& line, double distance, std::size_t max_necks);

 private:
  /// Holds the bounding boxes of a run of consecutive segments.
  struct Run {
    Box points;
    Box steps;  ///< This bounds the segments taken as vectors.
  };

  /// Holds the indices of two runs on one level of the tree.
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
  std::size_t max_necks_ = 0;
  std::vector<std::vector<Run>> levels_;
  std::size_t height_ = 0;
  std::vector<Neck> necks_;
};

}  // namespace thalweg::detail
