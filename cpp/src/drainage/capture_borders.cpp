#include "drainage/capture_borders.hpp"

#include <algorithm>
#include <utility>

namespace thalweg::drainage::detail {

TileBorders::TileBorders(std::size_t count)
    : receiver(count + 1, static_cast<Index>(count)),
      exit(receiver),
      drop(count + 1),
      elevation(count + 1),
      inflow(count + 1),
      direction(count + 1),
      donor_count(count + 1),
      pending_area_(count + 1),
      pending_donors_(count + 1),
      is_known_(count + 1) {}

void TileBorders::propagate(std::span<const InflowChange> changes) {
  // Changes merge as they go downstream, so that each cell is visited once. The first walk counts
  // the changes that must arrive at each cell before the second may go on from it.
  const Index end = base_level();
  for (const InflowChange& change : changes) {
    for (Index cell = change.cell; cell != end && pending_donors_[cell]++ == 0;) cell = exit[cell];
  }
  for (const InflowChange& change : changes) {
    Index area = change.area;
    for (Index cell = change.cell; cell != end; cell = exit[cell]) {
      pending_area_[cell] += area;
      if (--pending_donors_[cell] > 0) break;
      area = std::exchange(pending_area_[cell], 0);
      inflow[cell] += area;
    }
  }
}

void TileBorders::update_elevations() {
  std::ranges::fill(is_known_, 0);
  is_known_.back() = 1;
  std::vector<Index> path;
  for (Index start = 0; start < base_level(); ++start) {
    for (Index cell = exit[start]; is_known_[cell] == 0; cell = exit[cell]) path.push_back(cell);
    for (; !path.empty(); path.pop_back()) {
      elevation[path.back()] = elevation[exit[path.back()]] + drop[path.back()];
      is_known_[path.back()] = 1;
    }
    elevation[start] = elevation[exit[start]] + drop[start];
    is_known_[start] = 1;
  }
}

}  // namespace thalweg::drainage::detail
