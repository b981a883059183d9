// What growth and retraction share: the speeds of the tips, and the limits of a run.
#pragma once

#include <optional>
#include <vector>

#include "geometry/segment_index.hpp"
#include "seepage/water_table.hpp"

namespace thalweg::seepage::detail {

struct Speeds {
  /// Tips that are stopped, below the threshold or slower than the share `sleep` have none.
  Speeds(const Reaches& reaches, const std::vector<Expansion>& expansions, const GrowthLaw& law,
         double sleep);

  std::vector<double> shares;  ///< For each reach, over the fastest.
  double slowness = 0.0;  ///< The years in which the fastest moves a metre, or 0 if none moves.
};

class Schedule {
 public:
  /// Checks the options.
  explicit Schedule(const GrowOptions& options);

  /// Why the run must end now, if it must.
  [[nodiscard]] std::optional<Stop> stop(const Growth& run) const;

  /// What the fastest tip moves in the next step. The last two are even, so that neither is tiny.
  [[nodiscard]] double stride(const Growth& run, double slowness) const;

  /// Shortens or stretches a planned step that ends on the time limit, now that its speed is known.
  [[nodiscard]] double corrected(const Growth& run, double planned, double guess,
                                 double slowness) const;

  [[nodiscard]] double fraction(const Growth& run) const;

 private:
  GrowOptions options_;
};

/// Takes a tip back along a smooth curve through its nodes. Returns false if it passes the
/// junction.
bool shorten(Reach& reach, double length, Reaches& owner);

/// Tells which of the last segments of some reaches run into the outline or another stream.
class Obstacles {
 public:
  Obstacles(const Domain& domain, double resolution);

  /// Ends each such tip on the outline, or takes its last segment back, and returns their number.
  std::size_t stop_blocked_tips(Reaches& reaches, const std::vector<Index>& moved) const;

 private:
  thalweg::detail::SegmentIndex outline_;
  double resolution_;
};

}  // namespace thalweg::seepage::detail
