#include "drainage/point_lattice.hpp"

#include <algorithm>
#include <string>
#include <utility>

#include "core/check.hpp"
#include "mesh/triangulation.hpp"

namespace thalweg::drainage::detail {
namespace {

using thalweg::detail::Ticker;
using thalweg::detail::Triangulation;

/// Points keep half a cell from the edge of the mask, so spanning a gap takes a length of 2.
constexpr double safe_edge_length = 1.95;

bool is_stream(std::span<const Index> receiver, Index first, Index second) {
  return !receiver.empty() && (receiver[first] == second || receiver[second] == first);
}

}  // namespace

PointLattice::PointLattice(std::vector<Point> points, std::span<const Index> receiver,
                           const std::function<bool(Point, Point)>& is_inside_mask, Ticker& ticker)
    : flow_direction(points.size() + 1, undrained_cell),
      points_(std::move(points)),
      neighbours_(flow_direction.size()) {
  const Index missing_point = size() - 1;
  flow_direction[missing_point] = missing_cell;
  for (std::array<Index, direction_count>& list : neighbours_) list.fill(missing_point);
  if (points_.size() > 1) find_nearest_neighbours(receiver, ticker);
  // An edge stays only if both its ends keep it. The second pass drops the other half of each.
  for (int pass = 0; pass < 2; ++pass) {
    for (Index point = 0; point < missing_point; ++point) {
      for (Index& other : neighbours_[point]) {
        if (other == missing_point) continue;
        const bool is_kept = direction_to(other, point) < direction_count &&
                             (pass > 0 || is_stream(receiver, point, other) ||
                              norm(points_[other] - points_[point]) < safe_edge_length ||
                              (is_inside_mask && is_inside_mask(points_[point], points_[other])));
        if (!is_kept) other = missing_point;
      }
      ticker.tick(10);
    }
  }
  for (Index point = 0; point < std::ssize(receiver); ++point) {
    flow_direction[point] =
        receiver[point] < 0 ? outlet_cell : direction_to(point, receiver[point]);
    if (receiver[point] >= 0 && flow_direction[point] == outlet_cell) {
      thalweg::detail::fail("the segment of node " + std::to_string(point) +
                            " passes through another node, or ends where more than 8 meet");
    }
  }
}

void PointLattice::find_nearest_neighbours(std::span<const Index> receiver, Ticker& ticker) {
  std::vector<thalweg::detail::Constraint> streams;
  for (Index point = 0; point < std::ssize(receiver); ++point) {
    if (receiver[point] >= 0) streams.push_back({point, receiver[point]});
  }
  const Triangulation triangulation(points_, streams, ticker);
  std::vector<Index> point_of(triangulation.vertex_count(), -1);
  for (Index point = 0; point < std::ssize(points_); ++point) {
    if (std::exchange(point_of[triangulation.vertex_of(point)], point) >= 0) {
      thalweg::detail::fail("node " + std::to_string(point) + " lies on top of another");
    }
  }
  std::vector<std::pair<double, Index>> around;
  for (Index point = 0; point < std::ssize(points_); ++point) {
    around.clear();
    triangulation.around_vertex(triangulation.vertex_of(point), [&](Index side) {
      const Index other = point_of[triangulation.origin(Triangulation::next(side))];
      if (other < 0) return false;
      const bool comes_first = is_stream(receiver, point, other);
      around.emplace_back(comes_first ? 0.0 : norm(points_[other] - points_[point]), other);
      return false;
    });
    std::ranges::sort(around);
    for (std::size_t k = 0; k < std::min<std::size_t>(direction_count, around.size()); ++k) {
      neighbours_[point][k] = around[k].second;
    }
    ticker.tick(20);
  }
}

Direction PointLattice::direction_to(Index from, Index to) const {
  return static_cast<Direction>(std::ranges::find(neighbours_[from], to) -
                                neighbours_[from].begin());
}

std::vector<Index> PointLattice::receivers() const {
  std::vector<Index> result(points_.size());
  for (Index point = 0; point < std::ssize(result); ++point) {
    result[point] = flow_direction[point] < direction_count ? receiver(point) : -1;
  }
  return result;
}

}  // namespace thalweg::drainage::detail
