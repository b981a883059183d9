// Solves Poisson's equation for the Dupuit potential (Cohen et al. 2015, equations 2 and 3):
//
//   laplacian(phi) = -source    in the domain,
//   phi = dirichlet_value       on Dirichlet edges, which are the streams and the fixed heads,
//   dphi/dn = inflow            on Neumann edges, with n the outward normal.
//
// Galerkin's method finds the phi for which, with every shape function v that is zero on the
// Dirichlet edges,
//
//   integral(grad phi . grad v) = integral(source v) + integral over Neumann edges(inflow v).
//
// The elements are Lagrange triangles of one order, and a singular element at each tip. The system
// is ordered by nested dissection and solved by the multifrontal method. The source is uniform, and
// each connected part of the mesh needs a Dirichlet edge.
#pragma once

#include <chrono>
#include <utility>
#include <vector>

#include "seepage/problem.hpp"
#include "thalweg/seepage.hpp"

namespace thalweg::seepage::detail {

class Stopwatch {
 public:
  /// Returns the seconds since the last lap.
  double lap() {
    const Clock::time_point start = std::exchange(start_, Clock::now());
    return std::chrono::duration<double>(start_ - start).count();
  }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

/// Returns the value of each degree of freedom. With `tips_only`, only those on the tips' polygons
/// are solved for, which saves most of the memory. Throws if some part of the mesh has no Dirichlet
/// edge.
std::vector<double> solve_poisson(const Problem& problem, bool tips_only, Seconds& seconds,
                                  Ticker& ticker);

/// Calls add(degree of freedom, load) for the inflow through each Neumann edge.
template <class Add>
void for_each_neumann_load(const Problem& problem, const Add& add) {
  const std::vector<double>& means = problem.element().mean_on_an_edge;
  for (Index e = 0; e < std::ssize(problem.mesh.edges); ++e) {
    const Mesh::Edge& edge = problem.mesh.edges[e];
    const double inflow = edge.tag < 0 ? 0.0 : problem.inflow[edge.tag].value_or(0.0);
    for (int k = 0; inflow != 0.0 && k <= problem.order; ++k)
      add(problem.dof_on_edge(e, k), inflow * problem.length_of(edge) * means[k]);
  }
}

}  // namespace thalweg::seepage::detail
