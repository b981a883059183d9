// Stream capture within one tile, with the rest of the network held fixed.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "drainage/capture_borders.hpp"
#include "drainage/capture_slope_law.hpp"
#include "drainage/capture_tiling.hpp"

namespace thalweg::drainage::detail {

struct Capture {
  LocalIndex cell = 0;
  Direction direction = 0;
};

/// A tile reads the elevations of its halo and the inflows at its border from the TileBorders, and
/// writes back how its border cells drain. Flow paths are followed only as far as the halo.
class CaptureTile {
 public:
  CaptureTile(const TileLayout& layout, const SlopeLaw& law, TileBorders& borders);

  /// Takes its directions from those of the whole lattice, as if nothing flowed in from other
  /// tiles. Once all tiles are loaded, `count_halo_donors` and `collect_outflow_changes` join them.
  void load(std::span<const Direction> directions);
  void count_halo_donors();
  void store(std::span<Direction> directions) const;

  /// Brings the areas, the power and the drops of the border up to date with the inflows.
  void update_areas();

  /// Returns whether captures were still going on at the last search, or elevations in the tile and
  /// its halo may since have shifted against each other by more than `tolerance`.
  [[nodiscard]] bool is_disturbed(double tolerance) const;

  /// Returns every direction that a cell may take and that is steeper than its present one.
  std::vector<Capture> candidates();

  /// Makes the capture `verified`, which is known to lower the power. Then searches the tile up to
  /// `passes` times for others that are sure to, and returns how many were made in all.
  std::uint64_t make_captures(std::optional<Capture> verified, int passes);

  /// Appends the changes of its outflows since the last call.
  void collect_outflow_changes(std::vector<InflowChange>& changes);

  [[nodiscard]] LocalIndex receiver(LocalIndex cell) const { return receiver_[cell]; }
  [[nodiscard]] Index area(LocalIndex cell) const { return area_[cell]; }
  [[nodiscard]] double length(LocalIndex cell) const {
    return stencil_->lengths_of(cell)[direction_[cell]];
  }
  [[nodiscard]] double power() const { return power_; }
  [[nodiscard]] double total_length() const { return total_length_; }

 private:
  /// The scratch arrays of `make_captures`.
  struct Search;

  void set_direction(LocalIndex cell, Direction direction);
  void set_elevation(LocalIndex cell);
  void update_receiving_elevation(LocalIndex slot);
  void sort_upstream_first();
  void apply_inflows();
  void update_elevations();
  void borrow_elevations();
  void read_borders();
  void write_borders();
  void write_drops();

  [[nodiscard]] std::vector<double> ceilings() const;
  [[nodiscard]] bool has_steeper_neighbour(LocalIndex cell) const;
  [[nodiscard]] bool is_allowed(Capture capture) const;
  template <class Attempt>
  bool try_steeper_directions(LocalIndex cell, const Attempt& attempt) const;
  bool try_capture(Capture capture, bool is_verified, Search& search);
  void reroute(Capture capture, Search& search);
  std::uint64_t search_once(Search& search);

  const TileLayout* layout_;
  const Stencil* stencil_;
  const SlopeLaw* law_;
  TileBorders* borders_;

  // These have a value for every slot. An outlet drains to the missing slot, at elevation 0.
  std::vector<Direction> direction_;
  std::vector<LocalIndex> receiver_;
  std::vector<std::uint8_t> donor_count_;
  std::vector<Index> area_;  ///< The area is infinite in the halo, which ends a walk downstream.

  // These are worked out anew at each visit, so all tiles of a thread share them, and they stay in
  // its cache. They are valid from `borrow_elevations` until another tile calls that.
  std::span<double> elevation_;
  /// This is the elevation, or infinity if the cell can take no further donor.
  std::span<double> receiving_elevation_;

  /// The halo slots, and last the missing slot, had these elevations at the last search.
  std::vector<double> halo_elevation_;
  std::vector<LocalIndex> upstream_first_;
  std::vector<LocalIndex> exit_;        ///< Each border cell drains to this halo slot.
  std::vector<Index> inflow_;           ///< `area_` includes these inflows.
  std::vector<Index> searched_inflow_;  ///< These were the inflows at the last search.
  /// There is one entry for each halo slot, and a last one for the outlets.
  std::vector<Index> outflow_change_;
  double power_ = 0.0;
  double total_length_ = 0.0;
  bool is_power_known_ = false;
  bool is_settled_ = false;
  bool has_outlet_ = false;
};

}  // namespace thalweg::drainage::detail
