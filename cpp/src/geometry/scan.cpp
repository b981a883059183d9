#include "geometry/scan.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace thalweg::detail {

std::vector<Span> spans_inside(const std::vector<Segment>& edges, const Lattice& lattice) {
  const auto scaled = [&](Point p) {
    return Point{(p.x - lattice.first.x) / lattice.step.x,
                 (p.y - lattice.first.y) / lattice.step.y};
  };
  const auto first_from = [](double position, std::size_t count) {
    return static_cast<std::size_t>(
        std::clamp(std::ceil(position), 0.0, static_cast<double>(count)));
  };
  // An edge holds its lower end and not its upper, so every row is crossed an even number of times.
  std::vector<std::pair<std::size_t, std::size_t>> crossings;
  for (const Segment& edge : edges) {
    Point low = scaled(edge.from);
    Point high = scaled(edge.to);
    if (low.y > high.y) std::swap(low, high);
    const std::size_t end = first_from(high.y, lattice.rows);
    for (std::size_t row = first_from(low.y, lattice.rows); row < end; ++row) {
      const double t = (static_cast<double>(row) - low.y) / (high.y - low.y);
      crossings.emplace_back(row, first_from(low.x + t * (high.x - low.x), lattice.columns));
    }
  }
  std::ranges::sort(crossings);
  std::vector<Span> spans;
  for (std::size_t k = 0; k + 1 < crossings.size(); k += 2) {
    const auto [row, begin] = crossings[k];
    if (begin < crossings[k + 1].second) spans.push_back({row, begin, crossings[k + 1].second});
  }
  return spans;
}

}  // namespace thalweg::detail
