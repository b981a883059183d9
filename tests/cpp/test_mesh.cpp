#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/random.hpp"
#include "fuzz_mesh.hpp"
#include "geometry/predicates.hpp"
#include "harness.hpp"
#include "mesh/refine.hpp"
#include "seepage/field.hpp"
#include "seepage/poisson.hpp"

using namespace thalweg;
using namespace thalweg::detail;

namespace {

/// An L with a square hole, refined to a size. Edge k of the outline has the tag k.
Mesh mesh_of_an_l(double size) {
  const std::vector<Point> points{{0, 0}, {2, 0},     {2, 1},     {1, 1},     {1, 2},
                                  {0, 2}, {0.3, 0.3}, {0.6, 0.3}, {0.6, 0.6}, {0.3, 0.6}};
  std::vector<Constraint> constraints;
  constraints.reserve(points.size());
  for (Index k = 0; k < 10; ++k)
    constraints.push_back({k, k < 6 ? (k + 1) % 6 : 6 + (k - 5) % 4, k, true});
  Ticker ticker;
  Triangulation triangulation(points, constraints, ticker);
  refine(triangulation, {{}, 1.0, size}, ticker);
  return mesh_of(triangulation);
}

/// The root mean square error for a solution that has an inflow of 1 through y = 0.
double manufactured_error(int order, double size) {
  namespace fem = seepage::detail;
  const auto exact = [](Point p) {
    return std::exp(2.0 * p.x) * std::cos(2.0 * p.y) - p.y - 1.5 * p.y * p.y;
  };
  fem::Problem problem;
  problem.mesh = mesh_of_an_l(size);
  problem.order = order;
  problem.source = 3.0;
  problem.inflow.resize(10);
  problem.inflow[0] = 1.0;
  problem.dirichlet_value = [&](Index, Point p) { return exact(p); };
  const fem::Element& element = problem.element();
  seepage::Seconds seconds;
  Ticker ticker;
  const std::vector<double> values =
      field_of(problem, fem::solve_poisson(problem, false, seconds, ticker), ticker).values;
  double total = 0.0;
  for (std::size_t t = 0; t < problem.mesh.triangles.size(); ++t) {
    const fem::Triangle triangle = problem.triangle(t);
    for (const auto& q : element.quadrature) {
      const double error = element.sample(triangle, q.shapes, &values[t * element.size()]).value -
                           exact(triangle.at(q.place));
      total += q.weight * triangle.area * error * error;
    }
  }
  return std::sqrt(total);
}

}  // namespace

TEST(predicates_are_exact_where_rounding_fails) {
  for (int i = 0; i < 32; ++i) {
    for (int j = 0; j < 32; ++j) {
      const Point p{0.5 + i * 0x1p-53, 0.5 + j * 0x1p-53};
      CHECK(turn({12, 12}, {24, 24}, p) == std::clamp(j - i, -1, 1));
    }
    const double nudge = (i - 16) * 0x1p-50;
    CHECK(in_circle({5, 0}, {3, 4}, {-4, 3}, {0, -5 + nudge}) == std::clamp(i - 16, -1, 1));
  }
}

TEST(awkward_input_gives_a_sound_mesh) {
  int meshed = 0;
  for (std::uint64_t seed = 0; seed < 400; ++seed) {
    Random random(seed);
    std::vector<std::uint8_t> bytes(1 + random.below(120));
    for (std::uint8_t& byte : bytes) byte = static_cast<std::uint8_t>(random.below(256));
    meshed += static_cast<int>(fuzz::mesh_and_check(bytes));
  }
  CHECK(meshed > 200);
}

TEST(refinement_meets_its_size_and_angle_around_a_hole) {
  const Mesh mesh = mesh_of_an_l(0.1);
  double area = 0.0;
  for (const auto& corners : mesh.triangles) {
    for (std::size_t k = 0; k < 3; ++k) {
      const Point a = mesh.points[corners[(k + 1) % 3]] - mesh.points[corners[k]];
      const Point b = mesh.points[corners[(k + 2) % 3]] - mesh.points[corners[k]];
      CHECK(norm(a) <= 0.1 && std::atan2(cross(a, b), dot(a, b)) > 20.7 * std::numbers::pi / 180.0);
      area += cross(a, b) / 6.0;
    }
  }
  CHECK(harness::near(area, 3.0 - 0.09, 1e-12));
}

TEST(elements_converge_at_one_more_than_their_order) {
  for (int order = 2; order <= 5; ++order) {
    const double rate =
        std::log2(manufactured_error(order, 0.3) / manufactured_error(order, 0.075)) / 2.0;
    CHECK(harness::near(rate, order + 1.0, 0.4));
  }
  // Higher orders would reach rounding on the finer mesh, so they are compared on one.
  for (int order = 6; order <= seepage::detail::max_order; ++order)
    CHECK(manufactured_error(order, 0.6) < manufactured_error(order - 1, 0.6) / 8.0);
}

TEST(a_network_that_fills_its_box_conserves_water) {
  const seepage::Domain box{{{{{0, 2, 2, 0}, {0, 0, 1, 1}}}}, {{true, 0.0}, {}, {}, {}}};
  seepage::GrowOptions options;
  options.step = 0.1;
  options.length = 1.2;
  options.law.eta = 0.0;
  options.branching = seepage::Branching::random;
  options.branch_at = 0.2;
  options.min_link = 0.2;
  options.tolerance = 0.01;
  const seepage::Growth run =
      seepage::grow({{{{0.9, 0.9}, {0.0, 0.1}}, Forest({-1, 0})}, {}, {}}, box, options);
  CHECK(run.branchings > 2 && run.stopped_tips > 0);
  const seepage::Solution field = seepage::solve(run.streams, box, 0.01);
  CHECK(harness::near(field.discharge[0] + field.outflow, 2.0, 1e-9));
  CHECK(seepage::regrow(run.streams, box, {0.0}, 0.05, 0.01).by_eta[0].tips.size() ==
        field.tips.size());
}
