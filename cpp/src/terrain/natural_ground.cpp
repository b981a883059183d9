// Raises the ground of the natural style on a pyramid of grids, from the coarsest to the finest.
//
// The coarsest grid just resolves the spaces between the given streams, and starts from the mean
// ground. Each grid cuts valleys a few of its own cells apart, so tributaries branch at every
// scale, down to the landscape's resolution. There the crests are rounded by diffusion.
// The factors are empirical: they were chosen for the slopes and the hillshades of real DEMs.
#include <algorithm>
#include <utility>

#include "core/elementary.hpp"
#include "core/random.hpp"
#include "terrain/natural.hpp"

namespace thalweg::detail {
namespace {

constexpr Erosion valley_erosion{.steps = 5, .hillslope_area = 0.15F, .noise = 0.35F};
constexpr Erosion gully_erosion{.steps = 2, .hillslope_area = 0.15F, .noise = 0.11F};
constexpr Erosion channel_erosion{.steps = 2, .hillslope_area = 0.4F, .noise = 0.0F};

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

void set_floors(Layer& heights, const BasinGrid& grid, const Floors& floors) {
  grid.for_bands([&](Index top, Index bottom) {
    for (Index cell = top * grid.columns(), end = bottom * grid.columns(); cell < end; ++cell) {
      if (floors.clearance[cell] == 0.0F) heights[cell] = floors.height[cell];
    }
  });
}

void round_crests(Layer& heights, const BasinGrid& grid, const Floors& floors, double sigma,
                  Ticker& ticker) {
  Layer mobility = grid.layer();
  grid.for_cells(ticker, [out = mobility.data(), clearance = floors.clearance.data()](Index i) {
    out[i] = clearance[i] < 0.5F ? 2.0F * clearance[i] : 1.0F;
  });
  diffuse(heights, grid, mobility, sigma, ticker);
}

/// Adds bumps about a cell across, which are too low to hold water on a hillside.
void add_grain(MeanGround& ground, const BasinGrid& grid, const Floors& floors, float amplitude,
               std::uint32_t key, Ticker& ticker) {
  const Layer noise = smooth_noise(grid, 0.7, key, ticker);
  for (std::size_t k = 0; k < noise.size(); ++k)
    ground.heights[k] += amplitude * ground.steepness[k] * floors.clearance[k] * noise[k];
}

/// Slopes that are measured over longer distances are gentler, on real DEMs by about the tenth
/// root. A grid that will be refined is gentler still, since its small valleys are yet to be cut.
std::array<double, 5> slopes_on(const BasinGrid& grid, const LandformTargets& targets,
                                bool is_finest) {
  std::array<double, 5> slopes = targets.slopes;
  const double ratio = lesser(targets.resolution / grid.window.cell_size, 1.0);
  for (double& slope : slopes) slope *= math::pow(ratio, is_finest ? 0.1 : 0.25);
  return slopes;
}

/// Holds the grids, from the finest to the coarsest, and works through them.
class Pyramid {
 public:
  Pyramid(BasinGrid finest, std::vector<ValleySegment>& valleys, std::vector<double>& elevation,
          const LandformTargets& targets, double spacing, std::uint64_t seed, Ticker& ticker)
      : valleys_(&valleys),
        elevation_(&elevation),
        targets_(targets),
        spacing_(spacing),
        random_(seed, 5),
        ticker_(&ticker) {
    grids_.push_back(std::move(finest));
  }

  NaturalGround run() {
    std::size_t level = coarsen_to(greater(0.04 * spacing_, least_cell()));
    coarsen_to(0.1 * spacing_);
    Floors floors = floors_on(level);
    MeanGround ground = mean_ground(*valleys_, grids_[level], floors, targets_, key(), *ticker_);
    for (int pass = 0; pass < 3; ++pass) bend(ground, level);
    if (targets_.hypsometric_integral) floors = floors_on(level);
    add_coarse_valleys(ground, level, floors);
    for (;; --level) {
      ticker_->set_fraction(0.2 + 0.4 / static_cast<double>(1 + 3 * level));
      shape(ground, level, floors);
      if (level == 0) break;
      if (!is_resolved(level - 1)) ground.steepness = ground.rise = ground.expected = {};
      for (Layer* layer : {&ground.heights, &ground.steepness, &ground.rise, &ground.expected}) {
        if (!layer->empty()) *layer = refined(*layer, grids_[level], grids_[level - 1]);
      }
      floors = floors_on(level - 1);
      set_floors(ground.heights, grids_[level - 1], floors);
    }
    return {std::move(grids_.front()), std::move(floors), std::move(ground.heights)};
  }

 private:
  /// Diffusion over this many metres gives the crests about the curvature that was asked for.
  [[nodiscard]] double rounding() const {
    return 0.25 * targets_.crest_length +
           0.7 * greater(1.0 - targets_.profile_exponent, 0.0) * targets_.maintenance;
  }

  /// Grids with smaller cells than this are only interpolated.
  [[nodiscard]] double least_resolved() const { return 0.7 * targets_.resolution; }

  /// No valleys are cut on smaller cells than this.
  [[nodiscard]] double least_cell() const {
    return std::max({least_resolved(), 0.8 * rounding(), 0.1 * targets_.maintenance});
  }

