#include "seepage/layout.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/check.hpp"
#include "core/memory.hpp"
#include "mesh/seams.hpp"
#include "seepage/grading.hpp"
#include "seepage/simplify.hpp"
#include "seepage/steering.hpp"

namespace thalweg::seepage::detail {
namespace {

namespace core = thalweg::detail;

/// Meshing a tip is about as much work as meshing this many other points.
constexpr std::size_t points_per_tip = 6;

/// The potential along the segment of each tag, which is linear between its ends.
struct DirichletValues {
  struct Line {
    Segment segment;
    double from = 0.0;
    double to = 0.0;
  };

  double operator()(Index tag, Point p) const {
    const auto& [segment, from, to] = lines[tag];
    if (from == to) return from;
    if (period > 0.0) p.x -= period * std::round((p.x - segment.at(0.5).x) / period);
    return from + (to - from) * segment.project(p);
  }

  std::vector<Line> lines;
  double period = 0.0;
};

class LayoutBuilder {
 public:
  LayoutBuilder(const Reaches& reaches, const Domain& domain, const Accuracy& accuracy)
      : reaches_(&reaches), domain_(&domain), accuracy_(accuracy), distances_(reaches) {}

  Layout run(bool may_cut, Ticker& ticker) {
    add_outline();
    add_streams(ticker);
    require_enough_memory();
    const core::Cuts cuts = may_cut || reaches_->period > 0.0 ? choose_cuts() : core::Cuts{};
    if (reaches_->period > 0.0) open_periodic_sides(cuts);
    Problem& problem = layout_.problem;
    problem.order = accuracy_.order;
    problem.tip_sides = accuracy_.tip_sides;
    problem.source = domain_->recharge;
    values_.period = reaches_->period;
    problem.dirichlet_value = std::move(values_);
    input_.resolution = reaches_->resolution;
    input_.largest_edge = 0.5 * std::sqrt(area(domain_->outline));
    build_mesh(input_, cuts, accuracy_, distances_, layout_, ticker);
    return std::move(layout_);
  }

 private:
  [[nodiscard]] double potential(double height) const {
    return domain_->conductivity * height * height / 2.0;
  }

  void add_line(const DirichletValues::Line& line, std::optional<double> inflow,
                bool is_on_outline) {
    input_.segments.push_back(
        {line.segment, static_cast<Index>(values_.lines.size()), is_on_outline});
    input_.tip_of_tag.push_back(-1);
    values_.lines.push_back(line);
    layout_.problem.inflow.push_back(inflow);
  }

  void add_outline() {
    for (const Segment& edge : core::edges_of(domain_->outline)) {
      const std::size_t k = layout_.outline_edges++;
      const auto [is_head, value] =
          domain_->boundaries.empty() ? Boundary{} : domain_->boundaries[k];
      add_line({edge, potential(value), potential(value)},
               is_head ? std::nullopt : std::optional(value), true);
    }
  }

  struct MeshedReach : Chords {
    double kink_term = 0.0;
  };

  [[nodiscard]] MeshedReach meshed(const Reach& reach) const {
    MeshedReach result{accuracy_.simplify ? simplified(reach, 0.6 * accuracy_.tolerance, distances_)
                                          : all_segments(reach)};
    if (reach.needs_expansion()) result.kink_term = kink_term_of(result.points);
    return result;
  }

  void add_streams(Ticker& ticker) {
    const std::vector<Reach>& reaches = reaches_->all;
    std::vector<MeshedReach> kept(reaches.size());
    std::size_t nodes = 0;
    for (const Reach& reach : reaches) nodes += reach.nodes.size();
    const std::size_t tasks = 1 + nodes / 1500;
    ticker.parallel_for(tasks, [&](std::size_t task, Ticker& task_ticker) {
      for (std::size_t r = kept.size() * task / tasks; r < kept.size() * (task + 1) / tasks; ++r) {
        kept[r] = meshed(reaches[r]);
        task_ticker.tick(10 * reaches[r].nodes.size());
      }
    });
    for (Index r = 0; r < std::ssize(reaches); ++r) {
      add_reach(r, kept[r]);
      ticker.tick(5 * kept[r].nodes.size());
    }
  }

