// Evaluates the migration rate along a whole channel, one tile at a time, by equation 1 of Howard
// and Knutson (1984):
//
//   R1(s) = Omega R0(s) + Gamma integral(R0(s - u) G(u) du) / integral(G(u) du),  u = 0 to
//   infinity.
//
// R0 is the nominal rate (rate_law.hpp), G the weighting (weighting.hpp), and the integral a
// recurrence (upstream.hpp). The integral needs a value at the inlet. That is zero for pinned and
// free ends, as if the channel upstream were straight; the sum over all earlier periods for
// periodic ends; and a smooth random function of time for perturbed ends.
#pragma once

#include <cstddef>
#include <functional>
#include <span>

#include "meander/rate_law.hpp"
#include "meander/tile.hpp"
#include "meander/weighting.hpp"
#include "thalweg/meander.hpp"

namespace thalweg::detail {

class Migration {
 public:
  /// `options` must have been through resolve(), and must outlive this object.
  Migration(const meander::Options& options, double spacing);

  /// Applies the sinuosity corrections, for a sinuosity `ratio` times the reference.
  void set_sinuosity(double ratio);

  /// Sets the width at each node, or none for a uniform channel. The span must outlive the sweeps.
  void set_widths(std::span<const double> widths) { widths_ = widths; }

  /// Returns the longest stable time step, in years, if no segment is shorter than `shortest`.
  [[nodiscard]] double stable_step(double shortest) const;

  /// Calls `use` on each tile of the line in turn, with its normals and rates filled in.
  /// The upstream term fades out over the last `fading` nodes.
  void sweep(const Polyline& line, double time, std::size_t fading,
             const std::function<void(const Tile&)>& use);

 private:
  /// Computes the geometry and the nominal rates of `count` nodes from node `begin`.
  void load(const Polyline& line, std::size_t begin, std::size_t count);

  void fade_outlet(std::size_t nodes, std::size_t fading);

  /// These return the upstream integral at the inlet.
  [[nodiscard]] Complex periodic_inflow(const Polyline& line);
  [[nodiscard]] Complex random_inflow(double time) const;

  const meander::Options* options_;
  RateLaw law_;
  std::span<const double> widths_;
  double migration_rate_ = 0.0;
  Weighting weighting_;
  Tile tile_;
  Tile::Values edge_x_{};
  Tile::Values edge_y_{};
};

}  // namespace thalweg::detail
