// The state of a tile, and its exchange with the others. capture_search.cpp finds the captures.
#include "drainage/capture_tile.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "core/simd.hpp"

namespace thalweg::drainage::detail {

CaptureTile::CaptureTile(const TileLayout& layout, const SlopeLaw& law, TileBorders& borders)
    : layout_(&layout), stencil_(layout.stencil.get()), law_(&law), borders_(&borders) {}

void CaptureTile::load(std::span<const Direction> directions) {
  const LocalIndex count = stencil_->cell_count;
  const std::size_t slots = stencil_->missing_slot + 1U;
  direction_.assign(slots, missing_cell);
  receiver_.assign(slots, stencil_->missing_slot);
  donor_count_.assign(slots, 0);
  area_.assign(slots, 0);
  halo_elevation_.assign(slots - count, 0.0);
  inflow_.assign(stencil_->border_size, 0);
  searched_inflow_ = inflow_;
  std::ranges::copy(inflow_, borders_->inflow.begin() + layout_->first_border);
  for (LocalIndex cell = 0; cell < count; ++cell) {
    set_direction(cell, directions[layout_->cells[cell]]);
    has_outlet_ = has_outlet_ || direction_[cell] == outlet_cell;
    ++donor_count_[receiver_[cell]];
  }
  sort_upstream_first();
  for (const LocalIndex cell : upstream_first_) area_[receiver_[cell]] += ++area_[cell];
  outflow_change_.assign(area_.begin() + count, area_.end());
  std::fill(area_.begin() + count, area_.end(), std::numeric_limits<Index>::max());
  write_borders();
  is_settled_ = is_power_known_ = false;
}

void CaptureTile::count_halo_donors() {
  for (std::size_t k = 0; k < layout_->halo.size(); ++k) {
    borders_->donor_count[layout_->halo[k]] += donor_count_[stencil_->cell_count + k];
  }
}

void CaptureTile::store(std::span<Direction> directions) const {
  for (LocalIndex cell = 0; cell < stencil_->cell_count; ++cell) {
    directions[layout_->cells[cell]] = direction_[cell];
  }
}

void CaptureTile::set_direction(LocalIndex cell, Direction direction) {
  direction_[cell] = direction;
  if (direction != outlet_cell) receiver_[cell] = stencil_->neighbours[cell][direction];
}

/// Sorts the cells topologically by Kahn's method, and finds the exit of each border cell. The
/// loops have no branches, since those could not be predicted.
void CaptureTile::sort_upstream_first() {
  const LocalIndex count = stencil_->cell_count;
  std::vector<LocalIndex> waiting(receiver_.size());
  for (LocalIndex cell = 0; cell < count; ++cell) ++waiting[receiver_[cell]];
  std::fill(waiting.begin() + count, waiting.end(), std::numeric_limits<LocalIndex>::max());
  upstream_first_.resize(count + 1U);
  LocalIndex* const order = upstream_first_.data();
  std::size_t end = 0;
  for (LocalIndex cell = 0; cell < count; ++cell) {
    order[end] = cell;
    end += static_cast<std::size_t>(waiting[cell] == 0);
  }
  for (std::size_t k = 0; k < end; ++k) {
    const LocalIndex receiver = receiver_[order[k]];
    order[end] = receiver;
    end += static_cast<std::size_t>(--waiting[receiver] == 0);
  }
  upstream_first_.pop_back();

  std::vector<LocalIndex> exits(receiver_.size());
  std::iota(exits.begin() + count, exits.end(), count);
  for (std::size_t k = count; k-- > 0;) exits[order[k]] = exits[receiver_[order[k]]];
  exit_.assign(exits.begin(), exits.begin() + stencil_->border_size);
}

void CaptureTile::apply_inflows() {
  for (LocalIndex entry = 0; entry < stencil_->border_size; ++entry) {
    const Index inflow = borders_->inflow[layout_->first_border + entry];
    const Index change = inflow - std::exchange(inflow_[entry], inflow);
    if (change == 0) continue;
    is_power_known_ = false;
    for (LocalIndex cell = entry; cell < stencil_->cell_count; cell = receiver_[cell]) {
      area_[cell] += change;
    }
  }
}

void CaptureTile::borrow_elevations() {
  thread_local std::vector<double> scratch;
  const std::size_t slots = receiver_.size();
  scratch.resize(std::max(scratch.size(), 2 * slots));
  elevation_ = std::span(scratch).first(slots);
  receiving_elevation_ = std::span(scratch).subspan(slots, slots);
  std::ranges::copy(halo_elevation_, elevation_.begin() + stencil_->cell_count);
  receiving_elevation_.back() = HUGE_VAL;
}

void CaptureTile::read_borders() {
  borrow_elevations();
  for (std::size_t k = 0; k < layout_->halo.size(); ++k) {
    const Index number = layout_->halo[k];
    const auto slot = static_cast<LocalIndex>(stencil_->cell_count + k);
    direction_[slot] = borders_->direction[number];
    donor_count_[slot] = borders_->donor_count[number];
    elevation_[slot] = halo_elevation_[k] = borders_->elevation[number];
    update_receiving_elevation(slot);
  }
  std::copy_n(borders_->donor_count.begin() + layout_->first_border, stencil_->border_size,
              donor_count_.begin());
  apply_inflows();
  update_elevations();
  searched_inflow_ = inflow_;
}

void CaptureTile::write_drops() {
  for (LocalIndex cell = 0; cell < stencil_->border_size; ++cell) {
    borders_->drop[layout_->first_border + cell] = elevation_[cell] - elevation_[exit_[cell]];
  }
}

void CaptureTile::write_borders() {
  const auto number_of = [&](LocalIndex slot) {
    const bool is_in_halo = slot >= stencil_->cell_count && slot != stencil_->missing_slot;
    return is_in_halo ? layout_->halo[slot - stencil_->cell_count] : borders_->base_level();
  };
  for (LocalIndex cell = 0; cell < stencil_->border_size; ++cell) {
    const Index number = layout_->first_border + cell;
    borders_->receiver[number] = number_of(receiver_[cell]);
    borders_->exit[number] = number_of(exit_[cell]);
    borders_->direction[number] = direction_[cell];
    borders_->donor_count[number] = donor_count_[cell];
  }
}

void CaptureTile::update_areas() {
  apply_inflows();
  if (is_power_known_) return;
  borrow_elevations();
  update_elevations();
  write_drops();
  power_ = total_length_ = 0.0;
  for (LocalIndex cell = 0; cell < stencil_->cell_count; ++cell) {
    power_ += length(cell) * law_->power(area_[cell]);
    total_length_ += length(cell);
  }
  is_power_known_ = true;
}

bool CaptureTile::is_disturbed(double tolerance) const {
  using thalweg::detail::greater;
  using thalweg::detail::lesser;
  if (!is_settled_) return true;
  double least = has_outlet_ ? 0.0 : HUGE_VAL;
  double most = -least;
  for (std::size_t k = 0; k < layout_->halo.size(); ++k) {
    const double rise = borders_->elevation[layout_->halo[k]] - halo_elevation_[k];
    least = lesser(least, rise);
    most = greater(most, rise);
  }
  // A relative change of area changes the slopes downstream by at most |z| times as much.
  double shift = most - least;
  for (LocalIndex cell = 0; cell < stencil_->border_size; ++cell) {
    const Index number = layout_->first_border + cell;
    const Index now = borders_->inflow[number];
    if (now == searched_inflow_[cell]) continue;
    const Index area = area_[cell] - inflow_[cell] + std::min(now, searched_inflow_[cell]);
    shift += (1.0 - law_->exponent()) * borders_->drop[number] *
             std::abs(now - searched_inflow_[cell]) / area;
  }
  return shift > tolerance;
}

void CaptureTile::collect_outflow_changes(std::vector<InflowChange>& changes) {
  for (std::size_t k = 0; k < layout_->halo.size(); ++k) {
    if (outflow_change_[k] == 0) continue;
    changes.push_back({layout_->halo[k], std::exchange(outflow_change_[k], 0)});
  }
  outflow_change_.back() = 0;
}

}  // namespace thalweg::drainage::detail
