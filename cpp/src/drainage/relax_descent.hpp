// Damped Newton steps that lower the power of a patch.
//
// Sources, anchors, outlets and pinned nodes are fixed, and they cut the network into components:
// subtrees whose inner nodes are all free. Most have only a few nodes. Components are coupled
// only through their discharge and their downstream cost, so each takes its own steps, with its own
// line search, and is visited again only when its surroundings change.
//
// With the weights w and the lengths L of the segments, a step dx solves H dx = -grad P, where
//
//   H = sum over segments of (w / L) (I - t t^T) + (alpha (1 + z) Q^z + d) t t^T
//
// acts on the difference between the moves of a segment's ends, and t is its direction. H
// approximates the Hessian of P: it leaves out what one segment's length does to the weight of
// another. It has the sparsity pattern of the tree, so block elimination from the leaves to the
// root makes no fill-in, and costs O(n). The damping d, like a further term on the diagonal, is
// proportional to the residual forces. That keeps a step short far from the minimum and exact near
// it.
//
// Nodes merge by moving onto each other, so the line search and the check for crossings cover
// merges too.
#pragma once

#include <cstddef>
#include <vector>

#include "drainage/relax_crossings.hpp"
#include "drainage/relax_patch.hpp"

namespace thalweg::drainage::migration {

/// A symmetric 2 x 2 matrix.
struct Stiffness {
  double xx = 0.0;
  double xy = 0.0;
  double yy = 0.0;

  Point operator*(Point p) const { return {xx * p.x + xy * p.y, xy * p.x + yy * p.y}; }
  Stiffness operator+(const Stiffness& b) const { return {xx + b.xx, xy + b.xy, yy + b.yy}; }
  [[nodiscard]] Stiffness inverse() const {
    const double scale = 1.0 / (xx * yy - xy * xy);
    return {scale * yy, -scale * xy, scale * xx};
  }
};

class Descent {
 public:
  explicit Descent(Patch& patch) : patch_(&patch), guard_(patch), power_of_(patch.settings.law) {}

  /// Takes a step in the component of a segment, and queues whatever is left to do. Returns the
  /// number of the component's nodes.
  std::size_t visit(Index segment);

 private:
  /// A node of the component. The first is its root, and each other one comes after its receiver.
  struct Member {
    Index node = 0;
    Index receiver = 0;  ///< This is an index among the members.
    Index first_donor = 0;
    Index donor_count = 0;  ///< The count is zero at a leaf of the component, which is fixed.
    Point target;
    double source_discharge = 0.0;  ///< At a leaf, this includes all that enters from upstream.
    double length = 0.0;
    double weight = 0.0;
    bool is_merged = false;

    [[nodiscard]] bool is_free() const { return donor_count > 0; }
  };

  /// A member's part of the Newton system.
  struct Equation {
    Point direction;
    Point force;
    double force_size = 0.0;
    double sideways = 0.0;  ///< The stiffness across the segment is w / L.
    Stiffness segment;
    /// This is the inverse of the diagonal block, with the donors eliminated.
    Stiffness compliance;
    Stiffness condensed;  ///< The segment and all upstream of it add this to the receiver's block.
    Point step;
  };

  [[nodiscard]] Index size() const { return static_cast<Index>(members_.size()); }
  void collect(Index segment);
  double power_at_targets();
  void update_weights();
  bool split_nodes();
  bool find_forces();
  void solve();
  void eliminate(Index k, double mean_segment);
  bool line_search(double limit);
  [[nodiscard]] Point donors_pull(Index k, Point position) const;
  [[nodiscard]] bool are_near(Point a, Point b) const;
  [[nodiscard]] bool coincide(Point a, Point b) const;
  void pull_onto_leaf(Index k);
  void merge_if_near_receiver(Index k);
  void avoid_crossings(double limit);
  void commit(bool has_gained);

  Patch* patch_;
  CrossingGuard guard_;
  SegmentPower power_of_;
  std::vector<Member> members_;
  std::vector<Equation> equations_;
  std::vector<double> discharges_;  ///< Each member has two entries: its inflow and its outflow.
  std::vector<double> costs_;       ///< Each discharge has its cost here.
  double total_length_ = 0.0;
  double power_ = 0.0;  ///< This is the latest value of `power_at_targets`.
};

}  // namespace thalweg::drainage::migration
