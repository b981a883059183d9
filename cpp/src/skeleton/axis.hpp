// The medial axis as a graph: the centres of the Delaunay triangles between a mask's outlines.
//
// Triangles that share a side are linked, so the graph has exactly the mask's pieces and holes, and
// it costs only as much as the outline is long.
//
// Spurs are judged by the erosion thickness of Liu et al. (2011). Burn the graph from its tips at
// unit speed, starting each at the time of its radius. The time at a node, less its own radius, is
// how far the shape reaches beyond the disc there. Noise gives about a pixel, however long its
// spur.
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
    Point position;  ///< In pixels of unit area: x runs along the columns and y down the rows.
    double radius = 0.0;
    double area = 0.0;
    std::array<Index, 3> links{-1, -1, -1};
    Index inward =
        -1;  ///< The next node that the fire burnt, or -1 on a loop or at a piece's middle.
    bool is_kept = false;
  };

  Axis(const Bits& mask, const AxisOptions& options, double aspect, Ticker& ticker);

  std::vector<Node> nodes;

  /// Keeps a node, and those that join it to the rest.
  void keep(Index node);

  /// Nodes, each before its `inward` one. Those that have none are left out.
  [[nodiscard]] const std::vector<Index>& burnt() const { return burnt_; }

 private:
  void triangulate(const Bits& mask, double aspect, Ticker& ticker);
  void prune(double threshold);

  std::vector<Index> burnt_;
};

}  // namespace thalweg::skeleton::detail
