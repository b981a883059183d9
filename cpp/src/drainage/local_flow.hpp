// The flow and the local gradient (equation 16) that a published step needs, in one pass.
#pragma once

#include <vector>

#include "drainage/flow.hpp"

namespace thalweg::drainage::migration {

/// Each subtree of a basin is one run of nodes that ends at its root. So at any point of a pass,
/// at most one node of each depth is still gathering its donors, and the sums fit in the cache.
class LocalFlow {
 public:
  /// Call this first, and whenever the basin's nodes have been renumbered.
  void index(const Channels& basin);

  /// With `zero_at_fixed_nodes`, the gradient is zero at the sources and the outlet.
  void update(const Channels& basin, PowerLaw law, bool zero_at_fixed_nodes);

  Polyline gradient;  ///< Equation 16, which sees only the segments that meet at a node.
  std::vector<double> length;
  double total_length = 0.0;
  double shortest = 0.0;
  double power = 0.0;             ///< Equation 15, summed.
  double largest_gradient = 0.0;  ///< The largest gradient.
  double outlet_cost = 0.0;

 private:
  struct Block;

  /// Sums over a node's donors, of their directions and of those times their costs.
  struct Pulls {
    Point weighted;
    Point unweighted;
  };

  void add_discharges(const Channels& basin, double alpha, Block& block);
  void add_pulls(Block& block);

  std::vector<Index> depth_;
  std::vector<double> discharges_;  ///< By depth.
  std::vector<Pulls> pulls_;
};

}  // namespace thalweg::drainage::migration
