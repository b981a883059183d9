// Looks up Options::local_rates at the nodes of a channel that has moved on from their line.
#pragma once

#include <span>

#include "geometry/segment_index.hpp"
#include "thalweg/meander.hpp"

namespace thalweg::detail {

/// Throws unless `rates` is empty, or has valid values at each point of a valid line.
void require_local_rates(const meander::LocalRates& rates);

class LocalRateTable {
 public:
  /// `rates` must not be empty, and must outlive this object.
  LocalRateTable(const meander::LocalRates& rates, double width);

  /// Multiplies each node's `factor` by the local one. Adds the local lateral speed at `time` to
  /// `drift`, divided by that product, since the banks multiply the drift by it again.
  void apply(const Polyline& line, double time, std::span<double> factor,
             std::span<double> drift) const;

  /// Returns the fraction of the shift that is made in a year, at `time`.
  [[nodiscard]] double shift_rate(double time) const;

  /// Returns the longest step from `time` that resolves the decay of the shift and the drift.
  [[nodiscard]] double longest_step(double time) const;

 private:
  /// Returns the segment nearest to `p`, given that of the node upstream of it.
  [[nodiscard]] std::size_t follow(Point p, std::size_t previous) const;

  const meander::LocalRates* rates_;
  double width_;
  SegmentIndex index_;
};

}  // namespace thalweg::detail
