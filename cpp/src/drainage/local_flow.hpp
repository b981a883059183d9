// All that a published step needs to know of a basin, from one pass over its nodes.
#pragma once

#include <vector>

#include "drainage/basin.hpp"

namespace thalweg::drainage::detail {

/// Each subtree of a Basin is one run of nodes that ends at its root. So at any point of a pass,
/// at most one node of each depth is still gathering its inflows, and the sums fit in the cache.
class LocalFlow {
 public:
  /// Call this first, and whenever the basin's nodes have been renumbered.
  void index(const Basin& basin);

  /// With `hold`, the gradient is zero at the sources and the outlet.
  void update(const Basin& basin, Law law, bool hold);

  Polyline gradient;  ///< Equation 16, which sees only the segments that meet at a node.
  std::vector<double> length;
  double total_length = 0.0;
  double shortest = 0.0;
  double power = 0.0;     ///< Equation 15, summed.
  double steepest = 0.0;  ///< The largest gradient.
  double outlet_cost = 0.0;

 private:
  struct Tile;

  /// Sums over a node's inflows, of their directions and of those times their costs.
  struct Pulls {
    Point weighted;
    Point plain;
  };

  void add_discharges(const Basin& basin, double alpha, Tile& tile);
  void add_pulls(Tile& tile);

  std::vector<Index> depth_;
  std::vector<double> discharges_;  ///< By depth.
  std::vector<Pulls> pulls_;
};

}  // namespace thalweg::drainage::detail
