// Steps that lower one basin's power.
//
// Power is nearly a weighted sum of lengths, whose Hessian couples only the ends of each segment.
// So a Newton step costs one pass down the tree and one back up. It is damped in proportion to the
// forces that are left, which keeps it short far from the minimum and exact near it.
//
// Every event is put as a move too: nodes merge by moving onto each other, and a junction splits by
// moving off its twin. So the one check for crossings, between `propose` and `commit`, covers all.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "drainage/basin.hpp"

namespace thalweg::drainage::detail {

class Descent {
 public:
  Descent(Basin& own, const RelaxOptions& options, double mean_segment);

  /// Sets `target`, or else `stop`.
  void propose();

  /// Whether the power at `target` is no higher than it is now.
  [[nodiscard]] bool is_downhill();

  /// Leaves a node where it is in this step, and slows it in the next few.
  void hold(Index node);
  void hold_all();

  /// Shortens a source's segment to start past the share `t` of it, or ends the source.
  void cut_back(Index source, double t);

  void release_anchor(Index node);

  void commit();

  /// Ends the discharge that anchors still add, and with it their chance to be sources again.
  void dry_anchors();

  [[nodiscard]] bool is_moving() const { return target.size() > 0; }

  Basin* basin;
  Polyline target;
  std::vector<std::uint8_t> ended;  ///< Sources that this step removes.
  double power = 0.0;
  Events events;
  std::optional<Stop> stop;

 private:
  struct Work;

  void remove_empty_segments();
  void revive_sources(Work& work, Index mouth) const;
  bool split_junctions(Work& work);
  [[nodiscard]] double largest_force(const Work& work) const;
  void solve(Work& work) const;
  void drop_needless_moves(Work& work) const;
  [[nodiscard]] std::vector<bool> pull_onto_fixed_nodes(const Work& work);
  void merge_near_nodes(const Work& work);
  void start_moving();

  Law law_;
  double mean_segment_;
  double tolerance_;
  bool anchors_;
  bool dry_ = false;
  double scale_ = 1.0;
  int idle_steps_ = 0;
};

/// Changes the targets until no two segments cross. A source that is overrun gives way, and other
/// nodes are held.
void keep_apart(std::vector<Descent>& descents, double mean_segment);

}  // namespace thalweg::drainage::detail
