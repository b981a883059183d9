// Each square tile of the grid passes through all stages in turn, so no grid is ever kept for a
// stage. Volumes are summed by tile in a fixed order.
#include "meander/deposit_maps.hpp"

#include <algorithm>

#include "core/check.hpp"
#include "core/memory.hpp"
#include "meander/ground_patch.hpp"

namespace thalweg::detail {
namespace {

constexpr std::size_t map_tile_side = 16;

/// Records what the channel has done to one column. All else in the column is mud.
struct ChannelLog {
  struct SandBody {
    double base = 0.0;
    double top = 0.0;
  };

  void record(double before, double after) {
    is_reached = true;
    if (after > before) {
      deposited += after - before;
      if (bodies.empty() || bodies.back().top != before) bodies.push_back({before, after});
      bodies.back().top = after;
      return;
    }
    eroded += before - after;
    lowest = lesser(lowest, after);
    while (!bodies.empty() && bodies.back().base >= after) bodies.pop_back();
    if (!bodies.empty()) bodies.back().top = lesser(bodies.back().top, after);
  }

  [[nodiscard]] double sand() const {
    double total = 0.0;
    for (const auto& [base, top] : bodies) total += top - base;
    return total;
  }

  std::vector<SandBody> bodies;
  double deposited = 0.0;
  double eroded = 0.0;
  double lowest = 0.0;
  bool is_reached = false;
};

/// Holds sums of thicknesses over some cells.
struct ThicknessSums {
  double deposited = 0.0;
  double eroded = 0.0;
  double sand = 0.0;
  double belt = 0.0;
};

ThicknessSums map_tile(const ChannelHistory& history, const Window& window, std::size_t top,
                       std::size_t left, meander::DepositMaps& maps, Ticker& ticker) {
  const std::size_t columns = std::min(map_tile_side, window.columns - left);
  const std::size_t count = columns * std::min(map_tile_side, window.rows - top);
  GroundPatch::Values x{};
  GroundPatch::Values y{};
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t row = top + i / columns;
    x[i] = window.left + (static_cast<double>(left + i % columns) + 0.5) * window.cell_size;
    y[i] = window.top - (static_cast<double>(row) + 0.5) * window.cell_size;
  }
  GroundPatch patch(history, std::span(x).first(count), std::span(y).first(count));
  std::vector<ChannelLog> logs(count);
  for (const ChannelStage& stage : history.stages) {
    for (const auto& [i, before] : patch.cut_channel(stage))
      logs[i].record(before, patch.height(i));
    patch.flood(stage);
    ticker.tick(count);
  }
  ThicknessSums sums;
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t cell = (top + i / columns) * window.columns + left + i % columns;
    const double thickness = patch.height(i) - logs[i].lowest;
    const double sand = lesser(logs[i].sand(), thickness);
    maps.initial_surface[cell] = patch.ground(i);
    maps.surface[cell] = patch.ground(i) + patch.height(i);
    maps.thickness[cell] = static_cast<float>(thickness);
    maps.sand_thickness[cell] = static_cast<float>(sand);
    sums.deposited += logs[i].deposited + patch.mud(i);
    sums.eroded += logs[i].eroded;
    sums.sand += sand;
    if (logs[i].is_reached) sums.belt += thickness;
  }
  return sums;
}

}  // namespace

meander::DepositMaps map_deposits(const ChannelHistory& history, const Window& window,
                                  const Progress& progress) {
  require_positive("cell_size", window.cell_size);
  require_within("the grid's left edge", window.left, -max_coordinate, max_coordinate);
  require_within("the grid's top edge", window.top, -max_coordinate, max_coordinate);
  const double cells = static_cast<double>(window.rows) * static_cast<double>(window.columns);
  require_within("the number of cells", cells, 1.0, 5e8);
  thalweg::require_memory("a grid of " + std::to_string(window.rows) + " x " +
                              std::to_string(window.columns) + " cells",
                          24.0 * cells, "raise cell_size, or give bounds");
  const std::size_t count = window.rows * window.columns;
  meander::DepositMaps maps{large_vector<double>(count), large_vector<double>(count),
                            large_vector<float>(count), large_vector<float>(count)};
  const std::size_t across = (window.columns + map_tile_side - 1) / map_tile_side;
  std::vector<ThicknessSums> tiles(across * ((window.rows + map_tile_side - 1) / map_tile_side));
  parallel_for(tiles.size(), progress, [&](std::size_t tile, const Progress& shared) {
    Ticker ticker(shared);
    tiles[tile] = map_tile(history, window, tile / across * map_tile_side,
                           tile % across * map_tile_side, maps, ticker);
  });
  ThicknessSums total;
  for (const auto& [deposited, eroded, sand, belt] : tiles)
    total = {total.deposited + deposited, total.eroded + eroded, total.sand + sand,
             total.belt + belt};
  maps.deposited_volume = total.deposited * window.cell_size * window.cell_size;
  maps.eroded_volume = total.eroded * window.cell_size * window.cell_size;
  maps.sand_fraction = total.belt > 0.0 ? total.sand / total.belt : 0.0;
  return maps;
}

}  // namespace thalweg::detail
