// The minimum norm network (equation 8).
//
// An edge whose end slopes depart from its chord's by p and q costs (own (p^2 + q^2) + 2 shared p
// q) over its length, where own >= 2 shared. So once each point's 2 x 2 block is scaled to the
// identity, the condition number is at most 3 on any mesh, and conjugate gradients reach rounding
// error in some 25 steps. The matrix is applied edge by edge, and never formed.
#include <Eigen/Core>
#include <Eigen/IterativeLinearSolvers>
#include <cmath>
#include <numeric>

#include "core/memory.hpp"
#include "geometry/locality.hpp"
#include "terrain/patch.hpp"
#include "terrain/surface.hpp"

namespace thalweg::detail {
struct NormMatrix;
}

template <>
struct Eigen::internal::traits<thalweg::detail::NormMatrix> : traits<SparseMatrix<double>> {};

namespace thalweg::detail {

struct NormMatrix : Eigen::EigenBase<NormMatrix> {
  using Scalar = double;
  using RealScalar = double;
  using StorageIndex = int;
  static constexpr int ColsAtCompileTime = Eigen::Dynamic;
  static constexpr int MaxColsAtCompileTime = Eigen::Dynamic;
  static constexpr int IsRowMajor = 0;

  /// The dot product of an end's vector with that point's unknowns is a slope along the edge.
  struct Edge {
    thalweg::Index from = 0;
    thalweg::Index to = 0;
    Point start;
    Point end;  ///< Times shared over own.
  };

  // NOLINTBEGIN(bugprone-derived-method-shadowing-base-method): Eigen's base calls these.
  [[nodiscard]] Eigen::Index rows() const { return unknowns; }
  [[nodiscard]] Eigen::Index cols() const { return unknowns; }
  // NOLINTEND(bugprone-derived-method-shadowing-base-method)

  template <class Vector>
  Eigen::VectorXd operator*(const Eigen::MatrixBase<Vector>& vector) const {
    Eigen::VectorXd product = vector;
    const auto pair = [&](Eigen::Index i) { return Point{vector[2 * i], vector[2 * i + 1]}; };
    const auto add = [&](Eigen::Index i, Point p) {
      product[2 * i] += p.x;
      product[2 * i + 1] += p.y;
    };
    for (const Edge& edge : edges) {
      add(edge.from, dot(edge.end, pair(edge.to)) * edge.start);
      add(edge.to, dot(edge.start, pair(edge.from)) * edge.end);
    }
    ticker->tick(edges.size());
    return product;
  }

  std::vector<Edge> edges;
  Eigen::Index unknowns = 0;
  Ticker* ticker = nullptr;
};

namespace {

/// A point's block, and then the inverse of its Cholesky factor.
struct Block {
  double xx = 0.0;
  double xy = 0.0;
  double yy = 0.0;

  void add(Point v) { *this = {xx + v.x * v.x, xy + v.x * v.y, yy + v.y * v.y}; }

  /// The floor keeps it finite where a point's edges are all in one line.
  void factor() {
    const double floor = 1e-14 * (xx + yy);
    if (floor == 0.0) return;
    const double first = greater(xx, floor);
    const double second = 1.0 / std::sqrt(greater(yy - xy * xy / first, floor));
    *this = {1.0 / std::sqrt(first), -second * xy / first, second};
  }

  [[nodiscard]] Point scaled(Point v) const { return {xx * v.x, xy * v.x + yy * v.y}; }
  [[nodiscard]] std::array<double, 2> unscaled(Point v) const {
    return {xx * v.x + xy * v.y, yy * v.y};
  }
};

}  // namespace

void solve_gradients(terrain::Samples& samples, const std::vector<terrain::EdgeTension>& edges,
                     Ticker& ticker) {
  const auto is_free = [&](Index i) { return std::isnan(samples.gradients[i][0]); };
  const auto known = [&](Index i) {
    return is_free(i) ? Point{} : Point{samples.gradients[i][0], samples.gradients[i][1]};
  };
  const auto count = static_cast<Index>(samples.z.size());
  const std::vector<Index> rank = ranks_by_place(samples.points);
  // The edges are stored in runs that start at the same 64 points.
  std::vector<std::size_t> start(count / 64 + 2);
  for (const auto& edge : edges) {
    start[rank[edge.from] / 64 + 1] +=
        static_cast<std::size_t>(is_free(edge.from) && is_free(edge.to));
  }
  std::partial_sum(start.begin(), start.end(), start.begin());
  NormMatrix matrix{
      {}, large_vector(start.back(), NormMatrix::Edge{}), 2 * Eigen::Index{count}, &ticker};
  std::vector<Block> blocks(count);
  std::vector<Point> loads(count);
  Stiffness stiffness;
  double last_tension = 0.0;
  for (const auto& [from, to, tension] : edges) {
    if (tension != last_tension) stiffness = stiffness_of(last_tension = tension);
    const Point chord = at(samples.points, to) - at(samples.points, from);
    const double length = norm(chord);
    const double own = 0.5 * (stiffness.wave + stiffness.arch);
    const double shared = 0.5 * (stiffness.wave - stiffness.arch) / own;
    const double weight = std::sqrt(own / length) / length;
    const Point along = weight * chord;
    const double rise = weight * (samples.z[to] - samples.z[from]);
    const Index a = rank[from];
    const Index b = rank[to];
    loads[a] = loads[a] + (rise + shared * (rise - dot(along, known(to)))) * along;
    loads[b] = loads[b] + (rise + shared * (rise - dot(along, known(from)))) * along;
    if (is_free(from)) blocks[a].add(along);
    if (is_free(to)) blocks[b].add(along);
    if (is_free(from) && is_free(to)) matrix.edges[start[a / 64]++] = {a, b, along, shared * along};
    ticker.tick(3);
  }
  Eigen::VectorXd load(matrix.unknowns);
  for (Eigen::Index i = 0; i < count; ++i) {
    blocks[i].factor();
    const Point scaled = blocks[i].scaled(loads[i]);
    load.segment<2>(2 * i) << scaled.x, scaled.y;
  }
  for (NormMatrix::Edge& edge : matrix.edges) {
    edge.start = blocks[edge.from].scaled(edge.start);
    edge.end = blocks[edge.to].scaled(edge.end);
  }

  Eigen::ConjugateGradient<NormMatrix, Eigen::Lower | Eigen::Upper, Eigen::IdentityPreconditioner>
      solver(matrix);
  const Eigen::VectorXd solution = solver.setTolerance(1e-15).setMaxIterations(60).solve(load);
  for (Index i = 0; i < count; ++i) {
    const Eigen::Index x = 2 * Eigen::Index{rank[i]};
    if (is_free(i)) samples.gradients[i] = blocks[rank[i]].unscaled({solution[x], solution[x + 1]});
  }
}

}  // namespace thalweg::detail
