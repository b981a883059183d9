// The beds that remain beneath some points.
#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "core/memory.hpp"
#include "meander/channel_history.hpp"

namespace thalweg::detail {

/// Each stage leaves two beds in a column, of sand and then of mud, and most have no thickness.
/// Surface 0 is the top of the substrate, and bed n lies between surfaces n and n + 1.
class BedColumns {
 public:
  /// Requires no more points than a GroundPatch holds.
  BedColumns(const ChannelHistory& history, std::span<const double> x, std::span<const double> y,
             Ticker& ticker);

  [[nodiscard]] std::size_t beds() const { return 2 * history_->stages.size(); }

  [[nodiscard]] double surface(std::size_t n, std::size_t column) const {
    return ground_[column] + heights_[n * ground_.size() + column];
  }

  [[nodiscard]] meander::Bed bed(std::size_t n, std::size_t column) const;

  /// Returns the bed that holds an elevation, or else air or substrate without an age.
  [[nodiscard]] meander::Bed bed_at(double elevation, std::size_t column) const;

 private:
  const ChannelHistory* history_;
  std::vector<double> ground_;
  Uninitialised<double> heights_;
  Uninitialised<meander::Facies> mud_facies_;
};

/// Groups points with their neighbours, and calls visit(columns, their indices) on several threads.
void visit_columns(
    const ChannelHistory& history, const Polyline& points, const Progress& progress,
    const std::function<void(const BedColumns&, std::span<const std::size_t>)>& visit);

}  // namespace thalweg::detail
