#include "geometry/locality.hpp"

#include <cmath>
#include <numeric>

#include "geometry/point.hpp"

namespace thalweg::detail {

std::vector<Index> spatial_ranks(const Polyline& points) {
  Box box;
  for (std::size_t i = 0; i < points.size(); ++i) box = merged(box, around(at(points, i)));
  const double side = std::floor(std::sqrt(static_cast<double>(points.size()) / 64.0)) + 1.0;
  const auto band = [&](double value, double low, double high) {
    return static_cast<Index>(lesser(side * (value - low) / greater(high - low, 1e-300), side - 1));
  };
  std::vector<Index> ranks(points.size());
  std::vector<Index> start(static_cast<std::size_t>(side * side) + 1);
  for (std::size_t i = 0; i < points.size(); ++i) {
    ranks[i] = static_cast<Index>(side) * band(points.y[i], box.low.y, box.high.y) +
               band(points.x[i], box.low.x, box.high.x);
    ++start[ranks[i] + 1];
  }
  std::partial_sum(start.begin(), start.end(), start.begin());
  for (Index& rank : ranks) rank = start[rank]++;
  return ranks;
}

}  // namespace thalweg::detail
