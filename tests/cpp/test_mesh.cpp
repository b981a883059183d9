#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <set>

#include "core/random.hpp"
#include "fuzz_mesh.hpp"
#include "geometry/predicates.hpp"
#include "mesh/triangulation.hpp"
#include "sample_meshes.hpp"

using namespace thalweg;
using namespace thalweg::detail;

TEST_CASE("predicates are exact where rounding fails") {
  for (int i = 0; i < 32; ++i) {
    for (int j = 0; j < 32; ++j) {
      const Point p{0.5 + i * 0x1p-53, 0.5 + j * 0x1p-53};
      CHECK(orientation({12, 12}, {24, 24}, p) == std::clamp(j - i, -1, 1));
    }
    const double offset = (i - 16) * 0x1p-50;
    CHECK(in_circle({5, 0}, {3, 4}, {-4, 3}, {0, -5 + offset}) == std::clamp(i - 16, -1, 1));
  }
}

TEST_CASE("nearly degenerate input gives a valid mesh") {
  int meshed = 0;
  for (std::uint64_t seed = 0; seed < 400; ++seed) {
    Random random(seed);
    std::vector<std::uint8_t> bytes(1 + random.below(120));
    for (std::uint8_t& byte : bytes) byte = static_cast<std::uint8_t>(random.below(256));
    meshed += static_cast<int>(fuzz::mesh_and_check(bytes));
  }
  CHECK(meshed > 200);
}

TEST_CASE("many points give the same Delaunay triangulation on any number of threads") {
  // The points are scattered, on a lattice, or nearly on a circle, and many are repeated.
  Random random(1);
  std::vector<Point> points(36'000);
  for (std::size_t k = 0; k < points.size(); ++k) {
    const Point scattered{random.uniform(), random.uniform()};
    const Point on_lattice{random.below(32) / 32.0, random.below(32) / 32.0};
    const Point on_circle = (2.0 + 1e-3 * random.uniform()) * unit(scattered - Point{0.5, 0.5});
    points[k] = std::array{scattered, on_lattice, on_circle}[k % 3];
  }
  std::set<std::pair<double, double>> distinct;
  for (const Point p : points) distinct.emplace(p.x, p.y);

  std::array<std::vector<Index>, 2> origins;
  for (const std::size_t threads : {1, 3}) {
    const std::size_t before = limit_threads(threads);
    Ticker ticker;
    const Triangulation mesh(points, {}, ticker);
    limit_threads(before);
    REQUIRE(static_cast<std::size_t>(mesh.vertex_count()) == distinct.size() + 4);
    REQUIRE(mesh.triangle_count() == 2 * mesh.vertex_count() - 6);
    int faults = 0;
    for (Index k = 0; k < std::ssize(points); ++k)
      faults += static_cast<int>(norm(mesh.point(mesh.vertex_of(k)) - points[k]) > 1e-15);
    for (Index side = 0; side < 3 * mesh.triangle_count(); ++side) {
      origins[threads / 2].push_back(mesh.origin(side));
      const Segment edge = mesh.segment(side);
      const Point apex = mesh.point(mesh.origin(Triangulation::previous(side)));
      const Index twin = mesh.twin(side);
      faults += static_cast<int>(orientation(edge.from, edge.to, apex) <= 0);
      faults += static_cast<int>(twin >= 0 &&
                                 (mesh.twin(twin) != side || mesh.segment(twin).to != edge.from ||
                                  mesh.conflicts(twin, apex)));
    }
    CHECK(faults == 0);
  }
  CHECK(origins[0] == origins[1]);
}

TEST_CASE("refinement meets its size and angle around a hole") {
  const Mesh mesh = mesh_of_an_l(0.1);
  double area = 0.0;
  for (const auto& corners : mesh.triangles) {
    for (std::size_t k = 0; k < 3; ++k) {
      const Point a = mesh.points[corners[(k + 1) % 3]] - mesh.points[corners[k]];
      const Point b = mesh.points[corners[(k + 2) % 3]] - mesh.points[corners[k]];
      CHECK(norm(a) <= 0.1);
      CHECK(std::atan2(cross(a, b), dot(a, b)) > 20.7 * std::numbers::pi / 180.0);
      area += cross(a, b) / 6.0;
    }
  }
  CHECK(std::abs(area - (3.0 - 0.09)) <= 1e-12);
}
