// One tree of channels whose nodes can move, and the power that it spends.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/simd.hpp"
#include "geometry/point.hpp"
#include "thalweg/drainage.hpp"

namespace thalweg::drainage::detail {

using thalweg::detail::at;
using thalweg::detail::Box;
using thalweg::detail::Point;
using thalweg::detail::put;
using thalweg::detail::Segment;

/// A segment shorter than this share of the mean is an event (section 2.2.4).
inline constexpr double short_share = 0.05;

/// Each node comes before its receiver, so the outlet is last and node i starts segment i.
struct Basin {
  struct Cargo {
    double area = 0.0;  ///< That of the node's own segment.
    float caution = 0.0F;
    std::uint8_t splits = 0;
    bool is_anchor = false;  ///< It has absorbed a source, and stays in its place.
  };

  Polyline points;
  std::vector<Index> next;     ///< The mouth's is itself.
  std::vector<Index> inflows;  ///< Their number.
  std::vector<double> spring;  ///< The discharge that starts at a source or an anchor.
  std::vector<Cargo> cargo;

  [[nodiscard]] Index segments() const { return static_cast<Index>(next.size()) - 1; }
  [[nodiscard]] bool is_free(Index node) const {
    return inflows[node] > 0 && !cargo[node].is_anchor && node < segments();
  }
  [[nodiscard]] Segment segment(Index i) const { return {at(points, i), at(points, next[i])}; }

  Index add(Point point, Index receiver, double discharge, Cargo load);

  /// Merges each marked node into its receiver, which becomes a source if nothing else is left
  /// upstream. Returns the new number of each node, or -1.
  std::vector<Index> remove(std::span<const std::uint8_t> marked);

  /// Restores the order and the counts after nodes were added. Returns each node's new number.
  std::vector<Index> reorder(Index mouth);
};

struct Law {
  double exponent = 0.5;  ///< 1 + z
  double alpha = 1.0;
};

/// Equation 15, from a segment's length, its discharges and their costs.
class SegmentPower {
 public:
  explicit SegmentPower(Law law)
      : alpha_(law.alpha),
        curvature_(law.exponent * (law.exponent - 1.0) / 12.0),
        scale_(1.0 / thalweg::detail::greater(law.alpha * (law.exponent + 1.0), 1e-100)) {}

  THALWEG_KERNEL double operator()(double length, double entering, double leaving,
                                   double cost_entering, double cost_leaving) const {
    // Where discharge hardly grows, the equation cancels, and a corrected trapezoid is exact.
    const double growth = 2.0 * alpha_ * length / (entering + leaving + 1e-300);
    const double gentle =
        0.5 * length * (cost_entering + cost_leaving) * (1.0 - curvature_ * growth * growth);
    const double full = scale_ * (leaving * cost_leaving - entering * cost_entering);
    return growth < 3e-3 ? gentle : full;
  }

 private:
  double alpha_;
  double curvature_;
  double scale_;
};

/// The state of each segment of a basin.
class Flow {
 public:
  /// With the nodes at `points`.
  void update(const Basin& basin, const Polyline& points, Law law);

  /// Equation 15, summed.
  [[nodiscard]] double power(Law law) const;

  /// Sets `weight` and `below`.
  void find_weights(const Basin& basin);

  /// The exact gradient, from `weight`.
  void exact_gradient(const Basin& basin, Polyline& gradient) const;

  Polyline direction;  ///< Downstream, and zero if there is no length.
  std::vector<double> length;
  std::vector<double> entering;  ///< Discharge.
  std::vector<double> leaving;
  std::vector<double> cost_entering;  ///< Q^(1 + z)
  std::vector<double> cost_leaving;
  std::vector<double> weight;  ///< The derivative of the basin's power by the segment's length.
  std::vector<double> below;   ///< The part of an inflow's weight that arises below a node.
};

/// Checks the arguments. `origins`, if given, gets the network's number for each node.
std::vector<Basin> basins_of(const Network& network, const Hydrology& hydrology,
                             std::span<const double> area,
                             std::vector<std::vector<Index>>* origins = nullptr);

/// Each moves the nodes until it stops, and fills in the history, the events and the reason.
void relax_as_published(std::vector<Basin>& basins, const RelaxOptions& options,
                        const Progress& progress, Relaxation& result);
void relax_fully(std::vector<Basin>& basins, const RelaxOptions& options, double mean_segment,
                 const Progress& progress, Relaxation& result);

/// Starts streams at those of `ground` that are further than `spacing` from any. Returns how many.
std::size_t start_streams(std::vector<Basin>& basins, const Polyline& ground, double spacing);

inline Law law_of(const Hydrology& hydrology) { return {1.0 + hydrology.z, hydrology.alpha}; }

inline void operator+=(Events& total, const Events& more) {
  total.short_sources += more.short_sources;
  total.overrun_sources += more.overrun_sources;
  total.merged_junctions += more.merged_junctions;
  total.split_junctions += more.split_junctions;
}

}  // namespace thalweg::drainage::detail
