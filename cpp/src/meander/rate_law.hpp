// The nominal migration rate as a function of curvature: R0 = migration_rate f(W / R), where f is
// odd, and is either the identity or piecewise linear.
//
// Where f decreases and Omega is negative, the local term is a backward diffusion, which would fold
// the channel into kinks one node wide. Such a law is therefore evaluated at the curvature averaged
// over a width on each side, and the residual curvature is given a linear law. On a circular arc
// this changes nothing.
#pragma once

#include <cstddef>
#include <vector>

#include "meander/tile.hpp"
#include "thalweg/meander.hpp"

namespace thalweg::detail {

class RateLaw {
 public:
  RateLaw(const meander::Options& options, double spacing);

  /// Returns the number of nodes that `apply` needs on each side of a tile.
  [[nodiscard]] std::size_t halo() const { return radius_ + 1; }

  /// Returns the largest magnitude of the slope of f.
  [[nodiscard]] double steepest() const { return steepest_; }

  /// Fills the tile's nominal rates from its curvature.
  void apply(double migration_rate, Tile& tile) const;

 private:
  /// A law is a sum of ramps, each rising from one corner to the next.
  struct Ramp {
    double start;
    double end;
    double slope;
  };

  void apply_table(double migration_rate, Tile& tile) const;

  double width_;
  std::vector<Ramp> ramps_;
  bool linear_;
  double steepest_;
  std::size_t radius_ = 0;
};

}  // namespace thalweg::detail