  void add_reach(Index r, const MeshedReach& kept) {
    const Reach& reach = reaches_->all[r];
    for (std::size_t k = 1; k < kept.nodes.size(); ++k) {
      const Node& from = reach.nodes[kept.nodes[k - 1]];
      const Node& to = reach.nodes[kept.nodes[k]];
      layout_.segments.push_back({r, kept.nodes[k - 1], kept.nodes[k]});
      add_line({{kept.points[k - 1], kept.points[k]},
                potential(from.elevation),
                potential(to.elevation)},
               std::nullopt, false);
    }
    if (!reach.needs_expansion()) return;
    const auto& [last, behind, level] = values_.lines.back();
    const Point along = last.to - last.from;
    input_.tip_of_tag.back() = static_cast<Index>(layout_.tips.size());
    layout_.tips.push_back({r, unit(along), level, (level - behind) / norm(along), kept.kink_term});
  }

  /// The estimate is the least that rows of streams, grown networks and surveyed ones have needed.
  /// The solver checks again, once it knows the size of the factor.
  void require_enough_memory() const {
    const auto triangles =
        static_cast<double>(2 * input_.segments.size() + 20 * layout_.tips.size());
    core::require_memory("the water table of " + std::to_string(layout_.tips.size()) +
                             " tips and " + std::to_string(input_.segments.size()) + " segments",
                         triangles * (300.0 + 80.0 * accuracy_.order * accuracy_.order));
  }

  [[nodiscard]] core::Cuts choose_cuts() const {
    // The corners of a periodic box are no part of its geometry.
    const std::size_t first =
        reaches_->period > 0.0 && !layout_.segments.empty() ? layout_.outline_edges : 0;
    std::vector<Point> points;
    for (std::size_t k = first; k < input_.segments.size(); ++k) {
      const auto [from, to] = input_.segments[k].segment;
      if (points.empty() || points.back() != from) points.push_back(from);
      points.insert(points.end(), input_.tip_of_tag[k] < 0 ? 1 : points_per_tip, to);
    }
    return core::choose_cuts(points, reaches_->bounds, reaches_->period, reaches_->resolution);
  }

  /// The top and the bottom of a periodic box each span one period, and its sides shrink to points.
  void open_periodic_sides(const core::Cuts& cuts) {
    const double start = (cuts.positions[0] + cuts.positions[1]) / 2.0;
    for (std::size_t k = 0; k < layout_.outline_edges; ++k) {
      auto& [from, to] = input_.segments[k].segment;
      from.x = start;
      to = {start + (from.y == to.y ? reaches_->period : 0.0), from.y};
    }
  }

  const Reaches* reaches_;
  const Domain* domain_;
  Accuracy accuracy_;
  TipDistances distances_;
  MeshInput input_;
  DirichletValues values_;
  Layout layout_;
};

}  // namespace

Layout lay_out(const Reaches& reaches, const Domain& domain, const Accuracy& accuracy,
               Ticker& ticker) {
  // Simplifying may make near neighbours cross, and cutting into strips may separate lines that
  // nearly touch. After such a failure the mesh is tried again without that step.
  Accuracy attempt = accuracy;
  for (bool may_cut = true;;) {
    try {
      return LayoutBuilder(reaches, domain, attempt).run(may_cut, ticker);
    } catch (const core::ConstraintsCross& error) {
      if (std::exchange(attempt.simplify, false) || std::exchange(may_cut, false)) continue;
      core::fail("two streams cross at " + core::show_point(error.point.x, error.point.y) +
                 ": join or part them first");
    } catch (const core::SeamMismatch&) {
      if (!std::exchange(may_cut, false)) throw;
    }
  }
}

}  // namespace thalweg::seepage::detail
