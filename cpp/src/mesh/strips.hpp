// A domain is cut into parallel strips, which separate threads can then mesh. The cuts depend on
// the geometry alone, and not on the number of threads. A periodic domain is a ring of strips,
// whose last cut is its first cut moved by one period.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "geometry/point.hpp"
#include "thalweg/core.hpp"

namespace thalweg::detail {

/// A mesh must follow this segment. `tag` and `is_on_outline` mean what they do in a Constraint.
struct TaggedSegment {
  Segment segment;
  Index tag = 0;
  bool is_on_outline = false;
};

struct Cuts {
  double Point::* across = &Point::x;  ///< This coordinate is constant along a cut.
  double Point::* along = &Point::y;

  /// Strip k lies between positions k and k + 1. Without a period, the outer two are infinite.
  std::vector<double> positions{-HUGE_VAL, HUGE_VAL};
  double period = 0.0;

  [[nodiscard]] std::size_t strips() const { return positions.size() - 1; }
};

/// Divides `points` into strips of about equal work, by cuts that keep clear of them. A point that
/// is listed several times has that much more weight. With a period, which is in x, there are at
/// least two strips, and they move with the points.
Cuts choose_cuts(std::span<const Point> points, const Box& bounds, double period,
                 double resolution);

/// Makes up to `count` strips between cuts at constant x, each with about as many of the points.
Cuts vertical_cuts(std::span<const Point> points, std::size_t count, double resolution);

/// Returns the parts of the segments in each strip, and seams with the tag `seam_tag` where a cut
/// is inside the boundary. With a period, each part is moved by whole periods into its strip.
std::vector<std::vector<TaggedSegment>> cut_into_strips(std::span<const TaggedSegment> segments,
                                                        const Cuts& cuts, Index seam_tag,
                                                        double resolution);

}  // namespace thalweg::detail
