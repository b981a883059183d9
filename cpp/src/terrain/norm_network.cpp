// Solves for the gradients of the minimum norm network (Nielson and Franke 1984; equation 8 of
// Kelley, Malin and Nielson 1988). They minimise
//   sum over the edges of the integral of (S'')^2 + (tension / L)^2 (S')^2,
// where S is the height along an edge of length L. The heights at all points are given, and so are
// any fixed gradients (Dirichlet conditions). The other gradients are free, on the boundary too.
//
// Up to a constant, an edge whose end slopes exceed its chord's by p and q has the energy
//   (diagonal (p^2 + q^2) + 2 coupling p q) / L,   where coupling <= diagonal / 2.
// Once each point's 2 x 2 block is scaled to the identity, the equations are (I + C) x = b, and the
// eigenvalues of C lie within r = max(coupling / diagonal) of zero on any mesh. Chebyshev iteration
// on that interval divides the error by 3.7 or more a step, and needs no inner products. So blocks
// of points are updated in parallel, and the result doesn't depend on the number of threads.
#include <algorithm>
#include <bit>
#include <cmath>
#include <span>

#include "core/arena.hpp"
#include "terrain/patch.hpp"
#include "terrain/surface.hpp"
#include "terrain/unknowns.hpp"

namespace thalweg::detail {
namespace {

constexpr double gradient_tolerance = 1e-15;

/// Holds a point's diagonal block, and after `factor` the inverse of its Cholesky factor.
struct DiagonalBlock {
  double xx = 0.0;
  double xy = 0.0;
  double yy = 0.0;

  /// Adds the outer product of two parallel vectors.
  void add(Point u, Point v) { *this = {xx + u.x * v.x, xy + u.x * v.y, yy + u.y * v.y}; }

  /// A lower bound on the pivots keeps the factor finite where a point's edges are collinear.
  void factor() {
    const double min_pivot = 1e-14 * (xx + yy);
    if (min_pivot == 0.0) return;
    const double first = greater(xx, min_pivot);
    const double second = 1.0 / std::sqrt(greater(yy - xy * xy / first, min_pivot));
    *this = {1.0 / std::sqrt(first), -second * xy / first, second};
  }

  [[nodiscard]] Point scaled(Point v) const { return {xx * v.x, xy * v.x + yy * v.y}; }
  [[nodiscard]] std::array<double, 2> unscaled(Point v) const {
    return {xx * v.x + xy * v.y, yy * v.y};
  }
};

/// An edge between two free points, whose block of C is the outer product of two vectors.
struct Coupling {
  Point at_from;
  Point at_to;
};

struct InnerEnds {
  std::uint16_t from = 0;
  std::uint16_t to = 0;
};

/// The equations of one block of the unknowns.
struct PointBlock {
  std::span<DiagonalBlock> factors;
  std::span<Point> right_side;
  std::array<std::span<Point>, 2> iterates;  ///< Even and odd steps each have an iterate.
  std::span<InnerEnds> inner_ends;
  std::span<Coupling> inner;
  std::span<Unknowns::Edge> border_ends;  ///< Here `to` is the number of an unknown.
  std::span<Coupling> border;
  double spectral_radius = 0.0;
};

/// Remembers the terms of the last tension, since most edges share a few.
class StiffnessCache {
 public:
  /// Returns the diagonal term, and the ratio of the coupling to it.
  std::pair<double, double> of(double tension) {
    if (tension != tension_) {
      const Stiffness stiffness = stiffness_of(tension_ = tension);
      const double diagonal = 0.5 * (stiffness.antisymmetric + stiffness.symmetric);
      terms_ = {diagonal, 0.5 * (stiffness.antisymmetric - stiffness.symmetric) / diagonal};
    }
    return terms_;
  }

 private:
  double tension_ = -1.0;
  std::pair<double, double> terms_;
};

/// The terms that one edge adds to the equations.
struct EdgeTerms {
  Point chord;
  Point weighted;  ///< This is the chord times diagonal / L^3.
  double rise = 0.0;
  double ratio = 0.0;  ///< This is coupling / diagonal.

