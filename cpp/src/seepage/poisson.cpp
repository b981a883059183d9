#include "seepage/poisson.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/check.hpp"
#include "core/disjoint_sets.hpp"
#include "core/memory.hpp"
#include "seepage/assembly.hpp"

namespace thalweg::seepage::detail {
namespace {

namespace core = thalweg::detail;

void require_dirichlet_edge_in_every_part(const Problem& problem) {
  const Mesh& mesh = problem.mesh;
  core::DisjointSets parts(mesh.points.size());
  for (const Mesh::Edge& edge : mesh.edges)
    parts.join(mesh.image_of(edge.to), mesh.image_of(edge.from));
  std::vector<bool> has_dirichlet_edge(mesh.points.size());
  for (const Mesh::Edge& edge : mesh.edges) {
    if (problem.is_dirichlet(edge)) has_dirichlet_edge[parts.find(mesh.image_of(edge.from))] = true;
  }
  for (Index v = 0; v < std::ssize(mesh.points); ++v) {
    if (has_dirichlet_edge[parts.find(mesh.image_of(v))]) continue;
    core::fail("there is no stream and no fixed head in the part of the domain at " +
               core::show_point(mesh.points[v].x, mesh.points[v].y) +
               ", so its water table has no level");
  }
}

/// Returns the value of each Dirichlet degree of freedom, and the Neumann load of each other one.
std::vector<double> boundary_data(const Problem& problem) {
  const core::BlockLayout dofs = problem.dofs();
  std::vector<double> values =
      core::large_vector<double>(dofs.first_of(dofs.vertices + dofs.edges));
  for_each_neumann_load(problem, [&](Index dof, double load) { values[dof] += load; });
  for (Index e = 0; e < dofs.edges; ++e) {
    const Mesh::Edge& edge = problem.mesh.edges[e];
    if (!problem.is_dirichlet(edge)) continue;
    const double from = problem.dirichlet_value(edge.tag, problem.mesh.points[edge.from]);
    const double to = problem.dirichlet_value(edge.tag, problem.mesh.points[edge.to]);
    const core::Segment segment{problem.mesh.points[edge.from], problem.mesh.points[edge.to]};
    for (int k = 0; k <= problem.order; ++k) {
      values[problem.dof_on_edge(e, k)] =
          from == to ? from
                     : problem.dirichlet_value(edge.tag, segment.at(1.0 * k / problem.order));
    }
  }
  return values;
}

std::vector<Index> first_sides(const Problem& problem) {
  std::vector<Index> first(problem.elements() + 1);
  for (std::size_t e = 0; e < problem.elements(); ++e)
    first[e + 1] = first[e] + static_cast<Index>(problem.corners_of(e).size());
  return first;
}

core::ElementSystem system_of(const Problem& problem) {
  const Mesh& mesh = problem.mesh;
  core::ElementSystem system{problem.dofs(), first_sides(problem), {}};
  std::vector<Index> block(mesh.points.size() + mesh.edges.size());
  std::iota(block.begin(), block.end(), 0);
  for (Index e = 0; e < system.layout.edges; ++e) {
    if (!problem.is_dirichlet(mesh.edges[e])) continue;
    block[system.layout.vertices + e] = -1;
    block[problem.dof_on_edge(e, 0)] = block[problem.dof_on_edge(e, problem.order)] = -1;
  }
  system.blocks.resize(2 * static_cast<std::size_t>(system.first_side.back()));
  std::size_t next = 0;
  for (std::size_t e = 0; e < problem.elements(); ++e) {
    const std::span<const Index> corners = problem.corners_of(e);
    const std::span<const Index> edges = problem.edges_of(e);
    for (std::size_t side = 0; side < corners.size(); ++side) {
      system.blocks[next++] = block[mesh.image_of(corners[side])];
      system.blocks[next++] = block[system.layout.vertices + edges[side]];
    }
  }
  return system;
}

/// Water doesn't pass a Dirichlet edge, so the elements on the two banks aren't neighbours.
core::ElementGraph graph_of(const Problem& problem) {
  const Mesh& mesh = problem.mesh;
  core::ElementGraph graph{{}, first_sides(problem), {}};
  graph.centres.reserve(problem.elements());
  for (const auto& [a, b, c] : mesh.triangles)
    graph.centres.push_back((1.0 / 3.0) * (mesh.points[a] + mesh.points[b] + mesh.points[c]));
  for (const TipPolygon& tip : problem.tips) graph.centres.push_back(tip.centre);
  // Each edge holds the sum of its elements' numbers, counted from 1, so either element finds the
  // other by subtraction.
  std::vector<Index> sums(mesh.edges.size());
  for (Index e = 0; e < std::ssize(graph.centres); ++e) {
    for (const Index edge : problem.edges_of(e)) sums[edge] += e + 1;
  }
  graph.neighbours.resize(graph.first_side.back());
  std::size_t next = 0;
  for (Index e = 0; e < std::ssize(graph.centres); ++e) {
    for (const Index edge : problem.edges_of(e))
      graph.neighbours[next++] = problem.is_dirichlet(mesh.edges[edge]) ? -1 : sums[edge] - e - 2;
  }
  return graph;
}

}  // namespace

std::vector<double> solve_poisson(const Problem& problem, bool tips_only, Seconds& seconds,
                                  Ticker& ticker) {
  Stopwatch watch;
  core::ElementGraph graph;
  core::ElementSystem system;
  std::vector<double> values;
  const auto prepare = [&](std::size_t task, Ticker& task_ticker) {
    if (task == 0) graph = graph_of(problem);
    if (task == 1) require_dirichlet_edge_in_every_part(problem);
    if (task == 2) system = system_of(problem);
    if (task == 3) values = boundary_data(problem);
    task_ticker.tick(2 * problem.elements());
  };
  ticker.parallel_for(4, prepare, problem.elements() > 4000);
  if (tips_only) system.first_wanted = static_cast<Index>(problem.mesh.triangles.size());
  // A leaf's front is dense, so leaves of high order must be smaller.
  const core::Dissection tree =
      dissect(std::move(graph), std::max(6, 22 - 3 * problem.order), ticker);
  seconds.assembly += watch.lap();

  const auto assembler = [&](std::span<const Index> elements) {
    return make_assembler(problem, values, elements);
  };
  solve_multifrontal(system, tree, assembler, values, ticker);
  if (!std::isfinite(core::sum(values.size(), [&](std::size_t i) { return values[i]; })))
    core::fail("the equations can't be solved on this mesh: look for lines that nearly touch");
  seconds.factorisation += watch.lap();
  return values;
}

}  // namespace thalweg::seepage::detail
