// What varies along a channel: its width, and how readily its banks erode.
#pragma once

#include <span>
#include <vector>

#include "core/simd.hpp"
#include "meander/tile.hpp"
#include "thalweg/meander.hpp"

namespace thalweg::detail {

class Banks {
 public:
  /// `options` outlive this object.
  explicit Banks(const meander::Options& options) : options_(&options) {}

  /// Reads the banks of a line for the step ahead. Returns by how much the stiffest node moves
  /// faster than it would on a uniform channel.
  double survey(const Polyline& line, std::span<const double> widths);

  /// The tile's adjusted rates, as the banks allow them.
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
  void draw_at_random(const Polyline& line);

  const meander::Options* options_;
  std::vector<double> left_;
  std::vector<double> right_;
  std::vector<double> drift_;
  Tile::Values rates_{};
};

/// Requires none, or one for each of `points`.
void require_widths(std::span<const double> widths, std::size_t points);

/// Options::widths of a `given` line at the points of its redrawn self, smoothed.
std::vector<double> starting_widths(const Polyline& given, const meander::Options& options,
                                    const Polyline& line);

/// The values of a line, at the points of one that lies within `reach` of it but for its cutoffs.
std::vector<double> carried(const Polyline& from, std::span<const double> values,
                            const Polyline& to, double reach);

}  // namespace thalweg::detail
