// The search for captures within a tile. Stored elevations pick the candidates, and a walk down the
// old and the new flow path decides on each.
#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/simd.hpp"
#include "drainage/capture_tile.hpp"

namespace thalweg::drainage::detail {
namespace {

using thalweg::detail::lesser;

/// Howard allows two streams to join at a cell.
constexpr int max_donors_in_capture = 2;

/// Water that leaves a tile and comes back can be counted again. This limit prevents an overflow.
constexpr auto max_counted_area = static_cast<Index>(2 * max_cells);

/// Returns the least slope that exceeds `slope` by more than the rounding error of an elevation.
double steeper_than(double slope, double elevation) { return slope + 1e-13 * (1.0 + elevation); }

}  // namespace

struct CaptureTile::Search {
  Search(const Stencil& stencil, std::vector<double> initial_ceiling)
      : ceiling(std::move(initial_ceiling)), is_queued(stencil.missing_slot + 1U) {
    std::fill(is_queued.begin() + stencil.cell_count, is_queued.end(), 1);
    queue.reserve(stencil.cell_count / 2);
    old_path.reserve(128);
    new_path.reserve(128);
  }

  void enqueue(LocalIndex cell) {
    if (std::exchange(is_queued[cell], 1) == 0) queue.push_back(cell);
  }

