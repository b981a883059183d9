#include "seepage/poisson.hpp"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCholesky>
#include <Eigen/SparseCore>
#include <algorithm>
#include <numeric>

#include "core/check.hpp"
#include "core/disjoint_sets.hpp"

namespace thalweg::seepage::detail {
namespace {

namespace core = thalweg::detail;
using Matrix = Eigen::SparseMatrix<double>;
using Local = std::array<double, max_element_nodes * max_element_nodes>;

/// For a matrix that is in order already, which Eigen's own entry point would copy twice.
class Factors : public Eigen::SimplicialLDLT<Matrix, Eigen::Upper> {
 public:
  explicit Factors(const Matrix& upper) {
    analyzePattern_preordered(upper, true);
    factorize_preordered<true>(upper);
  }
};

/// Numbers the nodes: vertices, then those within edges, then those within triangles.
class Nodes {
 public:
  Nodes(const Mesh& mesh, const Element& element)
      : mesh_(&mesh),
        order_(element.order),
        inner_(static_cast<Index>(element.size()) - 3 * order_) {}

  [[nodiscard]] Index first_inner() const {
    return on_edge(static_cast<Index>(mesh_->edges.size()), 1, true);
  }
  [[nodiscard]] Index count() const {
    return first_inner() + inner_ * static_cast<Index>(mesh_->triangles.size());
  }

  /// The kth of an edge, from 0 at its start to the order at its end.
  [[nodiscard]] Index on_edge(Index edge, int k, bool forward = true) const {
    if (k == 0 || k == order_)
      return (k == 0) == forward ? mesh_->edges[edge].from : mesh_->edges[edge].to;
    return static_cast<Index>(mesh_->points.size()) + edge * (order_ - 1) +
           (forward ? k : order_ - k) - 1;
  }

  [[nodiscard]] std::array<Index, max_element_nodes> of_triangle(std::size_t t) const {
    std::array<Index, max_element_nodes> nodes{};
    std::size_t count = std::ranges::copy(mesh_->triangles[t], nodes.begin()).out - nodes.begin();
    for (std::size_t side = 0; side < 3; ++side) {
      const Index edge = mesh_->triangle_edges[t][side];
      for (int k = 1; k < order_; ++k)
        nodes[count++] = on_edge(edge, k, mesh_->edges[edge].from == nodes[side]);
    }
    for (Index k = 0; k < inner_; ++k)
      nodes[count++] = first_inner() + inner_ * static_cast<Index>(t) + k;
    return nodes;
  }