  [[nodiscard]] bool is_dissected(std::size_t level) const {
    return grids_[level].window.cell_size >= least_cell() || level + 1 == grids_.size();
  }

  [[nodiscard]] bool is_resolved(std::size_t level) const {
    return is_dissected(level) || grids_[level].window.cell_size >= least_resolved();
  }

  std::uint32_t key() { return static_cast<std::uint32_t>(random_.bits()); }

  /// Adds grids until their cells have this size, and returns the number of the last.
  std::size_t coarsen_to(double cell_size) {
    while (grids_.back().count > 400.0 && grids_.back().window.cell_size < cell_size)
      grids_.push_back(coarsened(grids_.back()));
    return grids_.size() - 1;
  }

  Floors floors_on(std::size_t level) {
    return lay_floors(*valleys_, grids_[level], 0.85 * targets_.slopes[0], *ticker_);
  }

  void bend(MeanGround& ground, std::size_t level) {
    if (const std::optional<double> integral = targets_.hypsometric_integral)
      bend_hypsometry(ground, grids_[level], *valleys_, *elevation_, *integral);
  }

  void erode(MeanGround& ground, std::size_t level, const Floors& floors, const Erosion& erosion) {
    dissect(ground.heights, grids_[level], floors, ground.steepness, targets_, erosion, key(),
            *ticker_);
  }

  /// Dissects the next coarser grid, and adds only the change, so that no detail is lost.
  // NOLINTNEXTLINE(misc-no-recursion): there are only a few grids.
  void add_coarse_valleys(MeanGround& ground, std::size_t level, const Floors& floors) {
    if (level + 1 == grids_.size()) return;
    const BasinGrid& fine = grids_[level];
    const BasinGrid& grid = grids_[level + 1];
    MeanGround coarse;
    coarse.heights = averaged(ground.heights, fine, grid);
    coarse.steepness = averaged(ground.steepness, fine, grid);
    const Floors coarse_floors = floors_on(level + 1);
    set_floors(coarse.heights, grid, coarse_floors);
    Layer change = coarse.heights;
    add_coarse_valleys(coarse, level + 1, coarse_floors);
    erode(coarse, level + 1, coarse_floors, valley_erosion);
    for (std::size_t k = 0; k < change.size(); ++k) change[k] = coarse.heights[k] - change[k];
    change = refined(change, grid, fine);
    // A valley as large as the given ones would have been among them.
    const auto depth = static_cast<float>(lesser(0.15 * spacing_ / grid.window.cell_size, 1.0));
    for (std::size_t k = 0; k < change.size(); ++k)
      ground.heights[k] += depth * change[k] * floors.clearance[k] / floor_margin;
  }

  void shape(MeanGround& ground, std::size_t level, const Floors& floors) {
    const BasinGrid& grid = grids_[level];
    const double size = grid.window.cell_size;
    const auto is_last_of = [&](double cell) { return level == 0 || 0.5 * size < cell; };
    const bool is_fine = size < 0.25 * targets_.maintenance;
    if (is_dissected(level)) {
      erode(ground, level, floors, is_fine ? gully_erosion : valley_erosion);
      if (is_last_of(least_cell()))
        round_crests(ground.heights, grid, floors, lesser(rounding() / size, 5.0), *ticker_);
    } else {
      // Only the channels are cut, so that they stay sharp between rounded hills.
      if (is_resolved(level)) erode(ground, level, floors, channel_erosion);
      round_crests(ground.heights, grid, floors, 0.6, *ticker_);
    }
    if (is_resolved(level)) {
      // Most of the matching is done on the coarser grids, where it is cheap.
      const int rounds = is_fine && level + 1 < grids_.size() ? 4 : 6;
      const std::array<double, 5> slopes = slopes_on(grid, targets_, level == 0);
      match_slopes(ground, grid, floors, {slopes, rounds, !is_fine}, *ticker_);
      if (is_last_of(least_resolved())) finish(ground, level, floors, {slopes, 0, !is_fine});
    }
    bend(ground, level);
  }

  /// Bending the heights changes the slopes, so the two take turns on the last resolved grid.
  void finish(MeanGround& ground, std::size_t level, const Floors& floors,
              const Matching& matching) {
    const BasinGrid& grid = grids_[level];
    for (int turn = 0; turn < 2 && targets_.hypsometric_integral; ++turn) {
      bend(ground, level);
      match_slopes(ground, grid, floors, matching, *ticker_);
    }
    const double amplitude = 0.09 * grid.window.cell_size * targets_.median_slope();
    add_grain(ground, grid, floors, static_cast<float>(amplitude), key(), *ticker_);
  }

  std::vector<BasinGrid> grids_;
  std::vector<ValleySegment>* valleys_;
  std::vector<double>* elevation_;
  LandformTargets targets_;
  double spacing_;
  Random random_;
  Ticker* ticker_;
};

}  // namespace

NaturalGround raise_natural_ground(BasinGrid finest, std::vector<ValleySegment>& valleys,
                                   std::vector<double>& elevation, const LandformTargets& targets,
                                   double spacing, std::uint64_t seed, Ticker& ticker) {
  return Pyramid(std::move(finest), valleys, elevation, targets, spacing, seed, ticker).run();
}

}  // namespace thalweg::detail
