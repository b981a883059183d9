// Equation 1 along a whole channel, a tile at a time, and the time steps that it allows.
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
  /// `options` are resolved, and outlive this object.
  Migration(const meander::Options& options, double spacing);

  /// Applies the sinuosity corrections, for a sinuosity `ratio` times the reference.
  void set_sinuosity(double ratio);

  /// Each node's own width, or none. They must outlive the sweeps that use them.
  void set_widths(std::span<const double> widths) { widths_ = widths; }

  /// The longest step at which the scheme is stable while no segment is below `shortest`.
  [[nodiscard]] double stable_step(double shortest) const;

  /// Calls `use` on each tile of the line in turn, with its normals and rates filled in.
  /// The upstream term fades out over the last `fading` nodes.
  void sweep(const Polyline& line, double time, std::size_t fading,
             const std::function<void(const Tile&)>& use);

 private:
  /// Fills the tile for `count` nodes from `begin`, up to its nominal rates.
  void load(const Polyline& line, std::size_t begin, std::size_t count);

  void fade_outlet(std::size_t nodes, std::size_t fading);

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