 private:
  const Mesh* mesh_;
  int order_;
  Index inner_;
};

bool is_fixed(const Problem& problem, const Mesh::Edge& edge) {
  return edge.tag >= 0 && !problem.inflow[edge.tag];
}

double length_of(const Mesh& mesh, const Mesh::Edge& edge) {
  return norm(mesh.points[edge.to] - mesh.points[edge.from]);
}

void stiffness_of(const Element& element, const Triangle& triangle, Local& matrix) {
  Barycentric weights{};
  for (std::size_t k = 0; k < 3; ++k) {
    weights[k] = -triangle.area * dot(triangle.slopes[(k + 1) % 3], triangle.slopes[(k + 2) % 3]);
  }
  const auto& [a, b, c] = element.stiffness;
  for (std::size_t n = 0; n < a.size(); ++n)
    matrix[n] = weights[0] * a[n] + weights[1] * b[n] + weights[2] * c[n];
}

/// Rounding can leave a triangle between touching lines no area to compute with.
bool is_usable(const Triangle& triangle) {
  const auto& [a, b, c] = triangle.corners;
  return triangle.area > 1e-14 * (squared(b - a) + squared(c - a));
}

/// The inflow through the outline, node by node.
std::vector<double> boundary_loads(const Mesh& mesh, const Element& element, const Problem& problem,
                                   const Nodes& nodes) {
  std::vector<double> loads(nodes.count());
  for (Index e = 0; e < std::ssize(mesh.edges); ++e) {
    const Mesh::Edge& edge = mesh.edges[e];
    const double inflow = edge.tag < 0 ? 0.0 : problem.inflow[edge.tag].value_or(0.0);
    for (int k = 0; inflow != 0.0 && k <= element.order; ++k) {
      loads[nodes.on_edge(e, k)] += inflow * length_of(mesh, edge) * element.mean_on_an_edge[k];
    }
  }
  return loads;
}

void require_fixed_value_everywhere(const Mesh& mesh, const Problem& problem) {
  core::DisjointSets parts(mesh.points.size());
  for (const Mesh::Edge& edge : mesh.edges) parts.join(edge.from, edge.to);
  std::vector<bool> held(mesh.points.size());
  for (const Mesh::Edge& edge : mesh.edges) {
    if (is_fixed(problem, edge)) held[parts.find(edge.from)] = true;
  }
  for (Index v = 0; v < std::ssize(mesh.points); ++v) {
    if (held[parts.find(v)]) continue;
    core::fail("there is no stream and no fixed head in the part of the domain at " +
               core::show_place(mesh.points[v].x, mesh.points[v].y) +
               ", so its water table has no level");
  }
}

/// Gives each node whose entry isn't negative its place in the system, and returns their number.
/// Minimum degree on the vertices alone finds nearly the same fill as on all nodes, far sooner.
Index order_unknowns(const Mesh& mesh, const Element& element, const Nodes& nodes,
                     std::vector<Index>& place) {
  const auto vertices = static_cast<Index>(mesh.points.size());
  std::vector<Eigen::Triplet<double>> links;
  links.reserve(mesh.points.size() + mesh.edges.size());
  for (Index v = 0; v < vertices; ++v) links.emplace_back(v, v, 1.0);
  // Water doesn't pass a fixed edge, so streams part the graph. A fixed vertex links nothing.
  for (const Mesh::Edge& edge : mesh.edges) {
    if (place[edge.from] >= 0 && place[edge.to] >= 0)
      links.emplace_back(std::max(edge.from, edge.to), std::min(edge.from, edge.to), 1.0);
  }
  Matrix graph(vertices, vertices);
  graph.setFromTriplets(links.begin(), links.end());
  Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, int> sequence;
  Eigen::AMDOrdering<int>()(graph.selfadjointView<Eigen::Lower>(), sequence);
  std::vector<Index> rank(vertices);
  for (Index k = 0; k < vertices; ++k)
    rank[sequence.indices()[k]] = place[sequence.indices()[k]] < 0 ? vertices : k;

  // An edge's nodes go just before its earlier vertex.
  std::vector<std::pair<Index, Index>> edges(mesh.edges.size());
  for (Index e = 0; e < std::ssize(edges); ++e)
    edges[e] = {std::min(rank[mesh.edges[e].from], rank[mesh.edges[e].to]), e};
  std::ranges::sort(edges);
  Index count = 0;
  const auto take = [&](Index node) { place[node] = place[node] < 0 ? -1 : count++; };
  for (Index node = nodes.first_inner(); node < nodes.count(); ++node) take(node);
  auto edge = edges.begin();
  for (Index k = 0; k <= vertices; ++k) {
    for (; edge != edges.end() && edge->first == k; ++edge) {
      for (int n = 1; n < element.order; ++n) take(nodes.on_edge(edge->second, n));
    }
    if (k < vertices) take(sequence.indices()[k]);
  }
  return count;
}

/// The upper triangle of the matrix, built straight into its columns.
class Assembler {
 public:
  Assembler(const Mesh& mesh, const Element& element, const Nodes& nodes,
            const std::vector<Index>& place, Index unknowns)
      : start_(unknowns + 2) {
    for (std::size_t t = 0; t < mesh.triangles.size(); ++t) {
      const auto own = nodes.of_triangle(t);
      for (std::size_t a = 0; a < element.size(); ++a) {
        const Index column = place[own[a]];
        for (std::size_t b = 0; column >= 0 && b < element.size(); ++b) {
          start_[column + 2] +=
              static_cast<std::size_t>(place[own[b]] >= 0 && place[own[b]] <= column);
        }
      }
    }
    std::partial_sum(start_.begin(), start_.end(), start_.begin());
    if (start_.back() > max_nodes)
      core::fail("the system of equations is too large: raise the tolerance");
    rows_.resize(start_.back());
    values_.resize(start_.back());
  }

  void add(Index row, Index column, double value) {
    const std::size_t entry = start_[column + 1]++;
    rows_[entry] = row;
    values_[entry] = value;
  }

  /// Sums the entries that share a place.
  Matrix finish() {
    const auto size = static_cast<Index>(start_.size() - 2);
    Matrix matrix(size, size);
    matrix.resizeNonZeros(std::ssize(rows_));
    std::vector<Index> slot(size, -1);
    Index count = 0;
    for (Index column = 0; column < size; ++column) {
      const Index first = matrix.outerIndexPtr()[column] = count;
      for (std::size_t entry = start_[column]; entry < start_[column + 1]; ++entry) {
        Index& own = slot[rows_[entry]];
        if (own < first) {
          own = count++;
          matrix.innerIndexPtr()[own] = rows_[entry];
          matrix.valuePtr()[own] = 0.0;
        }
        matrix.valuePtr()[own] += values_[entry];
      }
    }
    matrix.outerIndexPtr()[size] = count;
    matrix.resizeNonZeros(count);
    return matrix;
  }