  std::vector<double> ceiling;  ///< It starts as the result of `ceilings`.
  std::vector<std::uint8_t> is_queued;
  std::vector<LocalIndex> queue;
  std::vector<LocalIndex> old_path;
  std::vector<LocalIndex> new_path;
};

/// Sets the elevation that a slot presents to possible donors, without a branch.
void CaptureTile::update_receiving_elevation(LocalIndex slot) {
  static constexpr std::array<double, 2> barrier{0.0, HUGE_VAL};
  const bool is_full = donor_count_[slot] >= max_donors_in_capture;
  receiving_elevation_[slot] = elevation_[slot] + barrier[static_cast<std::size_t>(is_full)];
}

inline void CaptureTile::set_elevation(LocalIndex cell) {
  elevation_[cell] = elevation_[receiver_[cell]] + length(cell) * law_->slope(area_[cell]);
  update_receiving_elevation(cell);
}

void CaptureTile::update_elevations() {
  for (std::size_t k = upstream_first_.size(); k-- > 0;) set_elevation(upstream_first_[k]);
}

/// Returns the ceiling of each cell: the lowest elevation among the halo cells that drain through
/// it. A cell may be rerouted out of the tile only to a halo cell below its ceiling. Elevations
/// then fall along every flow path from tile to tile, however out of date they are, so no cycle can
/// form.
std::vector<double> CaptureTile::ceilings() const {
  std::vector<double> ceiling(receiver_.size(), HUGE_VAL);
  for (const Index donor : layout_->halo) {
    const Index entry = borders_->receiver[donor] - layout_->first_border;
    if (entry < 0 || std::cmp_greater_equal(entry, stencil_->border_size)) continue;
    const double elevation = borders_->elevation[donor];
    for (auto cell = static_cast<LocalIndex>(entry); ceiling[cell] > elevation;
         cell = receiver_[cell]) {
      ceiling[cell] = elevation;
    }
  }
  return ceiling;
}

inline bool CaptureTile::has_steeper_neighbour(LocalIndex cell) const {
  const std::array<LocalIndex, direction_count>& neighbours = stencil_->neighbours[cell];
  const Stencil::Lengths& lengths = stencil_->lengths_of(cell);
  const double slope = steeper_than(law_->slope(area_[cell]), elevation_[cell]);
  const auto lower_of_two = [&](Direction first) {
    return lesser(receiving_elevation_[neighbours[first]] + slope * lengths[first],
                  receiving_elevation_[neighbours[first + 1]] + slope * lengths[first + 1]);
  };
  return lesser(lesser(lower_of_two(0), lower_of_two(2)),
                lesser(lower_of_two(4), lower_of_two(6))) < elevation_[cell];
}

bool CaptureTile::is_allowed(Capture capture) const {
  const std::array<LocalIndex, direction_count>& neighbours = stencil_->neighbours[capture.cell];
  const Direction direction = capture.direction;
  const bool crosses = stencil_->is_d8 && direction % 2 == 1 &&
                       (direction_[neighbours[rotated(direction, 7)]] == rotated(direction, 2) ||
                        direction_[neighbours[rotated(direction, 1)]] == rotated(direction, 6));
  return direction != direction_[capture.cell] && !crosses &&
         donor_count_[neighbours[direction]] < max_donors_in_capture;
}

/// Calls attempt(capture) for each steeper direction, steepest first, until that returns true.
template <class Attempt>
bool CaptureTile::try_steeper_directions(LocalIndex cell, const Attempt& attempt) const {
  if (!has_steeper_neighbour(cell) || direction_[cell] == outlet_cell) return false;
  std::array<double, direction_count> slopes{};
  for (Direction direction = 0; direction < direction_count; ++direction) {
    const double fall =
        elevation_[cell] - receiving_elevation_[stencil_->neighbours[cell][direction]];
    slopes[direction] = fall / stencil_->lengths_of(cell)[direction];
  }
  const double least = steeper_than(law_->slope(area_[cell]), elevation_[cell]);
  for (;;) {
    const auto direction =
        static_cast<Direction>(std::ranges::max_element(slopes) - slopes.begin());
    if (std::exchange(slopes[direction], 0.0) <= least) return false;
    if (is_allowed({cell, direction}) && attempt(Capture{cell, direction})) return true;
  }
}

std::vector<Capture> CaptureTile::candidates() {
  read_borders();
  std::vector<Capture> found;
  for (LocalIndex cell = 0; cell < stencil_->cell_count; ++cell) {
    try_steeper_directions(cell, [&](Capture capture) {
      found.push_back(capture);
      return false;
    });
  }
  is_settled_ = true;
  return found;
}

bool CaptureTile::try_capture(Capture capture, bool is_verified, Search& search) {
  const auto [cell, direction] = capture;
  const LocalIndex count = stencil_->cell_count;
  const Index moved = area_[cell];
  CaptureEffect effect(*law_, moved, stencil_->lengths_of(cell)[direction] - length(cell));
  search.old_path.clear();
  search.new_path.clear();
  // Areas rise downstream, so the smaller of the two is never below the confluence.
  LocalIndex from = receiver_[cell];
  LocalIndex to = stencil_->neighbours[cell][direction];
  while (from != to && std::min(from, to) < count) {
    if (area_[from] < area_[to]) {
      effect.add_segment(-1, area_[from], length(from));
      search.old_path.push_back(std::exchange(from, receiver_[from]));
    } else {
      if (to == cell || area_[to] > max_counted_area) return false;
      effect.add_segment(1, area_[to], length(to));
      search.new_path.push_back(std::exchange(to, receiver_[to]));
    }
  }
  if (from != to) {
    if (elevation_[to] >= search.ceiling[cell]) return false;
    effect.add_remainder(elevation_[from], elevation_[to]);
  }
  if (!is_verified && !effect.is_favourable()) return false;
  if (from != to) {
    outflow_change_[from - count] -= moved;
    outflow_change_[to - count] += moved;
  }
  reroute(capture, search);
  return true;
}

void CaptureTile::reroute(Capture capture, Search& search) {
  const auto [cell, direction] = capture;
  const LocalIndex old_receiver = receiver_[cell];
  set_direction(cell, direction);
  --donor_count_[old_receiver];
  ++donor_count_[receiver_[cell]];
  update_receiving_elevation(old_receiver);
  update_receiving_elevation(receiver_[cell]);
  for (std::size_t k = search.old_path.size(); k-- > 0;) {
    area_[search.old_path[k]] -= area_[cell];
    set_elevation(search.old_path[k]);
  }
  for (std::size_t k = search.new_path.size(); k-- > 0;) {
    const LocalIndex below = search.new_path[k];
    area_[below] += area_[cell];
    search.ceiling[below] = lesser(search.ceiling[below], search.ceiling[cell]);
    set_elevation(below);
  }
  set_elevation(cell);
  for (const LocalIndex centre : {cell, old_receiver}) {
    if (centre >= stencil_->cell_count) continue;
    for (const LocalIndex other : stencil_->neighbours[centre]) search.enqueue(other);
  }
}

std::uint64_t CaptureTile::search_once(Search& search) {
  for (LocalIndex cell = 0; cell < stencil_->cell_count; ++cell) {
    if (has_steeper_neighbour(cell)) search.enqueue(cell);
  }
  std::uint64_t captures = 0;
  const auto attempt = [&](Capture capture) { return try_capture(capture, false, search); };
  // NOLINTNEXTLINE(modernize-loop-convert): each capture adds to the queue.
  for (std::size_t k = 0; k < search.queue.size(); ++k) {
    search.is_queued[search.queue[k]] = 0;
    captures += static_cast<std::uint64_t>(try_steeper_directions(search.queue[k], attempt));
  }
  search.queue.clear();
  return captures;
}

std::uint64_t CaptureTile::make_captures(std::optional<Capture> verified, int passes) {
  read_borders();
  Search search(*stencil_, ceilings());
  auto total = static_cast<std::uint64_t>(verified && is_allowed(*verified) &&
                                          try_capture(*verified, true, search));
  is_settled_ = false;
  for (int pass = 0; pass < passes && !is_settled_; ++pass) {
    // The topological order is out of date too, which delays a few elevations by a pass.
    if (total > 0) update_elevations();
    const std::uint64_t captures = search_once(search);
    total += captures;
    is_settled_ = captures == 0;
  }
  if (total > 0) {
    sort_upstream_first();
    update_elevations();
    write_borders();
    for (std::size_t k = 0; k < layout_->halo.size(); ++k) {
      borders_->donor_count[layout_->halo[k]] = donor_count_[stencil_->cell_count + k];
    }
    is_power_known_ = false;
  }
  write_drops();
  for (LocalIndex cell = 0; cell < stencil_->border_size; ++cell) {
    borders_->elevation[layout_->first_border + cell] =
        lesser(elevation_[cell], search.ceiling[cell]);
  }
  return total;
}

}  // namespace thalweg::drainage::detail
