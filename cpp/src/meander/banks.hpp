// The properties that vary along a channel: its width, and the erodibility of its banks.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/check.hpp"
#include "core/simd.hpp"
#include "meander/local_rates.hpp"
#include "meander/tile.hpp"
#include "thalweg/meander.hpp"

namespace thalweg::detail {

class Banks {
 public:
  /// `options` must outlive this object.
  explicit Banks(const meander::Options& options) : options_(&options) {
    if (options.local_rates.line.size() > 0) local_.emplace(options.local_rates, options.width);
  }

  /// Samples both banks at each node for the next step. Returns the largest factor by which a node
  /// responds faster than in a uniform channel, which divides the stable time step.
  double sample(const Polyline& line, std::span<const double> widths);

  /// Adds the decaying speeds of the local rates, as their means over a step from `time`.
  void begin_step(double time, double years);

  /// Returns the longest step from `time` over which the banks may be held constant.
  [[nodiscard]] double longest_step(double time) const {
    return local_ ? local_->longest_step(time) : 2.0 * max_coordinate;
  }

  /// Returns the tile's adjusted rates plus the drift, times the erodibility of the eroding bank.
  THALWEG_KERNEL const double* rates(const Tile& tile) {
    if (left_.empty()) return tile.adjusted.data();
    const double* const left = &left_[tile.begin];
    const double* const right = &right_[tile.begin];
    const double* const drift = &drift_[tile.begin];
    for (std::size_t k = 0, count = tile.count; k < count; ++k) {
      const double rate = tile.adjusted[k] + drift[k];
      rates_[k] = greater(rate, 0.0) * left[k] + lesser(rate, 0.0) * right[k];
    }
    return rates_.data();
  }

 private:
  void sample_random_fields(const Polyline& line);

  const meander::Options* options_;
  std::optional<LocalRateTable> local_;
  std::vector<double> left_;
  std::vector<double> right_;
  std::vector<double> drift_;
  std::vector<double> random_speed_;
  std::vector<double> factor_;  ///< This is all that multiplies the rate but the erodibility.
  Tile::Values rates_{};
};

/// Throws unless `widths` is empty or has a valid width for each of `points`.
void require_widths(std::span<const double> widths, std::size_t points);

/// Interpolates Options::widths from the `given` line to its resampled `line`, and smooths them.
std::vector<double> starting_widths(const Polyline& given, const meander::Options& options,
                                    const Polyline& line);

/// Transfers nodal values to the line `to`, which lies within `radius` of the line `from` except
/// where loops were cut off.
std::vector<double> transfer_values(const Polyline& from, std::span<const double> values,
                                    const Polyline& to, double radius);

}  // namespace thalweg::detail
