#include <doctest/doctest.h>

#include <cmath>
#include <vector>

#include "core/random.hpp"
#include "linear/front.hpp"

using namespace thalweg::detail;

namespace {

/// A random, diagonally dominant system, whose right-hand side is made from a known solution.
struct KnownSystem {
  explicit KnownSystem(const FrontShape& shape)
      : values(shape.entries()), front{shape, values.data()} {
    Random random(shape.unknowns);
    for (std::size_t i = 0; i < shape.unknowns; ++i) solution.push_back(random.normal());
    for (std::size_t j = 0; j < shape.unknowns; ++j) {
      for (std::size_t i = j; i < shape.unknowns; ++i) {
        const double entry =
            i == j ? static_cast<double>(shape.unknowns) : random.uniform(-1.0, 1.0);
        front.column(j)[i] = entry;
        front.column(j)[shape.unknowns] += entry * solution[i];
        if (i > j) front.column(i)[shape.unknowns] += entry * solution[j];
      }
    }
  }

  std::vector<double> values;
  Front front;
  std::vector<double> solution;
};

void check_front(const FrontShape& shape, Ticker& ticker) {
  const KnownSystem system(shape);
  std::vector<double> factor(shape.factor_entries());
  eliminate(system.front, factor.data(), ticker);
  // The other unknowns must solve the Schur complement's system.
  for (std::size_t i = shape.pivots; i < shape.unknowns; ++i) {
    double residual = system.front.column(i)[shape.unknowns];
    for (std::size_t j = shape.pivots; j < shape.unknowns; ++j)
      residual -= system.front.column(std::min(i, j))[std::max(i, j)] * system.solution[j];
    CHECK(std::abs(residual) < 1e-10);
  }
  std::vector<double> found = system.solution;
  found.resize(shape.stride());
  back_substitute(shape, factor.data(), found);
  for (std::size_t i = 0; i < shape.pivots; ++i)
    CHECK(std::abs(found[i] - system.solution[i]) <= 1e-13);
}

}  // namespace

TEST_CASE("a front of any shape gives back a known solution") {
  Ticker ticker;
  for (std::size_t unknowns = 0; unknowns < 14; ++unknowns) {
    for (std::size_t pivots = 0; pivots <= unknowns; ++pivots)
      check_front({unknowns, pivots}, ticker);
  }
  check_front({131, 101}, ticker);
}

TEST_CASE("one large front is polled many times") {
  int polls = 0;
  Ticker ticker([&](double) { return ++polls > 0; });
  const std::size_t limit = thalweg::limit_threads(1);
  check_front({480, 99}, ticker);
  thalweg::limit_threads(limit);
  CHECK(polls >= 20);
}
