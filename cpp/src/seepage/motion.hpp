// Growth and retraction share the speeds of the tips, the limits of a run, and the obstacles to a
// tip.
#pragma once

#include <optional>
#include <vector>

#include "geometry/segment_index.hpp"
#include "seepage/water_table.hpp"

namespace thalweg::seepage::detail {

struct Speeds {
  /// A tip has no speed if it is stopped, below the threshold, or slower than `sleep` times the
  /// fastest.
  Speeds(const Reaches& reaches, const std::vector<Expansion>& expansions, const GrowthLaw& law,
         double sleep);

  std::vector<double> relative;  ///< This is each reach's speed divided by the fastest.
  double slowness = 0.0;  ///< The fastest tip takes this many years a metre. It is 0 if none moves.
};

/// Chooses the length of each step, and ends a run at its first limit.
class Schedule {
 public:
  /// Checks the options.
  explicit Schedule(const GrowOptions& options);

  /// Returns the limit that the run has reached, if there is one.
  [[nodiscard]] std::optional<Stop> stop(const Growth& run) const;

  /// Returns how far the fastest tip moves in the next step. The last two steps are equal, so that
  /// neither is tiny.
  [[nodiscard]] double step_length(const Growth& run, double slowness) const;

  /// Shortens or stretches a planned step that ends on the time limit, now that its speed is known.
  [[nodiscard]] double corrected(const Growth& run, double planned, double predicted_slowness,
                                 double slowness) const;

  /// Returns the fraction of the run that is done.
  [[nodiscard]] double fraction(const Growth& run) const;

 private:
  GrowOptions options_;
};

/// Retracts a tip along a smooth curve through its nodes. Returns false if it passes the junction.
bool shorten(Reach& reach, double length, Reaches& reaches);

/// Tells which of the last segments of some reaches run into the outline or another stream.
class Obstacles {
 public:
  Obstacles(const Domain& domain, double resolution);

  /// Stops each blocked tip on the outline, or removes its last segment, and returns their number.
  std::size_t stop_blocked_tips(Reaches& reaches, const std::vector<Index>& moved) const;

 private:
  thalweg::detail::SegmentIndex outline_;
  double resolution_;
};

}  // namespace thalweg::seepage::detail
