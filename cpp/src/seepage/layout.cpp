#include "seepage/layout.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "core/check.hpp"
#include "core/elementary.hpp"
#include "geometry/segment_index.hpp"
#include "seepage/steering.hpp"

namespace thalweg::seepage::detail {
namespace {

namespace core = thalweg::detail;
using core::SegmentIndex;
using core::Triangulation;
using std::numbers::pi;

/// Triangles of this size times the tolerance, over the scale around a tip, cost half of it.
constexpr double tip_size = 16.0;

class Planner {
 public:
  Planner(const Reaches& reaches, const Domain& domain, const Accuracy& accuracy)
      : reaches_(&reaches),
        domain_(&domain),
        accuracy_(accuracy),
        segments_(core::edges_of(domain.outline)),
        tip_index_(tip_places()) {
    layout_.outline_edges = segments_.size();
  }

  Layout run(bool simplify, Ticker& ticker) {
    for (Index r = 0; r < std::ssize(reaches_->all); ++r) add_reach(r, simplify);
    std::vector<Point> points;
    std::vector<core::Constraint> constraints;
    constraints.reserve(segments_.size());
    const auto add = [&](Point p) {
      if (points.empty() || points.back() != p) points.push_back(p);
      return static_cast<Index>(points.size() - 1);
    };
    for (std::size_t k = 0; k < segments_.size(); ++k) {
      constraints.push_back({add(segments_[k].from), add(segments_[k].to), static_cast<Index>(k),
                             k < layout_.outline_edges});
    }
    set_problem();
    Triangulation triangulation(points, constraints, ticker);

    const SegmentIndex index(segments_);
    core::Sizing sizing{
        {}, accuracy_.grading, 0.5 * accuracy_.grading * std::sqrt(area(domain_->outline))};
    for (std::size_t k = 0; k < layout_.tips.size(); ++k) {
      const double size = measure_tip(layout_.tips[k], tip_segments_[k], index);
      if (size > 0.0)
        sizing.foci.push_back({triangulation.vertex_of(constraints[tip_segments_[k]].to), size});
    }
    for (Index v = 4; v < triangulation.vertex_count(); ++v)
      focus_on_corner(triangulation, v, sizing);
    refine(triangulation, sizing, ticker);
    layout_.mesh = mesh_of(triangulation);
    if (layout_.mesh.triangles.empty()) core::fail("the outline has no area");
    return std::move(layout_);
  }

 private:
  [[nodiscard]] std::vector<Segment> tip_places() const {
    std::vector<Segment> places;
    for (const Reach& reach : reaches_->all) {
      if (reach.is_tip()) places.push_back({reach.tip(), reach.tip()});
    }
    return places.empty() ? segments_ : places;
  }

  [[nodiscard]] double distance_to_a_tip(Point p) const {
    return std::sqrt(tip_index_.nearest(p).squared_distance);
  }
  [[nodiscard]] double potential(double height) const {
    return domain_->conductivity * height * height / 2.0;
  }

  /// Halves a reach until its nodes fit the chords, with more allowance further from any tip.
  [[nodiscard]] std::vector<bool> nodes_to_keep(const Reach& reach) const {
    std::vector<bool> keep(reach.nodes.size());
    keep.front() = keep.back() = true;
    std::vector<double> allowance(keep.size());
    for (std::size_t k = 1; k + 1 < keep.size(); ++k) {
      allowance[k] = accuracy_.tolerance * distance_to_a_tip(reach.nodes[k].place);
    }
    std::vector<std::pair<std::size_t, std::size_t>> pending{{0, reach.segments()}};
    while (!pending.empty()) {
      const auto [first, last] = pending.back();
      pending.pop_back();
      const Segment chord{reach.nodes[first].place, reach.nodes[last].place};
      const auto fits = [&, level = reach.nodes[first].elevation](std::size_t k) {
        const Point p = reach.nodes[k].place;
        return norm(chord.at(chord.project(p)) - p) <= allowance[k] &&
               reach.nodes[k].elevation == level && reach.nodes[k + 1].elevation == level;
      };
      std::size_t k = first + 1;
      while (k < last && fits(k)) ++k;
      if (k >= last) continue;
      const std::size_t middle = (first + last) / 2;
      keep[middle] = true;
      pending.insert(pending.end(), {{first, middle}, {middle, last}});
    }
    return keep;
  }

  void add_reach(Index r, bool simplify) {
    const Reach& reach = reaches_->all[r];
    if (reach.nodes.empty()) return;
    const std::vector<bool> keep =
        simplify ? nodes_to_keep(reach) : std::vector<bool>(reach.nodes.size(), true);
    std::vector<Point> kept{reach.nodes.front().place};
    for (std::size_t first = 0, last = 1; last < keep.size(); ++last) {
      if (!keep[last]) continue;
      layout_.pieces.push_back({r, std::exchange(first, last), last});
      segments_.push_back({kept.back(), reach.nodes[last].place});
      kept.push_back(reach.nodes[last].place);
    }
    if (!reach.is_tip()) return;
    const Point along = segments_.back().to - segments_.back().from;
    const double level = potential(reach.nodes.back().elevation);
    const double behind = potential(reach.nodes[layout_.pieces.back().first].elevation);
    layout_.tips.push_back({r, reach.tip(), unit(along), norm(along), level,
                            (level - behind) / norm(along), memory_of_kinks(kept)});
    tip_segments_.push_back(segments_.size() - 1);
  }