  /// `far_rise` is the chord times the gradient of the other end, if that is fixed.
  void add_to(PointBlock& block, std::size_t n, double far_rise = 0.0) const {
    block.right_side[n] = block.right_side[n] + (rise + ratio * (rise - far_rise)) * weighted;
    block.factors[n].add(chord, weighted);
  }
};

/// Returns y - u (v . x). Treating the two coordinates as one vector doubles the speed, and
/// compilers don't do so by themselves.
THALWEG_KERNEL Point minus_outer_product(Point y, Point u, Point v, Point x) {
#ifdef __GNUC__
  using Pair [[gnu::vector_size(16)]] = double;
  const Pair terms = std::bit_cast<Pair>(v) * std::bit_cast<Pair>(x);
  const Pair dots = terms + Pair{terms[1], terms[0]};
  return std::bit_cast<Point>(std::bit_cast<Pair>(y) - dots * std::bit_cast<Pair>(u));
#else
  return y - dot(v, x) * u;
#endif
}

/// Subtracts C `current` from `next`, over the edges within one block.
void subtract_couplings(std::span<const InnerEnds> ends, std::span<const Coupling> couplings,
                        const Point* current, Point* next) {
  vectorised([=] {
    for (std::size_t e = 0; e < ends.size(); ++e) {
      prefetch(couplings.data() + std::min(e + 64, ends.size()));
      const auto [from, to] = ends[e];
      const auto [at_from, at_to] = couplings[e];
      next[from] = minus_outer_product(next[from], at_from, at_to, current[to]);
      next[to] = minus_outer_product(next[to], at_to, at_from, current[from]);
    }
  });
}

class NormNetwork {
 public:
  NormNetwork(const Surface& surface, Ticker& ticker)
      : surface_(&surface),
        unknowns_(surface.samples, ticker),
        arena_(std::min<std::size_t>(256 * surface.samples.z.size(), 64U << 20U)),
        blocks_(unknowns_.block_count()) {
    for_each_block(ticker, [&](std::size_t k) { assemble(k); });
    for_each_block(ticker, [&](std::size_t k) { scale_border(blocks_[k]); });
  }

  void solve(std::vector<std::array<double, 2>>& gradients, Ticker& ticker) {
    double radius = 0.0;
    for (const PointBlock& block : blocks_) radius = greater(radius, block.spectral_radius);
    // The first iterate is b. Each weight also gives the factor by which the error bound falls.
    std::size_t step = 1;
    double weight = 2.0;
    for (double bound = radius; bound > gradient_tolerance; ++step) {
      weight = 1.0 / (1.0 - 0.25 * radius * radius * weight);
      bound *= 0.5 * radius * weight;
      for_each_block(ticker, [&](std::size_t k) { iterate(blocks_[k], step % 2, weight); });
    }
    for_each_block(ticker, [&](std::size_t k) {
      const PointBlock& block = blocks_[k];
      const std::span<const Index> points = unknowns_.points_of(k);
      for (std::size_t n = 0; n < points.size(); ++n)
        gradients[points[n]] = block.factors[n].unscaled(block.iterates[step % 2][n]);
    });
  }

 private:
  template <class Task>
  void for_each_block(Ticker& ticker, const Task& task) const {
    ticker.parallel_for(blocks_.size(), [&](std::size_t k, Ticker&) { task(k); });
  }

  EdgeTerms terms_of(Index from, Index to, StiffnessCache& cache) const {
    const terrain::Samples& samples = surface_->samples;
    const Point chord = at(samples.points, to) - at(samples.points, from);
    const auto [diagonal, ratio] = cache.of(surface_->tension_between(from, to));
    return {chord, diagonal / (squared(chord) * norm(chord)) * chord,
            samples.z[to] - samples.z[from], ratio};
  }

  void allocate(PointBlock& block, std::size_t size, const Unknowns::Edges& edges) {
    block.factors = arena_.take<DiagonalBlock>(size);
    block.right_side = arena_.take<Point>(size);
    block.iterates = {arena_.take<Point>(size), arena_.take<Point>(size)};
    block.inner_ends = arena_.take<InnerEnds>(edges.inner.size());
    block.inner = arena_.take<Coupling>(edges.inner.size());
    block.border_ends = arena_.take<Unknowns::Edge>(edges.border.size());
    block.border = arena_.take<Coupling>(edges.border.size());
  }

