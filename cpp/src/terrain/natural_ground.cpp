// Raises the ground of the natural style on a pyramid of grids, from the coarsest to the finest.
//
// The coarsest grid just resolves the spaces between the given streams, and starts from the mean
// ground. Each grid cuts valleys a few of its own cells apart, so tributaries branch at every
// scale, down to the landscape's resolution. There the crests are rounded by diffusion.
#include <algorithm>
#include <utility>

#include "core/elementary.hpp"
#include "core/random.hpp"
#include "terrain/natural.hpp"

namespace thalweg::detail {
namespace {

/// Bends all heights by z + a z (1 - z / top), which keeps their order, toward a hypsometric
/// integral. The lowest outlet is at 0.
void bend_hypsometry(MeanGround& ground, const BasinGrid& grid, std::vector<ValleySegment>& valleys,
                     std::vector<double>& elevation, double integral) {
  Layer bulge = grid.layer();
  float top = 0.0F;
  for (Index cell = 0; cell < grid.size(); ++cell)
    top = std::max(top, grid.inside[cell] * ground.heights[cell]);
  if (top == 0.0F) return;
  for (Index cell = 0; cell < grid.size(); ++cell)
    bulge[cell] = ground.heights[cell] * std::max(1.0F - ground.heights[cell] / top, 0.0F);
  const auto highest = static_cast<double>(top);
  const double lacking = integral * highest - basin_mean(ground.heights, grid);
  const double a = std::clamp(lacking / greater(basin_mean(bulge, grid), 1e-9), -0.7, 0.7);
  const auto bent = [&](double z) { return z + a * z * greater(1.0 - z / highest, 0.0); };
  for (Index cell = 0; cell < grid.size(); ++cell)
    ground.heights[cell] += static_cast<float>(a) * bulge[cell];
  ground.mean_height = basin_mean(ground.heights, grid);
  for (double& z : elevation) z = bent(z);
  for (ValleySegment& valley : valleys) {
    const double upper = bent(valley.bed(valley.upper_end));
    valley.lower_elevation = bent(valley.lower_elevation);
    valley.gradient = (upper - valley.lower_elevation) / valley.length;
  }
}

void set_floors(Layer& heights, const Floors& floors) {
  for (std::size_t cell = 0; cell < heights.size(); ++cell)
    heights[cell] = floors.clearance[cell] == 0.0F ? floors.height[cell] : heights[cell];
}

void round_crests(Layer& heights, const BasinGrid& grid, const Floors& floors, double sigma,
                  Ticker& ticker) {
  Layer mobility = floors.clearance;
  for (float& value : mobility) value = std::min(2.0F * value, 1.0F);
  diffuse(heights, grid, mobility, sigma, ticker);
}

/// Slopes that are measured over longer distances are gentler, by about the fourth root.
std::array<double, 5> slopes_on(const BasinGrid& grid, const LandformTargets& targets) {
  std::array<double, 5> slopes = targets.slopes;
  const double ratio = lesser(targets.resolution / grid.window.cell_size, 1.0);
  for (double& slope : slopes) slope *= math::pow(ratio, 0.25);
  return slopes;
}

}  // namespace

NaturalGround raise_natural_ground(BasinGrid finest, std::vector<ValleySegment>& valleys,
                                   std::vector<double>& elevation, const LandformTargets& targets,
                                   double spacing, std::uint64_t seed, Ticker& ticker) {
  // Diffusing a sharp crest of slope s over sigma gives it a curvature of 0.8 s / sigma.
  const double sigma = TUNE("sig", 0.25) * targets.crest_length;
  const double least_cell = greater(TUNE("lc", 0.55) * targets.resolution, 0.4 * sigma);
  std::vector<BasinGrid> grids;
  grids.push_back(std::move(finest));
  while (grids.back().count > 400.0 &&
         grids.back().window.cell_size < greater(TUNE("top", 0.12) * spacing, least_cell))
    grids.push_back(coarsened(grids.back()));

  Random random(seed, 5);
  const auto key = [&] { return static_cast<std::uint32_t>(random.bits()); };
  MeanGround ground;
  Floors floors;
  const auto bend = [&](const BasinGrid& grid) {
    if (targets.hypsometric_integral)
      bend_hypsometry(ground, grid, valleys, elevation, *targets.hypsometric_integral);
  };
  for (std::size_t level = grids.size(); level-- > 0;) {
    const BasinGrid& grid = grids[level];
    const double size = grid.window.cell_size;
    const bool is_first = level + 1 == grids.size();
    ticker.set_fraction(0.1 + 0.5 / static_cast<double>(1 + 3 * level));
    floors = lay_floors(valleys, grid, 0.6 * targets.slopes[0], ticker);
    if (is_first) {
      ground = mean_ground(valleys, grid, floors, targets, key(), ticker);
    } else {
      for (Layer* layer : {&ground.heights, &ground.steepness, &ground.rise})
        *layer = refined(*layer, grids[level + 1], grid);
      set_floors(ground.heights, floors);
    }
    const bool is_dissected = is_first || size >= least_cell;
    if (is_dissected) {
      dissect(ground.heights, grid, floors, ground.steepness, targets,
              level == 0 ? TUNE("n0", 3) : TUNE("n1", 6), key(), ticker);
    }
    if (level == 0 || 0.5 * size < least_cell)
      round_crests(ground.heights, grid, floors, is_dissected ? lesser(sigma / size, 5.0) : 0.8,
                   ticker);
    if (level == 0 || TUNE("all", 1))
      match_slopes(ground, grid, floors, slopes_on(grid, targets), ticker);
    if (is_first && level > 0) bend(grid);
    bend(grid);
  }
  return {std::move(grids.front()), std::move(floors), std::move(ground.heights)};
}

}  // namespace thalweg::detail
