// The nominal rate R0 as a function of curvature.
//
// Where a law falls with curvature and Omega is negative, the local term is a diffusion running
// backward, which would fold the channel into kinks one node wide. Such a law is therefore read at
// the curvature averaged over a width on each side, and what is left of the curvature moves as it
// would under a linear law. On an arc of a circle this changes nothing.
#pragma once

#include <cstddef>
#include <vector>

#include "meander/tile.hpp"
#include "thalweg/meander.hpp"

namespace thalweg::detail {

class RateLaw {
 public:
  RateLaw(const meander::Options& options, double spacing);

  /// The nodes that `apply` needs on each side of a tile.
  [[nodiscard]] std::size_t halo() const { return radius_ + 1; }

  /// The largest size of d(R0 / migration_rate) / d(W / R).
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