 private:
  std::vector<std::size_t> start_;
  std::vector<Index> rows_;
  std::vector<double> values_;
};

/// Adds the triangles' loads to `right`.
Matrix assemble(const Mesh& mesh, const Element& element, double source,
                const std::vector<Index>& place, const std::vector<double>& known,
                Eigen::VectorXd& right) {
  const Nodes nodes(mesh, element);
  Assembler assembler(mesh, element, nodes, place, static_cast<Index>(right.size()));
  Local local{};
  for (std::size_t t = 0; t < mesh.triangles.size(); ++t) {
    const Triangle triangle = triangle_of(mesh, t);
    const auto own = nodes.of_triangle(t);
    // A sliver ties its nodes together as a small, even triangle would, and takes no recharge.
    stiffness_of(element, is_usable(triangle) ? triangle : Triangle({0, 0}, {1, 0}, {0, 1}), local);
    for (std::size_t a = 0; a < element.size(); ++a) {
      const Index column = place[own[a]];
      if (column < 0) continue;
      right[column] += source * triangle.area * element.mean[a];
      for (std::size_t b = 0; b < element.size(); ++b) {
        const Index row = place[own[b]];
        if (row < 0) right[column] -= local[a * element.size() + b] * known[own[b]];
        if (row >= 0 && row <= column) assembler.add(row, column, local[a * element.size() + b]);
      }
    }
  }
  return assembler.finish();
}

}  // namespace

std::vector<double> solve_poisson(const Mesh& mesh, const Element& element, const Problem& problem,
                                  Seconds& seconds, Ticker& ticker) {
  Stopwatch watch;
  require_fixed_value_everywhere(mesh, problem);
  const Nodes nodes(mesh, element);
  std::vector<Index> place(nodes.count());
  std::vector<double> values(nodes.count());
  for (Index e = 0; e < std::ssize(mesh.edges); ++e) {
    const Mesh::Edge& edge = mesh.edges[e];
    for (int k = 0; is_fixed(problem, edge) && k <= element.order; ++k) {
      const core::Segment whole{mesh.points[edge.from], mesh.points[edge.to]};
      place[nodes.on_edge(e, k)] = -1;
      values[nodes.on_edge(e, k)] =
          problem.fixed_value(edge.tag, whole.at(static_cast<double>(k) / element.order));
    }
  }
  Eigen::VectorXd right(order_unknowns(mesh, element, nodes, place));
  seconds.factorisation += watch.lap();
  ticker.tick(10 * place.size());

  const std::vector<double> loads = boundary_loads(mesh, element, problem, nodes);
  for (std::size_t n = 0; n < place.size(); ++n) {
    if (place[n] >= 0) right[place[n]] = loads[n];
  }
  const Matrix matrix = assemble(mesh, element, problem.source, place, values, right);
  seconds.assembly += watch.lap();
  ticker.tick(20 * place.size());

  const Factors solver(matrix);
  if (right.size() > 0 && solver.info() == Eigen::Success) right = solver.solve(right).eval();
  if (solver.info() != Eigen::Success || !right.allFinite()) {
    core::fail("the equations can't be solved on this mesh: look for lines that all but touch");
  }
  for (std::size_t n = 0; n < place.size(); ++n) {
    if (place[n] >= 0) values[n] = right[place[n]];
  }
  std::vector<double> by_triangle;
  by_triangle.reserve(mesh.triangles.size() * element.size());
  for (std::size_t t = 0; t < mesh.triangles.size(); ++t) {
    const auto own = nodes.of_triangle(t);
    for (std::size_t a = 0; a < element.size(); ++a) by_triangle.push_back(values[own[a]]);
  }
  seconds.factorisation += watch.lap();
  ticker.tick(50 * place.size());
  return by_triangle;
}

std::vector<double> outflows(const Mesh& mesh, const Element& element, const Problem& problem,
                             const std::vector<double>& values) {
  // What the equations of the fixed nodes are short of is the flow out through them.
  const Nodes nodes(mesh, element);
  std::vector<double> residual = boundary_loads(mesh, element, problem, nodes);
  std::vector<double> shared(mesh.points.size());
  for (const Mesh::Edge& edge : mesh.edges) {
    for (const Index end : {edge.from, edge.to})
      shared[end] += is_fixed(problem, edge) ? length_of(mesh, edge) : 0.0;
  }
  Local local{};
  for (std::size_t t = 0; t < mesh.triangles.size(); ++t) {
    if (std::ranges::all_of(mesh.triangles[t], [&](Index v) { return shared[v] == 0.0; })) continue;
    const Triangle triangle = triangle_of(mesh, t);
    if (!is_usable(triangle)) continue;
    const auto own = nodes.of_triangle(t);
    stiffness_of(element, triangle, local);
    for (std::size_t a = 0; a < element.size(); ++a) {
      const double* const row = &local[a * element.size()];
      residual[own[a]] +=
          problem.source * triangle.area * element.mean[a] -
          std::inner_product(row, row + element.size(), &values[t * element.size()], 0.0);
    }
  }
  std::vector<double> flows(mesh.edges.size());
  for (Index e = 0; e < std::ssize(flows); ++e) {
    const Mesh::Edge& edge = mesh.edges[e];
    if (!is_fixed(problem, edge)) continue;
    for (int k = 1; k < element.order; ++k) flows[e] += residual[nodes.on_edge(e, k)];
    for (const Index end : {edge.from, edge.to})
      flows[e] += residual[end] * length_of(mesh, edge) / shared[end];
  }
  return flows;
}

}  // namespace thalweg::seepage::detail
