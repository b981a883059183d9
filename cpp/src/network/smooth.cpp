// Stream smoothing finds the curves z(s) near the streams p(s) that minimise
//
//     integral |z - p|^2 + L^4 |z''|^2 ds,    subject to |z - p| <= tolerance at every node.
//
// This is a cubic smoothing spline on a tree. L is several tolerances long, so a staircase of cells
// is straightened entirely, and it is the constraint that keeps the real bends. A junction is one
// point of all its links. It is a hinge for a tributary and nearly one for the main stream, so that
// junction angles aren't rounded off.
//
// Second differences couple a node to the next two downstream, so an LDL' factorisation in
// topological order has no fill and is O(n). The constraint is met by reweighting the first term,
// as in Lawson's algorithm. Where streams come too near each other or the outline, the tolerance of
// their nodes shrinks, at worst to zero, which restores the given streams there.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "core/check.hpp"
#include "core/ticker.hpp"
#include "geometry/box_grid.hpp"
#include "geometry/point.hpp"
#include "geometry/predicates.hpp"
#include "geometry/segment_index.hpp"
#include "network/checks.hpp"
#include "thalweg/network.hpp"

namespace thalweg {
namespace {

using detail::Point;
using detail::Segment;

/// This is L, in tolerances.
constexpr double smoothing_length = 12.0;

/// The main stream has this share of its stiffness at a junction, which aligns very short links.
constexpr double junction_stiffness = 0.002;

/// A node keeps this share of its distance from a segment, or of the tolerance if that is less.
constexpr double kept_clearance = 0.4;

/// A row of a symmetric matrix has entries for a node, its receiver and the receiver's receiver.
struct TreeRow {
  double diagonal = 0.0;
  double first = 0.0;
  double second = 0.0;
};

/// The spline is solved for the displacement of each node, in tolerances.
class TreeSpline {
 public:
  TreeSpline(const Network& network, double tolerance)
      : forest_(network.forest),
        bending_(forest_.size()),
        load_(forest_.size()),
        weight_(forest_.size(), 1.0),
        spacing_(segment_lengths(network)) {
    // Without a floor, repeated points would make the matrix singular.
    for (double& length : spacing_) length = std::max(length / tolerance, 0.05);
    const std::vector<double> upstream = distance_from_source(network);
    const std::vector<Index> main_donor =
        detail::best_donors(forest_, [&](Index i) { return upstream[i]; });
    const std::vector<Index> inflows = inflow_counts(forest_);
    const std::span<const Index> receiver = forest_.receiver();
    for (Index node = 0; node < std::ssize(receiver); ++node) {
      if (main_donor[node] < 0 || receiver[node] < 0) continue;
      add_bend(network.points, tolerance, main_donor[node],
               inflows[node] > 1 ? junction_stiffness : 1.0);
    }
  }

  /// Solves repeatedly, with more weight on each node that went past its limit.
  std::vector<Point> fit(std::span<const double> limit, int iterations, detail::Ticker& ticker) {
    std::vector<Point> shift;
    for (int iteration = 0; iteration < iterations; ++iteration) {
      shift = solve(ticker);
      for (std::size_t i = 0; i < shift.size(); ++i) {
        // Aiming short of the limit leaves few nodes to be clipped to it, which would make kinks.
        const double excess = norm(shift[i]) / (0.95 * limit[i] + 1e-6);
        weight_[i] = std::clamp(weight_[i] * excess * std::sqrt(excess), 1.0, 1e12);
      }
    }
    return shift;
  }

 private:
  /// Adds the squared second difference over the node `above` and the next two downstream.
  void add_bend(const Polyline& points, double tolerance, Index above, double share) {
    const Index node = forest_.receiver()[above];
    const Index below = forest_.receiver()[node];
    const double a = 1.0 / spacing_[above];
    const double c = 1.0 / spacing_[node];
    const double b = -(a + c);
    constexpr double squared_length = smoothing_length * smoothing_length;
    const double stiffness =
        share * squared_length * squared_length * 2.0 / (spacing_[above] + spacing_[node]);
    const Point centre = detail::at(points, node);
    const Point moment = (-stiffness / tolerance) * (a * (detail::at(points, above) - centre) +
                                                     c * (detail::at(points, below) - centre));
    bending_[above].diagonal += stiffness * a * a;
    bending_[above].first += stiffness * a * b;
    bending_[above].second += stiffness * a * c;
    bending_[node].diagonal += stiffness * b * b;
    bending_[node].first += stiffness * b * c;
    bending_[below].diagonal += stiffness * c * c;
    load_[above] = load_[above] + a * moment;
    load_[node] = load_[node] + b * moment;
    load_[below] = load_[below] + c * moment;
  }

  std::vector<Point> solve(detail::Ticker& ticker) {
    const std::span<const Index> receiver = forest_.receiver();
    factor_ = bending_;
    std::vector<Point> shift = load_;
    for (const Index i : forest_.upstream_first()) {
      ticker.tick(3);
      const Index next = receiver[i];
      if (next < 0) {
        shift[i] = {};
        continue;
      }
      const TreeRow row = factor_[i];
      const double inverse = 1.0 / (row.diagonal + weight_[i] * spacing_[i]);
      shift[i] = inverse * shift[i];
      factor_[i] = {1.0, inverse * row.first, inverse * row.second};
      factor_[next].diagonal -= row.first * factor_[i].first;
      factor_[next].first -= row.first * factor_[i].second;
      shift[next] = shift[next] - row.first * shift[i];
      if (const Index after = receiver[next]; after >= 0) {
        factor_[after].diagonal -= row.second * factor_[i].second;
        shift[after] = shift[after] - row.second * shift[i];
      }
    }
    for (const Index i : detail::downstream_first(forest_)) {
      const Index next = receiver[i];
      if (next < 0 || receiver[next] < 0) continue;
      shift[i] =
          shift[i] - factor_[i].first * shift[next] - factor_[i].second * shift[receiver[next]];
    }
    return shift;
  }

