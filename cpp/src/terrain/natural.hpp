// Declares the steps of the natural style. Heights in layers are measured from the lowest outlet.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "terrain/layer.hpp"
#include "terrain/valleys.hpp"
#include "thalweg/landscape.hpp"

namespace thalweg::detail {

/// A Landform with its defaults filled in, and its slopes as tangents.
struct LandformTargets {
  double maintenance = 0.0;
  std::array<double, 5> slopes{};
  double resolution = 0.0;
  double mean_rise = 0.0;
  double rise_exponent = 0.0;
  double profile_exponent = 0.0;
  double crest_length = 0.0;
  std::optional<double> hypsometric_integral;
  bool is_surveyed = false;  ///< The streams have real heights, so there is real ground to predict.

  [[nodiscard]] double median_slope() const { return slopes[2]; }
};

/// The valley floors of the given streams, on one grid.
struct Floors {
  /// A cell near a stream has the number of the nearest segment, and any other has -1.
  UninitialisedVector<Index> segment;
  Layer distance;  ///< A cell near a stream is this many cells from it.
  /// A cell is this many cells beyond the edge of a floor, up to `floor_margin`. It is 0 on a floor
  /// and in a channel, where the height is fixed.
  Layer clearance;
  Layer height;  ///< A cell on a floor or in a channel has this height.
};

inline constexpr float floor_margin = 1.5F;

/// Lays floors that rise at `cross_slope` from each segment. A segment's `width` is its floor's.
Floors lay_floors(const std::vector<ValleySegment>& valleys, const BasinGrid& grid,
                  double cross_slope, Ticker& ticker);

/// The ground between the streams, on one grid.
struct MeanGround {
  Layer heights;
  Layer steepness;  ///< Hillsides are this many times as steep as those of the whole basin.
  Layer rise;       ///< The mean height is corrected by adding a multiple of this.
  double mean_height = 0.0;
  /// Around surveyed streams these are the heights before any dissection. Otherwise it is empty.
  Layer expected;
  double mean_distance = 0.0;  ///< The ground is on average this many metres from its streams.

  /// Restores `mean_height`, and leaves the floors as they are.
  void restore_mean(const BasinGrid& grid, const Floors& floors);

  /// Undoes any departure from `expected` that is about as wide as a valley side, or wider.
  void restore_large_forms(const BasinGrid& grid, const Floors& floors, Ticker& ticker);
};

/// Returns the expected ground, which is smooth.
MeanGround mean_ground(const std::vector<ValleySegment>& valleys, const BasinGrid& grid,
                       const Floors& floors, const LandformTargets& targets, std::uint32_t key,
                       Ticker& ticker);

/// This says how hard one grid is eroded.
struct Erosion {
  int steps = 0;
  /// Cells that drain less than this many times the square of the maintenance are eroded slowly.
  float hillslope_area = 0.0F;
  float noise = 0.0F;  ///< The first bumps are this many times the drop across a cell.
};

/// Cuts valleys a few cells apart into the ground, and keeps its mean over longer distances.
void dissect(Layer& heights, const BasinGrid& grid, const Floors& floors, const Layer& steepness,
             const LandformTargets& targets, const Erosion& erosion, std::uint32_t key,
             Ticker& ticker);

/// This says how the slopes of one grid are matched.
struct Matching {
  std::array<double, 5> slopes{};
  int rounds = 0;  ///< A few more rounds follow these while the slopes are over 5% out.
  /// Valleys must go on draining. Only coarse grids need that, since hollows form over many cells.
  bool keeps_draining = false;
};

/// Adjusts the ground off the floors until its slopes have the given quantiles.
void match_slopes(MeanGround& ground, const BasinGrid& grid, const Floors& floors,
                  const Matching& matching, Ticker& ticker);

struct NaturalGround {
  BasinGrid grid;
  Floors floors;
  Layer heights;
};

/// Raises and dissects the ground around streams that are about `spacing` metres apart. To meet a
/// hypsometric integral, it changes the heights of `valleys` and of the nodes in `elevation` too.
NaturalGround raise_natural_ground(BasinGrid finest, std::vector<ValleySegment>& valleys,
                                   std::vector<double>& elevation, const LandformTargets& targets,
                                   double spacing, std::uint64_t seed, Ticker& ticker);

/// Adds `length` metres of the largest flow paths to the landscape's network, with their heights.
/// Depressions in `heights` are filled first.
void trace_tributaries(terrain::Landscape& land, const BasinGrid& grid, const Floors& floors,
                       Layer& heights, const std::vector<ValleySegment>& valleys, double length,
                       Ticker& ticker);

}  // namespace thalweg::detail
