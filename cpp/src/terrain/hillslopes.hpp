// Finds the valley side on which each vertex of the basin's mesh lies.
#pragma once

#include <limits>
#include <utility>
#include <vector>

#include "terrain/valleys.hpp"

namespace thalweg::detail {

/// A vertex that belongs to several links, such as a junction, has this in place of a link.
inline constexpr Index shared_vertex = -1;

struct VertexState {
  double z = std::numeric_limits<double>::infinity();
  Index valley = -1;
  Index link = shared_vertex;
  bool is_stream = false;

  friend bool operator==(const VertexState&, const VertexState&) = default;
};

/// Walks along a link from segment `k` to the segment whose valley is lowest at `p`. Returns that
/// height and that segment's index.
inline std::pair<double, Index> lowest_valley(const std::vector<ValleySegment>& valleys, Index k,
                                              Point p) {
  const ValleySegment& start = valleys[k];
  // The three heights are found before any branch, so that the processor can overlap them.
  const double here = start.height(p);
  const double below = valleys[start.in_link[0]].height(p);
  const double above = valleys[start.in_link[1]].height(p);
  if (lesser(below, above) >= here) return {here, k};
  const std::size_t direction = below < here ? 0 : 1;
  double z = below < here ? below : above;
  for (k = start.in_link[direction];; k = valleys[k].in_link[direction]) {
    const double further = valleys[valleys[k].in_link[direction]].height(p);
    if (further >= z) return {z, k};
    z = further;
  }
}

/// Returns the state of each vertex of each strip. Two strips agree on the vertices of their seam.
std::vector<std::vector<VertexState>> raise_hillslopes(const StripMeshes& strips,
                                                       const std::vector<ValleySegment>& valleys,
                                                       Ticker& ticker);

}  // namespace thalweg::detail
