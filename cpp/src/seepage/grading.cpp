#include "seepage/grading.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "core/check.hpp"
#include "core/elementary.hpp"
#include "mesh/seams.hpp"

namespace thalweg::seepage::detail {
namespace {

namespace core = thalweg::detail;
using core::TaggedSegment;
using core::Triangulation;

/// The radius of a tip's polygon is this fraction of the tip's clearance, so no two polygons
/// overlap.
constexpr double polygon_radius_fraction = 0.4;

/// Meshes the domain strip by strip. The input's tags are followed by one for the seams between
/// strips, and then one for each side of each tip's polygon.
class StripMesher {
 public:
  StripMesher(const MeshInput& input, const core::Cuts& cuts, const Accuracy& accuracy,
              const TipDistances& distances, const Layout& layout)
      : input_(&input),
        cuts_(&cuts),
        accuracy_(accuracy),
        distances_(&distances),
        layout_(&layout),
        seam_tag_(static_cast<Index>(input.segments.size())),
        parts_(cut_into_strips(input.segments, cuts, seam_tag_, input.resolution)),
        polygons_(layout.tips.size()) {}

  [[nodiscard]] Index seam_tag() const { return seam_tag_; }

  core::UnrefinedStrip triangulate(std::size_t strip, Ticker& ticker) {
    std::vector<TaggedSegment> parts = std::move(parts_[strip]);
    const std::size_t lines = parts.size();
    add_polygons(strip, parts, ticker);
    std::vector<Point> points;
    std::vector<core::Constraint> constraints;
    constraints.reserve(parts.size());
    const auto add = [&](Point p) {
      if (points.empty() || points.back() != p) points.push_back(p);
      return static_cast<Index>(points.size() - 1);
    };
    for (const auto& [segment, tag, is_on_outline] : parts)
      constraints.push_back({add(segment.from), add(segment.to), tag, is_on_outline});
    // A polygon's corners lie on one circle, which needs slow exact predicates unless its centre is
    // added.
    for (std::size_t k = lines; k < parts.size(); k += accuracy_.tip_sides)
      add(polygons_[(parts[k].tag - seam_tag_ - 1) / accuracy_.tip_sides].centre);

    core::UnrefinedStrip result{Triangulation(points, constraints, ticker, input_->resolution), {}};
    const Triangulation& mesh = result.triangulation;
    core::Sizing& sizing = result.sizing;
    sizing.grading = accuracy_.grading;
    sizing.largest = accuracy_.grading * input_->largest_edge;
    sizing.first_fixed_tag = seam_tag_ + 1;
    sizing.uses_off_centres = true;
    for (std::size_t k = lines; k < parts.size(); ++k) {
      sizing.foci.push_back(
          {mesh.vertex_of(constraints[k].from),
           accuracy_.grading * norm(parts[k].segment.to - parts[k].segment.from)});
    }
    for (Index v = 4; v < mesh.vertex_count(); ++v) {
      refine_toward_corner(mesh, v, sizing);
      ticker.tick(20);
    }
    return result;
  }

  /// Finds the polygons' corners and edges in the mesh, and removes their tags.
  void finish(Layout& layout) {
    Problem& problem = layout.problem;
    const std::size_t sides = accuracy_.tip_sides;
    std::vector<std::size_t> found(polygons_.size());
    for (Index e = 0; e < std::ssize(problem.mesh.edges); ++e) {
      Mesh::Edge& edge = problem.mesh.edges[e];
      if (edge.tag <= seam_tag_) continue;
      const std::size_t number = std::exchange(edge.tag, -1) - seam_tag_ - 1;
      // The edge has the direction of its triangle, which is clockwise around the polygon.
      polygons_[number / sides].corners[number % sides] = edge.to;
      polygons_[number / sides].edges[number % sides] = e;
      ++found[number / sides];
    }
    for (std::size_t k = 0; k < polygons_.size(); ++k) {
      if (polygons_[k].axis == Point{}) continue;
      if (found[k] != sides) throw core::SeamMismatch(polygons_[k].centre);
      layout.tips[k].polygon = static_cast<Index>(problem.tips.size());
      problem.tips.push_back(polygons_[k]);
    }
  }