  Forest forest_;
  std::vector<TreeRow> bending_;
  std::vector<TreeRow> factor_;
  std::vector<Point> load_;
  std::vector<double> weight_;
  std::vector<double> spacing_;
};

/// This finds the segments that smoothing has brought too near another, or the outline.
class ClearanceCheck {
 public:
  ClearanceCheck(const Network& network, const Polygon& basin, double tolerance)
      : receiver_(network.forest.receiver()),
        given_(detail::segments_of(network)),
        flags_(receiver_.size()),
        tolerance_(tolerance) {
    if (!basin.rings.empty()) {
      const std::vector<Segment> edges = detail::edges_of(basin);
      given_.insert(given_.end(), edges.begin(), edges.end());
    }
    grid_ = detail::grid_of(given_);
    moved_ = given_;
  }

  /// Moves the nodes to `points`, and flags the ends of the segments in conflict.
  std::vector<std::uint8_t> conflicts(const Polyline& points, detail::Ticker& ticker) {
    std::vector<std::uint8_t> has_changed(given_.size());
    for (std::size_t i = 0; i < receiver_.size(); ++i) {
      const Segment now{detail::at(points, i), detail::at(points, lower_end(i))};
      has_changed[i] = static_cast<std::uint8_t>(flags_[i] != 0 || now.from != moved_[i].from ||
                                                 now.to != moved_[i].to);
      moved_[i] = now;
    }
    flags_.assign(receiver_.size(), 0);
    const double reach = (2.0 + kept_clearance) * tolerance_;
    for (std::size_t i = 0; i < receiver_.size(); ++i) {
      if (has_changed[i] == 0) continue;
      const detail::Box box = around(given_[i]);
      const detail::Box near{box.low - Point{reach, reach}, box.high + Point{reach, reach}};
      grid_.search(near, [&](std::size_t j) {
        ticker.tick(3);
        if ((j <= i && has_changed[j] != 0) || !in_conflict(i, j)) return;
        flags_[i] = flags_[lower_end(i)] = 1;
        if (j < receiver_.size()) flags_[j] = flags_[lower_end(j)] = 1;
      });
    }
    return flags_;
  }

 private:
  [[nodiscard]] std::size_t lower_end(std::size_t i) const {
    return receiver_[i] < 0 ? i : static_cast<std::size_t>(receiver_[i]);
  }

  /// Tells whether an end of segment i has come too near segment j.
  [[nodiscard]] bool is_crowding(std::size_t i, std::size_t j) const {
    const auto gap = [](const Segment& s, Point p) { return squared(s.at(s.project(p)) - p); };
    const auto is_near = [&](Point before, Point after) {
      const double needed = gap(moved_[j], after) / (kept_clearance * kept_clearance);
      return needed < tolerance_ * tolerance_ && needed < gap(given_[j], before);
    };
    return is_near(given_[i].from, moved_[i].from) || is_near(given_[i].to, moved_[i].to);
  }

  [[nodiscard]] bool in_conflict(std::size_t i, std::size_t j) const {
    const bool is_outline = j >= receiver_.size();
    if (is_outline && crosses({given_[i].from, moved_[i].from}, given_[j])) return true;
    if (squared_gap(around(moved_[i]), around(moved_[j])) > tolerance_ * tolerance_) return false;
    return is_crowding(i, j) || is_crowding(j, i) ||
           (crosses(moved_[i], moved_[j]) && !crosses(given_[i], given_[j]));
  }

  std::span<const Index> receiver_;
  std::vector<Segment> given_;  ///< The segment of each node is followed by the outline's edges.
  std::vector<Segment> moved_;
  std::vector<std::uint8_t> flags_;
  detail::BoxGrid grid_;
  double tolerance_;
};

}  // namespace

Polyline smooth_streams(const Network& network, double tolerance, const Polygon& basin,
                        const Progress& progress) {
  detail::require_network(network);
  detail::require_positive("tolerance", tolerance);
  const std::size_t count = network.forest.size();
  Polyline points = network.points;
  if (count == 0) return points;

  detail::Ticker ticker(progress);
  TreeSpline spline(network, tolerance);
  ClearanceCheck check(network, basin, tolerance);
  std::vector<double> limit(count, 1.0);
  std::vector<Point> shift;
  // After these rounds the nodes only move back toward where they were, so the loop must end.
  constexpr int refits = 6;
  bool has_conflict = true;
  for (int round = 0; has_conflict; ++round) {
    if (round < refits) shift = spline.fit(limit, round == 0 ? 30 : 10, ticker);
    for (std::size_t i = 0; i < count; ++i) {
      if (const double size = norm(shift[i]); size > limit[i]) {
        shift[i] = (limit[i] / size) * shift[i];
      }
      put(points, i, detail::at(network.points, i) + tolerance * shift[i]);
    }
    const std::vector<std::uint8_t> flags = check.conflicts(points, ticker);
    has_conflict = false;
    for (std::size_t i = 0; i < count; ++i) {
      if (flags[i] == 0) continue;
      has_conflict = true;
      limit[i] = limit[i] < 0.1 ? 0.0 : 0.7 * limit[i];
      if (round + 1 >= refits) shift[i] = (limit[i] > 0.0 ? 0.7 : 0.0) * shift[i];
    }
  }
  ticker.finish();
  return points;
}

}  // namespace thalweg