  void assemble(std::size_t k) {
    const std::span<const Index> points = unknowns_.points_of(k);
    const Unknowns::Edges edges = unknowns_.edges_of(k);
    PointBlock block;
    allocate(block, points.size(), edges);
    StiffnessCache cache;
    for (const auto& [from, to] : edges.fixed) {
      const EdgeTerms terms = terms_of(points[from], to, cache);
      const auto [x, y] = surface_->samples.gradients[to];
      terms.add_to(block, from, dot(terms.chord, {x, y}));
    }
    const auto couple = [&](Unknowns::Edge edge, Coupling& coupling) {
      const EdgeTerms terms = terms_of(points[edge.from], edge.to, cache);
      terms.add_to(block, edge.from);
      coupling = {terms.chord, terms.ratio * terms.weighted};
      block.spectral_radius = greater(block.spectral_radius, terms.ratio);
      return terms;
    };
    for (std::size_t e = 0; e < edges.inner.size(); ++e) {
      const Index to = unknowns_.number_of(edges.inner[e].to) % Unknowns::block_size;
      couple(edges.inner[e], block.inner[e]).add_to(block, to);
      block.inner_ends[e] = {static_cast<std::uint16_t>(edges.inner[e].from),
                             static_cast<std::uint16_t>(to)};
    }
    for (std::size_t e = 0; e < edges.border.size(); ++e) {
      couple(edges.border[e], block.border[e]);
      block.border_ends[e] = {edges.border[e].from, unknowns_.number_of(edges.border[e].to)};
    }
    scale_inside(block);
    blocks_[k] = block;
  }

  static void scale_inside(PointBlock& block) {
    for (std::size_t n = 0; n < block.right_side.size(); ++n) {
      block.factors[n].factor();
      block.iterates[1][n] = block.right_side[n] = block.factors[n].scaled(block.right_side[n]);
    }
    for (std::size_t e = 0; e < block.inner.size(); ++e) {
      block.inner[e] = {block.factors[block.inner_ends[e].from].scaled(block.inner[e].at_from),
                        block.factors[block.inner_ends[e].to].scaled(block.inner[e].at_to)};
    }
  }

  void scale_border(PointBlock& block) const {
    for (std::size_t e = 0; e < block.border.size(); ++e) {
      const auto [from, to] = block.border_ends[e];
      const PointBlock& other = blocks_[to / Unknowns::block_size];
      block.border[e] = {block.factors[from].scaled(block.border[e].at_from),
                         other.factors[to % Unknowns::block_size].scaled(block.border[e].at_to)};
    }
  }

  /// Overwrites x[k - 1] with x[k + 1] = x[k - 1] + weight (b - C x[k] - x[k - 1]).
  void iterate(const PointBlock& block, std::size_t parity, double weight) const {
    const std::span<Point> next = block.iterates[1 - parity];
    // This copy of x[k] also streams it into the cache, before the edges read it out of order.
    std::vector<Point> current(next.size());
    for (std::size_t n = 0; n < next.size(); ++n) {
      next[n] = next[n] + weight * (block.right_side[n] - next[n]);
      current[n] = weight * block.iterates[parity][n];
    }
    subtract_couplings(block.inner_ends, block.inner, current.data(), next.data());
    for (std::size_t e = 0; e < block.border.size(); ++e) {
      const auto [from, to] = block.border_ends[e];
      const Point neighbour =
          blocks_[to / Unknowns::block_size].iterates[parity][to % Unknowns::block_size];
      next[from] =
          next[from] - weight * dot(block.border[e].at_to, neighbour) * block.border[e].at_from;
    }
  }

  const Surface* surface_;
  Unknowns unknowns_;
  Arena arena_;
  std::vector<PointBlock> blocks_;
};

}  // namespace

void solve_gradients(Surface& surface, Ticker& ticker) {
  NormNetwork(surface, ticker).solve(surface.samples.gradients, ticker);
}

}  // namespace thalweg::detail
