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
                           const std::function<bool(Point, Point)>& is_on_ground, Ticker& ticker)
    : way(points.size() + 1, undrained), points_(std::move(points)), neighbours_(way.size()) {
  const Index absent = size() - 1;
  way[absent] = missing;
  for (std::array<Index, ways>& list : neighbours_) list.fill(absent);
  if (points_.size() > 1) find_nearest_neighbours(receiver, ticker);
  // An edge stays only if both its ends keep it. The second pass drops the other half of each.
  for (int pass = 0; pass < 2; ++pass) {
    for (Index point = 0; point < absent; ++point) {
      for (Index& other : neighbours_[point]) {
        if (other == absent) continue;
        const bool is_kept = direction_to(other, point) < ways &&
                             (pass > 0 || is_stream(receiver, point, other) ||
                              norm(points_[other] - points_[point]) < safe_edge_length ||
                              (is_on_ground && is_on_ground(points_[point], points_[other])));
        if (!is_kept) other = absent;
      }
      ticker.tick(10);
    }
  }
  for (Index point = 0; point < std::ssize(receiver); ++point) {
    way[point] = receiver[point] < 0 ? outlet : direction_to(point, receiver[point]);
    if (receiver[point] >= 0 && way[point] == outlet) {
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
    for (std::size_t k = 0; k < std::min<std::size_t>(ways, around.size()); ++k) {
      neighbours_[point][k] = around[k].second;
    }
    ticker.tick(20);
  }
}

Way PointLattice::direction_to(Index from, Index to) const {
  return static_cast<Way>(std::ranges::find(neighbours_[from], to) - neighbours_[from].begin());
}

std::vector<Index> PointLattice::receivers() const {
  std::vector<Index> result(points_.size());
  for (Index point = 0; point < std::ssize(result); ++point) {
    result[point] = way[point] < ways ? receiver(point) : -1;
  }
  return result;
}

}  // namespace thalweg::drainage::detail
