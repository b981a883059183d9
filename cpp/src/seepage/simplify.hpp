// Replaces a stream by fewer chords, where that changes no tip's coefficients by more than a
// tolerance.
#pragma once

#include <cstddef>
#include <vector>

#include "seepage/tip_distances.hpp"

namespace thalweg::seepage::detail {

struct Chords {
  std::vector<std::size_t> nodes;  ///< These are the reach's nodes that are kept, in rising order.
  std::vector<Point> points;       ///< These are the positions of the kept nodes in the mesh.
};

Chords all_segments(const Reach& reach);

/// Moving a stream sideways by d, at the distance s from a tip, changes that tip's coefficients by
/// about d / s, which this keeps within `tolerance`. Only level stretches are simplified.
Chords simplified(const Reach& reach, double tolerance, const TipDistances& tips);

}  // namespace thalweg::seepage::detail
