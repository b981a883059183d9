// laplacian(phi) = -source by Galerkin's method on a mesh, with a sparse Cholesky factorisation.
#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "mesh/mesh.hpp"
#include "seepage/element.hpp"
#include "thalweg/seepage.hpp"

namespace thalweg::seepage::detail {

using thalweg::detail::Mesh;
using thalweg::detail::Ticker;

struct Problem {
  double source = 0.0;

  /// For each tag of the mesh's edges: the inflow on a unit of length, or none if phi is fixed.
  std::vector<std::optional<double>> inflow;

  std::function<double(Index tag, Point place)> fixed_value;
};

class Stopwatch {
 public:
  /// The seconds since the last lap.
  double lap() {
    const Clock::time_point start = std::exchange(start_, Clock::now());
    return std::chrono::duration<double>(start_ - start).count();
  }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

/// Field::values. Throws if some part of the mesh has no fixed value.
std::vector<double> solve_poisson(const Mesh& mesh, const Element& element, const Problem& problem,
                                  Seconds& seconds, Ticker& ticker);

/// What leaves through each edge on which phi is fixed. It balances what enters exactly.
std::vector<double> outflows(const Mesh& mesh, const Element& element, const Problem& problem,
                             const std::vector<double>& values);

inline Triangle triangle_of(const Mesh& mesh, std::size_t t) {
  const auto [a, b, c] = mesh.triangles[t];
  return {mesh.points[a], mesh.points[b], mesh.points[c]};
}

}  // namespace thalweg::seepage::detail
