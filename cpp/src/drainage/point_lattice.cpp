#include "drainage/point_lattice.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "core/check.hpp"
#include "mesh/triangulation.hpp"

namespace thalweg::drainage::detail {
namespace {

using thalweg::detail::Ticker;
using thalweg::detail::Triangulation;

/// Longer edges are left out, so that no stream spans a missing cell, which takes a length of 2.
constexpr double longest_edge = 1.95;

/// Shorter edges are joined first, so that a point with too many neighbours loses a far one.
constexpr double short_edge = 1.4;

/// Discs of this diameter, one to a cell, cover 38% of the ground. Random packing jams at 55%.
constexpr double first_clearance = 0.7;

using Edge = std::pair<Index, Index>;

std::vector<Edge> delaunay_edges(std::span<const Point> points, std::span<const Index> receiver,
                                 Ticker& ticker) {
  if (points.size() < 2) return {};
  std::vector<thalweg::detail::Constraint> streams;
  for (Index point = 0; point < std::ssize(receiver); ++point) {
    if (receiver[point] >= 0) streams.push_back({point, receiver[point]});
  }
  const Triangulation triangulation(points, streams, ticker);
  std::vector<Index> point_of(triangulation.vertex_count(), -1);
  for (Index point = 0; point < std::ssize(points); ++point) {
    if (std::exchange(point_of[triangulation.vertex_of(point)], point) >= 0) {
      thalweg::detail::fail("node " + std::to_string(point) + " lies on top of another");
    }
  }
  std::vector<Edge> edges;
  for (Index side = 0; side < 3 * triangulation.triangle_count(); ++side) {
    const Index from = point_of[triangulation.origin(side)];
    const Index to = point_of[triangulation.origin(Triangulation::next(side))];
    if (from >= 0 && from < to && triangulation.tag(side) == Triangulation::none) {
      edges.emplace_back(from, to);
    }
    ticker.tick(1);
  }
  return edges;
}

/// Points sorted into the cells of a grid, in a linked list for each cell.
class PointsByCell {
 public:
  PointsByCell(const Cells& cells, Point cell_size)
      : rows_(static_cast<Index>(cells.rows())),
        columns_(static_cast<Index>(cells.columns())),
        cell_size_(cell_size),
        first_(cells.rows() * cells.columns(), -1) {}

  /// The point at some fractions of the width and height of a cell, counted row by row.
  [[nodiscard]] Point within(Index cell, double right, double down) const {
    const Index row = cell / columns_;
    return {(cell % columns_ + right) * cell_size_.x, (row + down) * cell_size_.y};
  }

  void add(Index cell, Point point) {
    next_.push_back(std::exchange(first_[cell], static_cast<Index>(points_.size())));
    points_.push_back(point);
  }

  [[nodiscard]] bool is_clear(Point point, double clearance) const {
    const auto reach = [&](double centre, double side, Index count) {
      return std::pair(std::max(0, static_cast<Index>((centre - clearance) / side)),
                       std::min(count - 1, static_cast<Index>((centre + clearance) / side)));
    };
    const auto [left, right] = reach(point.x, cell_size_.x, columns_);
    const auto [top, bottom] = reach(point.y, cell_size_.y, rows_);
    for (Index row = top; row <= bottom; ++row) {
      for (Index column = left; column <= right; ++column) {
        for (Index k = first_[row * columns_ + column]; k >= 0; k = next_[k]) {
          const Point gap = points_[k] - point;
          if (dot(gap, gap) < clearance * clearance) return false;
        }
      }
    }
    return true;
  }

  [[nodiscard]] ScatteredPoints row_by_row() const {
    ScatteredPoints result;
    for (Index cell = 0; cell < std::ssize(first_); ++cell) {
      for (Index k = first_[cell]; k >= 0; k = next_[k]) {
        result.points.push_back(points_[k]);
        result.cells.push_back(cell);
      }
    }
    return result;
  }

 private:
  Index rows_;
  Index columns_;
  Point cell_size_;
  std::vector<Index> first_;
  std::vector<Index> next_;
  std::vector<Point> points_;
};

}  // namespace

PointLattice::PointLattice(std::vector<Point> points, std::span<const Index> receiver,
                           Ticker& ticker)
    : way(points.size() + 1, undrained), points_(std::move(points)), neighbours_(way.size()) {
  way.back() = missing;
  for (std::array<Index, ways>& list : neighbours_) list.fill(size() - 1);
  for (Index point = 0; point < std::ssize(receiver); ++point) {
    if (receiver[point] >= 0 && !join(point, receiver[point])) {
      thalweg::detail::fail("more than 8 streams meet at an end of the segment of node " +
                            std::to_string(point));
    }
    way[point] = receiver[point] < 0 ? outlet : direction_to(point, receiver[point]);
  }
  const std::vector<Edge> edges = delaunay_edges(points_, receiver, ticker);
  for (const bool is_short : {true, false}) {
    for (const auto& [from, to] : edges) {
      const double length = norm(points_[to] - points_[from]);
      if (length < longest_edge && (length < short_edge) == is_short) join(from, to);
      ticker.tick(3);
    }
  }
}

Way PointLattice::direction_to(Index from, Index to) const {
  return static_cast<Way>(std::ranges::find(neighbours_[from], to) - neighbours_[from].begin());
}

bool PointLattice::join(Index first, Index second) {
  const Way forward = direction_to(first, size() - 1);
  const Way backward = direction_to(second, size() - 1);
  if (forward == ways || backward == ways) return false;
  neighbours_[first][forward] = second;
  neighbours_[second][backward] = first;
  return true;
}

std::vector<Index> PointLattice::receivers() const {
  std::vector<Index> result(points_.size());
  for (Index point = 0; point < std::ssize(result); ++point) {
    result[point] = way[point] < ways ? receiver(point) : -1;
  }
  return result;
}

ScatteredPoints scatter_points(const Cells& cells, Point cell_size, thalweg::detail::Random& random,
                               Ticker& ticker) {
  PointsByCell placed(cells, cell_size);
  std::vector<Index> interior;
  for (std::size_t cell = 0; cell < cells.rows() * cells.columns(); ++cell) {
    const Index padded = cells.padded(cell);
    const auto index = static_cast<Index>(cell);
    if (cells.way[padded] == missing) continue;
    if (cells.way[padded] == outlet || cells.is_on_edge(padded)) {
      placed.add(index, placed.within(index, 0.5, 0.5));
    } else {
      interior.push_back(index);
    }
  }
  double clearance = first_clearance;
  for (std::size_t left = interior.size(), throws = 1; left > 0; ++throws) {
    const Index cell = interior[random.below(static_cast<std::uint32_t>(interior.size()))];
    const double right = random.uniform();
    const Point point = placed.within(cell, right, random.uniform());
    if (placed.is_clear(point, clearance)) {
      placed.add(cell, point);
      --left;
    }
    // A small mask can jam by chance.
    if (throws % (20 * interior.size()) == 0) clearance *= 0.9;
    ticker.tick(10);
  }
  return placed.row_by_row();
}

}  // namespace thalweg::drainage::detail
