#include <doctest/doctest.h>

#include <cmath>

#include "core/random.hpp"
#include "sample_meshes.hpp"
#include "seepage/field.hpp"
#include "seepage/poisson.hpp"

using namespace thalweg;
using namespace thalweg::detail;

namespace {

/// Returns the L2 error for a manufactured solution that has an inflow of 1 through y = 0.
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
                           exact(triangle.at(q.barycentric));
      total += q.weight * triangle.area * error * error;
    }
  }
  return std::sqrt(total);
}

/// Makes bent streams along the bottom of a box, enough of them to be meshed in several strips.
std::pair<seepage::Streams, seepage::Domain> row_of_streams(Index count) {
  Random random(0);
  Polyline points;
  std::vector<Index> receiver;
  for (Index k = 0; k < count; ++k) {
    for (Index node = 0; node < 3; ++node) {
      append(points, {k + 0.5 + 0.3 * node * random.uniform(-1.0, 1.0) / 2.0,
                      node * random.uniform(0.6, 0.9)});
      receiver.push_back(node == 0 ? -1 : 3 * k + node - 1);
    }
  }
  const double width = count;
  return {{{points, Forest(receiver)}, {}, {}},
          {{{{{0, width, width, 0}, {0, 0, 4, 4}}}}, {{true, 0.0}, {}, {}, {}}}};
}

}  // namespace

TEST_CASE("elements of order p converge at the rate p + 1") {
  for (int order = 2; order <= 5; ++order) {
    const double rate =
        std::log2(manufactured_error(order, 0.3) / manufactured_error(order, 0.075)) / 2.0;
    CHECK(std::abs(rate - (order + 1.0)) <= 0.4);
  }
  // Higher orders would reach rounding on the finer mesh, so they are compared on one.
  for (int order = 6; order <= seepage::detail::max_order; ++order)
    CHECK(manufactured_error(order, 0.6) < manufactured_error(order - 1, 0.6) / 8.0);
}

TEST_CASE("a network that fills its box conserves water") {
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
  CHECK(run.branchings > 2);
  CHECK(run.stopped_tips > 0);
  const seepage::Solution field = seepage::solve(run.streams, box, 0.01);
  CHECK(std::abs(field.discharge[0] + field.outflow - 2.0) <= 1e-9);
  CHECK(seepage::regrow(run.streams, box, {0.0}, 0.05, 0.01).by_eta[0].tips.size() ==
        field.tips.size());
}

TEST_CASE("a water table has the same bits on any number of threads") {
  auto [streams, box] = row_of_streams(120);
  for (const bool is_periodic : {false, true}) {
    box.is_periodic = is_periodic;
    const std::size_t limit = limit_threads(1);
    const seepage::Solution serial = seepage::solve(streams, box, 3e-3);
    limit_threads(5);
    const seepage::Solution threaded = seepage::solve(streams, box, 3e-3);
    limit_threads(limit);
    CHECK(serial.field.values == threaded.field.values);
    CHECK(serial.a2 == threaded.a2);
    CHECK(serial.discharge == threaded.discharge);
    double outflow = serial.outflow;
    for (std::size_t k = 0; k < serial.discharge.size(); k += 3) outflow += serial.discharge[k];
    CHECK(std::abs(outflow - (4.0 * 120.0)) <= 1e-8);
  }
}

// A tip takes about 0.2 ms, so a poll for every 20 tips is one every few milliseconds.
TEST_CASE("the factorisation polls in proportion to its work and stops when told") {
  const auto [streams, box] = row_of_streams(200);
  int polls = 0;
  int last_poll = 1'000'000;
  const Progress progress = [&](double fraction) {
    const bool is_factorising = fraction > 0.0 && fraction < 0.9;
    polls += static_cast<int>(is_factorising);
    return polls < last_poll;
  };
  const std::size_t limit = limit_threads(1);
  seepage::solve(streams, box, 1e-4, progress);
  const int all_polls = std::exchange(polls, 0);
  last_poll = 2 * all_polls / 3;
  CHECK_THROWS_AS(seepage::solve(streams, box, 1e-4, progress), Cancelled);
  limit_threads(limit);
  CHECK(all_polls >= 200 / 20);
  CHECK(polls == last_poll);
}
