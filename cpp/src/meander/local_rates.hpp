// Looks up Options::local_rates at the nodes of a channel that has moved on from their line.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "geometry/segment_index.hpp"
#include "thalweg/meander.hpp"

namespace thalweg::detail {

/// Throws unless `rates` is empty, or has valid values at each point of a valid line.
void require_local_rates(const meander::LocalRates& rates);

class LocalRateTable {
 public:
  /// `rates` must not be empty, and must outlive this object.
  LocalRateTable(const meander::LocalRates& rates, double width);

  /// Looks up the rates at each node of `line`, and multiplies each node's `factor` by the local
  /// one.
  void sample(const Polyline& line, std::span<double> factor);

  /// Adds each node's mean leftward speed over a step from `time`, divided by its `factor`.
  void add_speeds(double time, double years, std::span<const double> factor,
                  std::span<double> speeds) const;

  /// Returns the fraction of the shift that is made in a year, on average over a step from `time`.
  [[nodiscard]] double shift_rate(double time, double years) const;

  /// Returns the longest step from `time` over which the drift may keep its direction.
  [[nodiscard]] double longest_step(double time) const { return 0.3 * rates_->persistence + time; }

 private:
  /// Returns the segment nearest to `p`, given that of the node upstream of it.
  [[nodiscard]] std::size_t follow(Point p, std::size_t previous) const;

  const meander::LocalRates* rates_;
  double width_;
  SegmentIndex index_;
  std::vector<std::array<double, 3>> nodes_;  ///< These are the factor, the drift and the shift.
};

}  // namespace thalweg::detail
