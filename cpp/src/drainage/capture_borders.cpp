#include "drainage/capture_borders.hpp"

#include <algorithm>
#include <utility>

#include "core/parallel.hpp"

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
      known_elevations_(count < 10'000 ? 1 : std::min<std::size_t>(thread_count(), 4)) {}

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
  // Each task takes a range of the cells, and works out for itself what it needs downstream of
  // them. Every elevation is the same sum in the same order, however the cells are divided.
  constexpr double unknown = -1.0;
  const std::size_t tasks = known_elevations_.size();
  thalweg::detail::parallel_for(tasks, [&](std::size_t task) {
    std::vector<double>& known = known_elevations_[task];
    known.assign(exit.size(), unknown);
    known.back() = 0.0;
    std::vector<Index> path;
    const std::size_t count = exit.size() - 1;
    for (std::size_t start = count * task / tasks; start < count * (task + 1) / tasks; ++start) {
      for (Index cell = exit[start]; known[cell] == unknown; cell = exit[cell])
        path.push_back(cell);
      for (; !path.empty(); path.pop_back()) {
        known[path.back()] = known[exit[path.back()]] + drop[path.back()];
      }
      elevation[start] = known[start] = known[exit[start]] + drop[start];
    }
  });
}

}  // namespace thalweg::drainage::detail
