// Breaching cuts a level channel from each pit, through its lowest pass, until the ground is as
// low.
//
// The filled surface shows where each depression spills. From there a priority flood explores the
// ground beneath the fill, lowest cell first, so the way back from each pit crosses the lowest
// passes and keeps to the valley floor (Lindsay 2016). Beyond the pass the channel descends the
// filled surface.
#include <algorithm>
#include <queue>
#include <tuple>
#include <utility>
#include <vector>

#include "core/memory.hpp"
#include "flow/flat_groups.hpp"
#include "flow/steps.hpp"

namespace thalweg::flow {
namespace {

template <class Height>
using Pit = std::pair<Height, Index>;

/// Points each cell of some flats back along the flood, and returns the pits of `ground` in them.
template <class Height>
std::vector<Pit<Height>> flood_from(const std::vector<FlatExit>& exits, const Height* ground,
                                    Shape shape, std::uint8_t* directions, detail::Ticker& ticker) {
  // Of equal heights the earliest comes first, so a level floor is crossed by a shortest path.
  using Entry = std::tuple<Height, Index, Index>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
  Index arrivals = 0;
  for (const FlatExit exit : exits) {
    directions[exit.cell] = exit.code;
    queue.emplace(ground[exit.cell], arrivals++, exit.cell);
  }
  const std::array<Index, 8> offsets = shape.offsets();
  std::vector<Pit<Height>> pits;
  while (!queue.empty()) {
    ticker.tick(10);
    const Index cell = std::get<2>(queue.top());
    queue.pop();
    Height lowest = ground[cell];
    for (const int k : sides_first) {
      const Index other = cell + offsets[k];
      lowest = std::min(lowest, ground[other]);
      if (directions[other] != on_flat) continue;
      directions[other] = code_of(opposite(k));
      queue.emplace(ground[other], arrivals++, other);
    }
    const bool is_dammed = ground[cell + offsets[direction_of(directions[cell])]] > ground[cell];
    if (lowest == ground[cell] && is_dammed) pits.emplace_back(ground[cell], cell);
  }
  return pits;
}

/// Gives every cell a way out of the grid through the lowest passes, and returns the pits.
template <class Height>
std::vector<Pit<Height>> find_ways_out(const Height* ground, const Grid& grid, Shape shape,
                                       std::uint8_t* directions, detail::Ticker& ticker) {
  const detail::Uninitialised<Height> filled(shape.size());
  std::copy_n(ground, shape.size(), filled.data());
  Report unused;
  fill_depressions(filled.data(), shape, ticker, unused);
  steepest_descent(filled.data(), grid, shape, directions, ticker);
  const std::vector<FlatGroup> groups = group_flats(directions, shape, ticker);
  std::vector<std::vector<Pit<Height>>> found(groups.size());
  ticker.parallel_for(groups.size(), [&](std::size_t index, detail::Ticker& task_ticker) {
    const auto exits = exits_of(groups[index], filled.data(), directions, shape, task_ticker);
    found[index] = flood_from(exits, ground, shape, directions, task_ticker);
  });
  std::vector<Pit<Height>> pits;
  for (const auto& some : found) pits.insert(pits.end(), some.begin(), some.end());
  return pits;
}

}  // namespace

template <class Height>
void breach_depressions(Height* surface, const Grid& grid, Shape shape, std::uint8_t* directions,
                        detail::Ticker& ticker, Report& report) {
  std::vector<Pit<Height>> pits = find_ways_out(surface, grid, shape, directions, ticker);
  // With the lowest pit first, no cell is lowered twice.
  std::ranges::sort(pits);
  const std::array<Index, 8> offsets = shape.offsets();
  for (const Pit<Height>& pit : pits) {
    for (Index cell = pit.second; directions[cell] != 0;) {
      ticker.tick(2);
      cell += offsets[direction_of(directions[cell])];
      if (surface[cell] <= pit.first) break;
      ++report.changed_cells;
      report.largest_change = std::max(report.largest_change, double{surface[cell]} - pit.first);
      surface[cell] = pit.first;
    }
  }
}

template void breach_depressions(float*, const Grid&, Shape, std::uint8_t*, detail::Ticker&,
                                 Report&);
template void breach_depressions(double*, const Grid&, Shape, std::uint8_t*, detail::Ticker&,
                                 Report&);

}  // namespace thalweg::flow
