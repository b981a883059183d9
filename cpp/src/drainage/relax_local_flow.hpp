// The flow and the local gradient (equation 16) that a published step needs, in one pass.
#pragma once

#include <vector>

#include "drainage/relax_flow.hpp"

namespace thalweg::drainage::migration {

/// Each subtree of a basin is one run of nodes that ends at its root. So at any point of a pass,
/// at most one node of each depth is still gathering its donors, and the sums fit in the cache.
class LocalFlow {
 public:
  /// Call this first, and whenever the basin's nodes have been renumbered.
  void index(const Channels& basin);

  /// With `zero_at_fixed_nodes`, the gradient is zero at the sources and the outlet.
  void update(const Channels& basin, PowerLaw law, bool zero_at_fixed_nodes);

  Polyline gradient;  ///< Equation 16 sees only the segments that meet at a node.
  std::vector<double> length;
  double total_length = 0.0;
  double shortest = 0.0;
  double power = 0.0;  ///< This is the sum of equation 15 over all segments.
  double largest_gradient = 0.0;
  double outlet_cost = 0.0;

 private:
  struct Block;

  /// These are sums of the directions of a node's donors, with and without their costs as weights.
  struct Pulls {
    Point weighted;
    Point unweighted;
  };

  void add_discharges(const Channels& basin, double alpha, Block& block);
  void add_pulls(Block& block);

  std::vector<Index> depth_;
  /// This and `pulls_` have one entry for each depth in the tree.
  std::vector<double> discharges_;
  std::vector<Pulls> pulls_;
};

}  // namespace thalweg::drainage::migration
