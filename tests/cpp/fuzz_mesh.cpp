// This turns any bytes into nearly degenerate input for the mesher, and checks the mesh.
#include "fuzz_mesh.hpp"

#include <array>
#include <cmath>
#include <stdexcept>

#include "geometry/predicates.hpp"
#include "mesh/mesh.hpp"
#include "mesh/refine.hpp"

namespace fuzz {
namespace {

using namespace thalweg;
using namespace thalweg::detail;

struct MeshInput {
  std::vector<Point> points;
  std::vector<Constraint> constraints;
};

/// Four bytes make a point. It is on a lattice, or very near an earlier point or the line through
/// two earlier points.
MeshInput decode(std::span<const std::uint8_t> bytes) {
  const unsigned style = bytes[0];
  const Point origin = (style & 1U) != 0 ? Point{654321.1, 4321987.6} : Point{};
  const Point across = (style & 2U) != 0 ? Point{0.6, 0.8} : Point{1.0, 0.0};
  const auto lattice_point = [&](double x, double y) {
    return origin + x * across + y * left_of(across);
  };
  MeshInput result{
      {lattice_point(0, 0), lattice_point(16, 0), lattice_point(16, 16), lattice_point(0, 16)},
      {{0, 1, 0, true}, {1, 2, 0, true}, {2, 3, 0, true}, {3, 0, 0, true}}};
  std::vector<Point>& points = result.points;
  for (bytes = bytes.subspan(1); bytes.size() >= 4; bytes = bytes.subspan(4)) {
    const unsigned kind = bytes[0];
    const auto count = static_cast<Index>(points.size());
    const Index first = bytes[1] % count;
    const double tiny_offset = std::ldexp(1.0, -(bytes[3] % 64)) * (bytes[3] < 128 ? 1.0 : -1.0);
    const Segment line{points[first], points[bytes[2] % count]};
    const std::array<Point, 4> choices{
        lattice_point(bytes[1] % 18, bytes[2] % 18),
        line.from + tiny_offset * Point{1.0, bytes[2] / 64.0}, line.at(bytes[3] / 255.0),
        line.at(0.3) + tiny_offset * unit(left_of(line.to - line.from))};
    points.push_back(choices[kind % 4]);
    if (kind / 4 % 8 == 0) result.constraints.push_back({count - 1, count, count, false});
    if (kind / 4 % 8 == 1) result.constraints.push_back({first, count, count, false});
  }
  return result;
}

void require(bool condition, const char* what) {
  if (!condition) throw std::logic_error(what);
}

void check(const Triangulation& mesh, const MeshInput& input) {
  double area = 0.0;
  std::vector<Segment> constrained_edges;
  for (Index side = 0; side < 3 * mesh.triangle_count(); ++side) {
    const Segment edge = mesh.segment(side);
    const Point apex = mesh.point(mesh.origin(Triangulation::previous(side)));
    require(orientation(edge.from, edge.to, apex) > 0, "a triangle is folded");
    if (mesh.is_inside(side / 3)) area += cross(edge.to - edge.from, apex - edge.from) / 6.0;
    const Index twin = mesh.twin(side);
    if (twin < 0) continue;
    require(mesh.twin(twin) == side && mesh.tag(twin) == mesh.tag(side) &&
                mesh.segment(twin).to == edge.from,
            "twins disagree");
    if (mesh.tag(side) >= 0) {
      constrained_edges.push_back(edge);
    } else {
      require(!mesh.conflicts(twin, apex), "an edge isn't Delaunay");
    }
  }
  require(std::abs(area - 256.0) < 1e-3, "the area is wrong");
  for (const Constraint& constraint : input.constraints) {
    const Segment whole{input.points[constraint.from], input.points[constraint.to]};
    bool found = norm(whole.to - whole.from) < 1e-5;
    for (const Segment& edge : constrained_edges)
      found = found || norm(edge.at(edge.project(whole.at(0.37))) - whole.at(0.37)) < 1e-5;
    require(found, "a constraint is missing");
  }
}

}  // namespace

bool mesh_and_check(std::span<const std::uint8_t> bytes) {
  if (bytes.empty()) return false;
  const MeshInput input = decode(bytes);
  Ticker ticker;
  try {
    Triangulation mesh(input.points, input.constraints, ticker);
    check(mesh, input);
    Sizing sizing;
    sizing.foci.push_back({mesh.vertex_of(static_cast<Index>(input.points.size()) - 1),
                           std::ldexp(1.0, -(bytes[0] / 4))});
    refine(mesh, sizing, ticker);
    check(mesh, input);
  } catch (const ConstraintsCross&) {
    std::vector<Segment> segments;
    segments.reserve(input.constraints.size());
    for (const Constraint& constraint : input.constraints)
      segments.push_back({input.points[constraint.from], input.points[constraint.to]});
    bool meet = false;
    for (std::size_t a = 0; a < segments.size(); ++a) {
      for (std::size_t b = 0; b < a; ++b)
        meet = meet || (a > 3 && closest_approach(segments[a], segments[b]).squared_gap < 1e-10);
    }
    require(meet, "constraints that don't meet were refused");
    return false;
  }
  return true;
}

}  // namespace fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  fuzz::mesh_and_check({data, size});
  return 0;
}