 private:
  /// Each tip's stream is cut short at the first corner of its polygon.
  void add_polygons(std::size_t strip, std::vector<TaggedSegment>& parts, Ticker& ticker) {
    std::vector<Segment> segments(parts.size());
    std::ranges::transform(parts, segments.begin(), &TaggedSegment::segment);
    const core::SegmentIndex index(segments);
    const TipElement& element = layout_->problem.tip_element();
    for (std::size_t k = 0; k < segments.size(); ++k) {
      const Index tag = parts[k].tag;
      const Index number = tag == seam_tag_ ? -1 : input_->tip_of_tag[tag];
      const Point centre = segments[k].to;
      const double position = centre.*cuts_->across;
      if (number < 0 || position == cuts_->positions[strip] ||
          position == cuts_->positions[strip + 1])
        continue;
      const double clearance = clearance_of(k, segments[k], index);
      ticker.tick(50);
      // A tip this near to a line gets no polygon, since the triangles around it would be below the
      // resolution.
      if (clearance < 4096.0 * input_->resolution) continue;
      const Tip& tip = layout_->tips[number];
      const double radius = polygon_radius_fraction * clearance;
      const Point axis = radius * tip.heading;
      polygons_[number] = {
          centre,
          axis,
          {tip.potential, tip.potential_slope * radius, layout_->problem.source * radius * radius},
          tag};
      const auto corner = [&](std::size_t side) {
        return centre + (element.corner(side).x * axis + element.corner(side).y * left_of(axis));
      };
      parts[k].segment.to = corner(0);
      for (std::size_t side = 0; side < element.sides(); ++side) {
        const auto side_number = static_cast<Index>(number * element.sides() + side);
        parts.push_back({{corner(side), corner(side + 1)}, seam_tag_ + 1 + side_number, true});
      }
    }
  }

  /// Returns the distance from the end of a segment to its start or to the nearest other segment.
  static double clearance_of(std::size_t number, const Segment& segment,
                             const core::SegmentIndex& index) {
    const Point tip = segment.to;
    double min_squared_distance = squared(tip - segment.from);
    index.search(
        tip,
        [&](const core::Box& box) { return squared_gap(box, around(tip)) < min_squared_distance; },
        [&](std::size_t k, const Segment& other) {
          if (k != number)
            min_squared_distance =
                std::min(min_squared_distance, squared(other.at(other.project(tip)) - tip));
        });
    return std::sqrt(min_squared_distance);
  }

  /// In a corner of angle w the field varies as r^p, where p is pi / w, or half that between a
  /// Dirichlet and a Neumann side. Triangles of size h there cause an error of about
  /// (1 - p)^2 h^2p, which falls as the square of their order.
  void refine_toward_corner(const Triangulation& mesh, Index vertex, core::Sizing& sizing) const {
    using std::numbers::pi;
    thread_local std::vector<Index> constrained_sides;
    constrained_sides.clear();
    bool is_artificial = false;
    mesh.around_vertex(vertex, [&](Index side) {
      if (mesh.tag(side) >= 0) constrained_sides.push_back(side);
      return is_artificial = mesh.tag(side) >= seam_tag_;
    });
    const double error = 0.55 * accuracy_.order * accuracy_.order * accuracy_.tolerance;
    const std::vector<std::optional<double>>& inflow = layout_->problem.inflow;
    for (std::size_t k = 0; k < constrained_sides.size() && !is_artificial; ++k) {
      if (!mesh.is_inside(constrained_sides[k] / 3)) continue;
      const Index other = constrained_sides[(k + 1) % constrained_sides.size()];
      const Point a = mesh.segment(constrained_sides[k]).to - mesh.point(vertex);
      const Point b = mesh.segment(other).to - mesh.point(vertex);
      const bool is_mixed =
          inflow[mesh.tag(constrained_sides[k])].has_value() != inflow[mesh.tag(other)].has_value();
      if (!is_mixed && cross(a, b) > 0.0) continue;
      const double angle = constrained_sides.size() == 1
                               ? 2.0 * pi
                               : pi + core::math::atan2(-cross(a, b), -dot(a, b));
      const double power = (is_mixed ? pi / 2.0 : pi) / angle;
      if (angle <= 0.0 || power > 0.97) continue;
      const double near = std::sqrt(std::min(squared(a), squared(b)));
      const double far = std::max(near, distances_->at(mesh.point(vertex)));
      const double allowed = error * far / near / ((1.0 - power) * (1.0 - power));
      if (allowed < 1.0)
        sizing.foci.push_back({vertex, near * core::math::pow(allowed, 0.5 / power)});
    }
  }

  const MeshInput* input_;
  const core::Cuts* cuts_;
  Accuracy accuracy_;
  const TipDistances* distances_;
  const Layout* layout_;
  Index seam_tag_;
  std::vector<std::vector<TaggedSegment>> parts_;

  /// There is one polygon for each tip. Its axis is zero if the tip touches a line.
  std::vector<TipPolygon> polygons_;
};

}  // namespace

void build_mesh(const MeshInput& input, const core::Cuts& cuts, const Accuracy& accuracy,
                const TipDistances& distances, Layout& layout, Ticker& ticker) {
  StripMesher mesher(input, cuts, accuracy, distances, layout);
  const auto triangulate = [&](std::size_t strip, Ticker& task_ticker) {
    return mesher.triangulate(strip, task_ticker);
  };
  const bool is_threaded = input.segments.size() + 5 * layout.tips.size() > 400;
  layout.problem.mesh =
      mesh_strips(cuts, mesher.seam_tag(), input.resolution, triangulate, ticker, is_threaded);
  if (layout.problem.mesh.triangles.empty()) core::fail("the outline has no area");
  mesher.finish(layout);
}

}  // namespace thalweg::seepage::detail
