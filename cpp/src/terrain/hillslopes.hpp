// The valley side on which each vertex of the basin's mesh lies.
#pragma once

#include <limits>
#include <utility>
#include <vector>

#include "terrain/valleys.hpp"

namespace thalweg::detail {

/// The link of a vertex that belongs to several, such as a junction.
inline constexpr Index shared_vertex = -1;

struct VertexState {
  double z = std::numeric_limits<double>::infinity();
  Index trough = -1;
  Index link = shared_vertex;
  bool is_stream = false;

  friend bool operator==(const VertexState&, const VertexState&) = default;
};

/// The height at `p` and the number of the lowest valley that a walk along one link finds, which
/// starts at trough `k`.
inline std::pair<double, Index> lowest_valley(const std::vector<Trough>& troughs, Index k,
                                              Point p) {
  const Trough& start = troughs[k];
  // The three heights are found before any branch, so that the processor can overlap them.
  const double here = start.height(p);
  const double below = troughs[start.in_link[0]].height(p);
  const double above = troughs[start.in_link[1]].height(p);
  if (lesser(below, above) >= here) return {here, k};
  const std::size_t direction = below < here ? 0 : 1;
  double z = below < here ? below : above;
  for (k = start.in_link[direction];; k = troughs[k].in_link[direction]) {
    const double further = troughs[troughs[k].in_link[direction]].height(p);
    if (further >= z) return {z, k};
    z = further;
  }
}

/// The state of each vertex of each strip. Both strips agree on the vertices of a seam.
std::vector<std::vector<VertexState>> raise_hillslopes(const StripMeshes& strips,
                                                       const std::vector<Trough>& troughs,
                                                       Ticker& ticker);

}  // namespace thalweg::detail
