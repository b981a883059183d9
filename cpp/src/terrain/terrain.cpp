// Runs the steps that lead from a network to a grid of heights.
#include "thalweg/terrain.hpp"

#include <algorithm>
#include <utility>

#include "core/memory.hpp"
#include "terrain/laws.hpp"
#include "terrain/profile.hpp"
#include "terrain/site.hpp"
#include "terrain/surface.hpp"
#include "terrain/valleys.hpp"

namespace thalweg::detail {
namespace {

/// Roughening needs the distances and a second grid of heights.
double bytes_per_cell(const terrain::Options& options) {
  return options.roughness > 0.0 ? 12.0 : 4.0;
}

/// Gives the cells along each channel the height of its bed (stream burning). If it were only
/// sampled at the cells' centres, a valley floor would be a string of pits.
void burn_streams(std::vector<float>& heights, const Window& window,
                  const std::vector<ValleySegment>& valleys, double spacing, Ticker& ticker) {
  for (const bool is_clearing : {true, false}) {
    for (const ValleySegment& valley : valleys) {
      const double reach =
          greater(0.5 * lesser(valley.width, 0.5 * spacing), 0.55 * window.cell_size);
      for_cells_near(
          {valley.lower_end, valley.upper_end}, reach, window, [&](std::size_t cell, Point p) {
            ticker.tick(1);
            if (std::isnan(heights[cell]) || valley.distance(p) > reach) return;
            heights[cell] = is_clearing
                                ? std::numeric_limits<float>::infinity()
                                : std::min(heights[cell], static_cast<float>(valley.bed(p)));
          });
    }
  }
}

/// Maps the progress of one step to the interval from `from` to `to` of the whole run.
Progress between(const Progress& progress, double from, double to) {
  if (!progress) return {};
  return [&progress, from, to](double done) { return progress(from + done * (to - from)); };
}

}  // namespace
}  // namespace thalweg::detail

namespace thalweg::terrain {

Terrain from_network(const Network& network, const Polygon& basin, const Survey& survey,
                     const Options& options, const Progress& progress) {
  using namespace detail;
  require_options(options);
  require_grid_memory(options, bytes_per_cell(options));
  auto [outline, basin_area, spacing] = site_of(network, basin);
  Safeguards safeguards;
  Ticker ticker(progress);
  ticker.set_fraction(0.1);
  Survey complete = completed(survey, network, options, spacing, safeguards, ticker);
  const std::vector<ValleySegment> valleys =
      valley_segments(network, complete, outline, options, safeguards);
  Ground ground =
      raise_ground(mesh_basin(valleys, outline, 0.55 * spacing, ticker), valleys, options, ticker);
  const TensionSurface surface(std::move(ground.samples), between(progress, 0.4, 0.6));

  const Window window = window_over(outline, options);
  const Cells cells{window.left,
                    window.top - window.cell_size * static_cast<double>(window.rows),
                    window.left + window.cell_size * static_cast<double>(window.columns),
                    window.top,
                    window.rows,
                    window.columns};
  std::vector<float> heights = large_vector<float>(window.rows * window.columns);
  surface.rasterize(cells, heights, between(progress, 0.6, 0.75));
  if (options.roughness > 0.0) {
    std::vector<float> distance = large_vector<float>(heights.size());
    scan_flat(surface.samples(), ground.distance, cells, distance, between(progress, 0.75, 0.8));
    roughen(heights, distance, window, 0.7 * spacing, options, between(progress, 0.8, 0.8));
  }
  ticker.set_fraction(0.95);
  burn_streams(heights, window, valleys, spacing, ticker);
  ticker.finish();
  return {network,
          std::move(complete.elevation),
          std::move(complete.width),
          std::move(outline),
          surface,
          std::move(ground.drain),
          window,
          std::move(heights),
          safeguards};
}

Terrain generate(const Polyline& outline, const Polyline& trunk, const GrowthOptions& growth,
                 const Options& options, const Progress& progress) {
  detail::require_options(options);
  detail::require_grid_memory(options, detail::bytes_per_cell(options));
  detail::Ticker ticker(progress);
  const detail::GrownBasin grown = detail::grow_basin(outline, trunk, growth, options, ticker);
  const Network network = detail::without_perched_heads(grown.network, options, ticker);
  Options fixed = options;
  fixed.gradient = detail::source_gradient(options);
  Terrain terrain = from_network(network, {{grown.outline}}, {}, fixed, progress);
  terrain.safeguards.straight_links = grown.straight_links;
  return terrain;
}

}  // namespace thalweg::terrain
