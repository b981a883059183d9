// Builds the medial axis as a graph, whose nodes are the circumcentres of the Delaunay triangles
// between a mask's outlines.
//
// Triangles with a common side are linked, so the graph has exactly the mask's connected components
// and holes, and its cost is proportional to the length of the outlines.
//
// Spurs are pruned by the erosion thickness of Liu et al. (2011). A grassfire burns the graph from
// its tips at unit speed, so a node n with the radius R(n) burns at the time
//   T(n) = max(R(n), max over its outer neighbours m of T(m) + |n - m|).
// The erosion thickness T(n) - R(n) is how far the shape reaches beyond the disc at n. Noise in the
// outline gives about a pixel, however long its spur. Loops never burn, and so are never pruned.
#pragma once

#include <array>
#include <vector>

#include "geometry/point.hpp"
#include "skeleton/bits.hpp"

namespace thalweg::skeleton::detail {

using thalweg::detail::Point;

class Axis {
 public:
  struct Node {
    /// The position is in pixels of unit area, with x along the columns and y down the rows.
    Point position;
    double radius = 0.0;
    double area = 0.0;
    std::array<Index, 3> links{-1, -1, -1};
    /// The fire burnt this node next. It is -1 on a loop and at the centre of a tree.
    Index inward = -1;
    bool is_kept = false;
  };

  Axis(const Bits& mask, const AxisOptions& options, double aspect, Ticker& ticker);

  std::vector<Node> nodes;

  /// Keeps a node, and those that join it to the rest.
  void keep(Index node);

  /// Returns the nodes that have an `inward` neighbour, each before that neighbour.
  [[nodiscard]] const std::vector<Index>& burnt() const { return burnt_; }

 private:
  void triangulate(const Bits& mask, double aspect, Ticker& ticker);
  void prune(double threshold);

  std::vector<Index> burnt_;
};

}  // namespace thalweg::skeleton::detail
