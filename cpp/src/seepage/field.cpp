#include "seepage/field.hpp"

#include <algorithm>

#include "core/memory.hpp"
#include "seepage/condensation.hpp"

namespace thalweg::seepage::detail {
namespace {

void fill_triangles(const Problem& problem, std::span<const double> values, std::size_t begin,
                    std::size_t end, Field& field) {
  const Element& element = problem.element();
  const std::size_t boundary_size = element.boundary_size();
  std::vector<std::size_t> nodes(element.size());
  for (std::size_t k = 0; k < nodes.size(); ++k)
    nodes[k] = k < boundary_size ? element.boundary_node(k) : k;
  Condenser condenser(element);
  std::vector<Quad> batch(element.size());
  Problem::BoundaryValues boundary{};
  for (std::size_t first = begin; first < end; first += Quad::size) {
    const std::size_t lanes = std::min(Quad::size, end - first);
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      condenser.set(lane, problem.triangle(first + lane), problem.source);
      problem.gather_boundary(first + lane, values, boundary);
      for (std::size_t k = 0; k < boundary_size; ++k) batch[k].lane[lane] = boundary[k];
    }
    condenser.recover(batch.data(), batch.data() + boundary_size);
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      double* const to = &field.values[(first + lane) * nodes.size()];
      for (std::size_t k = 0; k < nodes.size(); ++k) to[nodes[k]] = batch[k].lane[lane];
    }
  }
}

void fill_tips(const Problem& problem, std::span<const double> values, std::size_t begin,
               std::size_t end, Field& field) {
  const TipElement& element = problem.tip_element();
  const std::size_t triangles = problem.mesh.triangles.size();
  Problem::BoundaryValues boundary{};
  for (std::size_t k = begin; k < end; ++k) {
    const ParticularSolution& particular = problem.tips[k].particular;
    problem.gather_boundary(triangles + k, values, boundary);
    const std::vector<double> coefficients = element.coefficients(boundary, particular);
    element.fill_fan(boundary, coefficients, particular,
                     &field.values[(triangles + k * element.sides()) * problem.element().size()]);
    double* const row = &field.series[k * (series_head + element.terms())];
    const Point axis = problem.tips[k].axis;
    const std::array<double, series_head> head{axis.x, axis.y, particular.level, particular.slope,
                                               particular.source};
    std::ranges::copy(coefficients, std::ranges::copy(head, row).out);
  }
}

void copy_mesh(const Problem& problem, Field& field) {
  const Mesh& mesh = problem.mesh;
  thalweg::detail::resize(field.points, mesh.points.size());
  for (std::size_t v = 0; v < mesh.points.size(); ++v) put(field.points, v, mesh.points[v]);
  field.triangles.reserve(3 * (mesh.triangles.size() + problem.tips.size() * problem.tip_sides));
  for (const auto& corners : mesh.triangles)
    field.triangles.insert(field.triangles.end(), corners.begin(), corners.end());
  for (const TipPolygon& tip : problem.tips) {
    field.series_points.push_back(static_cast<Index>(field.points.size()));
    append(field.points, tip.centre);
    for (std::size_t k = 0; k < problem.tip_sides; ++k) {
      field.triangles.insert(field.triangles.end(), {field.series_points.back(), tip.corners[k],
                                                     tip.corners[(k + 1) % problem.tip_sides]});
    }
  }
}

}  // namespace

Field field_of(const Problem& problem, std::span<const double> values, Ticker& ticker) {
  const std::size_t triangles = problem.mesh.triangles.size();
  const std::size_t tips = problem.tips.size();
  Field field;
  field.order = problem.order;
  field.values = thalweg::detail::large_vector<double>((triangles + tips * problem.tip_sides) *
                                                       problem.element().size());
  field.series.resize(tips * (series_head + problem.tip_element().terms()));
  const std::size_t parts = 1 + problem.elements() / 1000;
  const auto fill = [&](std::size_t task, Ticker& task_ticker) {
    if (task == 0) {
      copy_mesh(problem, field);
      return;
    }
    fill_triangles(problem, values, triangles * (task - 1) / parts, triangles * task / parts,
                   field);
    fill_tips(problem, values, tips * (task - 1) / parts, tips * task / parts, field);
    task_ticker.tick(30'000);
  };
  ticker.parallel_for(parts + 1, fill, parts > 1);
  return field;
}

}  // namespace thalweg::seepage::detail
