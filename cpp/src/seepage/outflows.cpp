// The residual at a Dirichlet node is the flux through the boundary there.
#include <algorithm>

#include "seepage/field.hpp"
#include "seepage/poisson.hpp"

namespace thalweg::seepage::detail {
namespace {

/// The residuals at a triangle's three corners are followed by the sum of those within each edge.
using Residuals = std::array<double, 6>;

/// The element's equations, summed in the groups of Residuals.
class GroupedEquations {
 public:
  explicit GroupedEquations(const Element& element) : stiffness_(element.size()) {
    for (std::size_t a = 0; a < element.boundary_size(); ++a) {
      const std::size_t group = a < 3 ? a : 3 + (a - 3) / (element.order - 1);
      means_[group] += element.mean[a];
      for (std::size_t b = 0; b < element.size(); ++b) {
        for (std::size_t corner = 0; corner < 3; ++corner)
          stiffness_[b][6 * corner + group] += element.stiffness[corner][a * element.size() + b];
      }
    }
  }

  [[nodiscard]] Residuals residuals(const Triangle& triangle, double source,
                                    const double* values) const {
    std::array<double, 18> sums{};
    for (std::size_t b = 0; b < stiffness_.size(); ++b) {
      for (std::size_t k = 0; k < sums.size(); ++k) sums[k] += stiffness_[b][k] * values[b];
    }
    const Barycentric weights = triangle.stiffness_weights();
    Residuals result{};
    for (std::size_t k = 0; k < result.size(); ++k) {
      result[k] = source * triangle.area * means_[k] -
                  (weights[0] * sums[k] + weights[1] * sums[6 + k] + weights[2] * sums[12 + k]);
    }
    return result;
  }

 private:
  std::vector<std::array<double, 18>> stiffness_;
  Residuals means_{};
};

}  // namespace

std::vector<double> outflows(const Problem& problem, std::span<const double> values,
                             const Field& field, Ticker& ticker) {
  const Mesh& mesh = problem.mesh;
  // A vertex's residual is divided among its Dirichlet edges in proportion to their lengths.
  std::vector<double> length_at(mesh.points.size());
  for (const Mesh::Edge& edge : mesh.edges) {
    if (!problem.is_dirichlet(edge)) continue;
    for (const Index end : {edge.from, edge.to})
      length_at[mesh.image_of(end)] += problem.length_of(edge);
  }
  std::vector<Index> on_boundary;
  for (Index t = 0; t < std::ssize(mesh.triangles); ++t) {
    const auto is_dirichlet = [&](Index v) { return length_at[mesh.image_of(v)] > 0.0; };
    if (std::ranges::any_of(mesh.triangles[t], is_dirichlet)) on_boundary.push_back(t);
  }
  const GroupedEquations equations(problem.element());
  std::vector<Residuals> residuals(on_boundary.size());
  constexpr std::size_t batch = 2048;
  ticker.parallel_for((residuals.size() + batch - 1) / batch, [&](std::size_t task,
                                                                  Ticker& task_ticker) {
    for (std::size_t k = task * batch; k < std::min(residuals.size(), (task + 1) * batch); ++k) {
      const std::size_t t = on_boundary[k];
      residuals[k] = equations.residuals(problem.triangle(t), problem.source,
                                         &field.values[t * problem.element().size()]);
    }
    task_ticker.tick(10 * batch);
  });

  std::vector<double> flows(problem.inflow.size());
  std::vector<double> at_vertex(mesh.points.size());
  for_each_neumann_load(problem, [&](Index dof, double load) {
    if (dof < std::ssize(at_vertex)) at_vertex[dof] += load;
  });
  for (std::size_t k = 0; k < residuals.size(); ++k) {
    for (std::size_t side = 0; side < 3; ++side) {
      at_vertex[mesh.image_of(mesh.triangles[on_boundary[k]][side])] += residuals[k][side];
      const Mesh::Edge& edge = mesh.edges[mesh.triangle_edges[on_boundary[k]][side]];
      if (problem.is_dirichlet(edge)) flows[edge.tag] += residuals[k][3 + side];
    }
  }
  for (const Mesh::Edge& edge : mesh.edges) {
    if (!problem.is_dirichlet(edge)) continue;
    for (const Index end : {mesh.image_of(edge.from), mesh.image_of(edge.to)})
      flows[edge.tag] += at_vertex[end] * problem.length_of(edge) / length_at[end];
  }
  Problem::BoundaryValues boundary{};
  for (std::size_t k = 0; k < problem.tips.size(); ++k) {
    problem.gather_boundary(mesh.triangles.size() + k, values, boundary);
    flows[problem.tips[k].stream_tag] +=
        problem.tip_element().outflow(boundary, problem.tips[k].particular);
  }
  return flows;
}

}  // namespace thalweg::seepage::detail
