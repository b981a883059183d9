// Keeps streams from crossing when their nodes move.
#pragma once

#include <vector>

#include "drainage/relax_patch.hpp"

namespace thalweg::drainage::migration {

/// Changes the targets of a move until no two segments cross. A source that a stream passes over
/// is cut back or removed (Howard 1990, section 2.2.4). Any other node is held where it was.
class CrossingGuard {
 public:
  explicit CrossingGuard(Patch& patch) : patch_(&patch) {}

  /// Notes that an end of segment i has a new target.
  void watch(Index i);

  /// Resolves all crossings of the watched segments, and returns whether there were any.
  bool resolve();

  /// Cancels a node's move, and returns whether it had one.
  bool cancel_move(Index node);

  /// Call this once the nodes are at their targets.
  void remove_overrun_sources();

 private:
  bool resolve_pair(Index a, Index b);
  [[nodiscard]] bool is_unpinned_source(Index node) const;
  bool cut_back_if_overrun(Index source, Index other);
  void cut_back(Index source, double fraction);
  bool hold_segment(Index i);
  void release_anchor(Index node);

  Patch* patch_;
  std::vector<Index> unchecked_;
  std::vector<Index> overrun_;
};

}  // namespace thalweg::drainage::migration