  void set_problem() {
    Problem& problem = layout_.problem;
    problem.source = domain_->recharge;
    problem.inflow.resize(segments_.size());
    std::vector<std::pair<double, double>> ends;
    for (std::size_t k = 0; k < layout_.outline_edges; ++k) {
      const Boundary own = domain_->boundaries.empty() ? Boundary{} : domain_->boundaries[k];
      if (!own.is_head) problem.inflow[k] = own.value;
      ends.emplace_back(potential(own.value), potential(own.value));
    }
    for (const auto& [reach, first, last] : layout_.pieces) {
      const std::vector<Node>& nodes = reaches_->all[reach].nodes;
      ends.emplace_back(potential(nodes[first].elevation), potential(nodes[last].elevation));
    }
    problem.fixed_value = [ends = std::move(ends), segments = segments_](Index tag, Point p) {
      const auto [from, to] = ends[tag];
      return from == to ? from : from + (to - from) * segments[tag].project(p);
    };
  }

  /// Sets the tip's radius, and returns the size of the triangles at it.
  double measure_tip(Tip& tip, std::size_t own, const SegmentIndex& index) const {
    double scale = reaches_->all[tip.reach].length();
    index.search(
        tip.place,
        [&](const core::Box& box) { return squared_gap(box, around(tip.place)) < scale * scale; },
        [&](std::size_t k, const Segment& other) {
          const double distance = norm(other.at(other.project(tip.place)) - tip.place);
          if (k != own) tip.radius = std::min(tip.radius, distance);
          if (k < layout_.outline_edges ||
              layout_.pieces[k - layout_.outline_edges].reach != tip.reach)
            scale = std::min(scale, distance);
        });
    // The triangles could be no finer than the resolution allows.
    if (tip.radius < 4096.0 * reaches_->resolution) tip.radius = 0.0;
    return std::min(tip_size * accuracy_.tolerance * scale, tip.radius / 12.0);
  }

  /// In a corner of angle w the field varies as r^p, where p is pi / w, or half that between a
  /// fixed and a free side. Triangles of size h there cause an error of about (1 - p)^2 h^2p.
  void focus_on_corner(const Triangulation& mesh, Index vertex, core::Sizing& sizing) const {
    std::vector<Index> walls;
    mesh.around_vertex(vertex, [&](Index side) {
      if (mesh.tag(side) >= 0) walls.push_back(side);
      return false;
    });
    const bool is_tip = walls.size() == 1 && distance_to_a_tip(mesh.point(vertex)) == 0.0;
    for (std::size_t k = 0; k < walls.size() && !is_tip; ++k) {
      const Index other = walls[(k + 1) % walls.size()];
      const Point a = mesh.segment(walls[k]).to - mesh.point(vertex);
      const Point b = mesh.segment(other).to - mesh.point(vertex);
      const bool mixed = layout_.problem.inflow[mesh.tag(walls[k])].has_value() !=
                         layout_.problem.inflow[mesh.tag(other)].has_value();
      const double angle =
          walls.size() == 1 ? 2.0 * pi : pi + core::math::atan2(-cross(a, b), -dot(a, b));
      const double power = (mixed ? pi / 2.0 : pi) / angle;
      if (!mesh.is_inside(walls[k] / 3) || angle <= 0.0 || power > 0.97) continue;
      const double near = std::sqrt(std::min(squared(a), squared(b)));
      const double far = std::max(near, distance_to_a_tip(mesh.point(vertex)));
      const double allowed =
          tip_size / 4.0 * accuracy_.tolerance * far / near / ((1.0 - power) * (1.0 - power));
      if (allowed < 1.0)
        sizing.foci.push_back({vertex, near * core::math::pow(allowed, 0.5 / power)});
    }
  }

  const Reaches* reaches_;
  const Domain* domain_;
  Accuracy accuracy_;
  std::vector<Segment> segments_;  ///< By tag.
  SegmentIndex tip_index_;
  std::vector<std::size_t> tip_segments_;
  Layout layout_;
};

}  // namespace

Accuracy::Accuracy(double relative_error) : tolerance(relative_error) {
  core::require_within("tolerance", tolerance, 1e-8, 0.1);
  for (const double limit : {2e-3, 7e-5, 4e-6}) order += static_cast<int>(tolerance < limit);
  grading = std::min(1.0, core::math::pow(tolerance / 4e-7, 0.1));
}

Layout lay_out(const Reaches& reaches, const Domain& domain, const Accuracy& accuracy,
               Ticker& ticker) {
  try {
    return Planner(reaches, domain, accuracy).run(accuracy.simplify, ticker);
  } catch (const core::ConstraintsCross&) {
    // Simplifying may have made near neighbours cross.
    try {
      return Planner(reaches, domain, accuracy).run(false, ticker);
    } catch (const core::ConstraintsCross& error) {
      core::fail("two streams cross at " + core::show_place(error.place.x, error.place.y) +
                 ": join or part them first");
    }
  }
}

}  // namespace thalweg::seepage::detail
