// Runs the steps that lead from a network to a grid of heights.
#include "thalweg/terrain.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>
#include <utility>

#include "core/check.hpp"
#include "core/memory.hpp"
#include "geometry/polyline.hpp"
#include "geometry/predicates.hpp"
#include "geometry/segment_index.hpp"
#include "network/checks.hpp"
#include "terrain/growth.hpp"
#include "terrain/laws.hpp"
#include "terrain/profile.hpp"
#include "terrain/surface.hpp"
#include "terrain/valleys.hpp"

namespace thalweg::detail {
namespace {

void require_options(const terrain::Options& options) {
  require_cells(options.rows, options.columns);
  require_within("base_level", options.base_level, -1e6, 1e6);
  if (options.gradient) require_within("gradient", *options.gradient, 1e-9, 10.0);
  require_within("gradient_exponent", options.gradient_exponent, -2.0, -0.05);
  require_within("sidewall_slope", options.sidewall_slope, 0.01, 85.0);
  require_within("sidewall_spread, which must keep the slope within 0 and 89 degrees,",
                 options.sidewall_spread, 0.0,
                 lesser(0.99 * options.sidewall_slope, 89.0 - options.sidewall_slope));
  if (options.source_width) require_positive("source_width", *options.source_width);
  require_within("width_exponent", options.width_exponent, 0.0, 1.0);
  require_within("stream_tension", options.stream_tension, 0.0, 1e15);
  require_within("ridge_tension", options.ridge_tension, 0.0, 1e15);
  require_within("roughness", options.roughness, 0.0, 1.0);
}

/// Returns the convex hull of the streams, widened by half the distance between them.
Polygon convex_basin(const Network& network, double length) {
  std::vector<Point> points;
  for (const Segment& line : segments_of(network)) {
    if (line.from != line.to) points.insert(points.end(), {line.from, line.to});
  }
  const auto hull_of = [](const std::vector<Point>& all) {
    Polyline ring;
    for (const std::size_t k : convex_hull(all)) append(ring, all[k]);
    return ring;
  };
  const Polyline tight = hull_of(points);
  const double margin = greater(0.5 * signed_area(tight) / length,
                                0.05 * total_length(tight) * total_length(tight) / length / 4.0);
  points.clear();
  for (std::size_t k = 0; k < tight.size(); ++k) {
    for (int n = 0; n < 24; ++n)
      points.push_back(at(tight, k) + margin * heading(n * std::numbers::pi / 12.0));
  }
  return {{hull_of(points)}};
}

/// Fills in what the network lacks: heights by equations 6 and 7, and widths by magnitude.
terrain::Survey completed(terrain::Survey survey, const Network& network,
                          const terrain::Options& options, double spacing,
                          terrain::Safeguards& safeguards, Ticker& ticker) {
  if (survey.elevation.empty()) {
    survey.elevation = long_profile(network, options);
    const double scale = options.gradient ? 1.0 : profile_scale(network, options, ticker);
    for (double& z : survey.elevation) z = options.base_level + scale * z;
  }
  if (survey.width.empty()) {
    const MagnitudeLaw width(options.source_width.value_or(spacing / 200.0),
                             options.width_exponent);
    survey.width.reserve(network.forest.size());
    for (const Index u : shreve(network.forest)) survey.width.push_back(width(u));
  }
  require_one_each("elevation", survey.elevation.size(), network.forest);
  require_one_each("width", survey.width.size(), network.forest);
  for (const double z : survey.elevation) require_within("elevation", z, -1e11, 1e11);
  for (const double width : survey.width) require_within("width", width, 0.0, max_coordinate);
  const std::vector<double> given = survey.elevation;
  for (const Index node : network.forest.upstream_first()) {
    safeguards.lowered_nodes += survey.elevation[node] < given[node] ? 1 : 0;
    if (const Index to = network.forest.receiver()[node]; to >= 0)
      survey.elevation[to] = lesser(survey.elevation[to], survey.elevation[node]);
  }
  return survey;
}

/// Returns a grid of square cells that is centred on the basin and covers it.
Window window_over(const Polygon& basin, const terrain::Options& options) {
  Box box;
  for (const Segment& edge : edges_of(basin)) box = merged(box, around(edge));
  const Point count{static_cast<double>(options.columns), static_cast<double>(options.rows)};
  const Point size = box.high - box.low;
  const double cell = greater(size.x / count.x, size.y / count.y);
  const Point middle = box.low + 0.5 * size;
  return {middle.x - 0.5 * cell * count.x, middle.y + 0.5 * cell * count.y, cell, options.rows,
          options.columns};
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
  require_network(network);
  require_within("the number of nodes", static_cast<double>(network.forest.size()), 0.0, 2e6);
  const std::vector<double> lengths = segment_lengths(network);
  const double length = std::accumulate(lengths.begin(), lengths.end(), 0.0);
  if (length == 0.0) fail("the network has no length");
  Polygon outline = basin.rings.empty() ? convex_basin(network, length) : basin;
  if (const std::optional<Point> p = find_crossing(edges_of(outline)))
    fail("the outline crosses itself at " + show_point(p->x, p->y));
  const double basin_area = area(outline);
  require_within("the basin's area", basin_area, 1e-12, 1e24);
  const double spacing = lesser(basin_area / length, std::sqrt(basin_area) / 8.0);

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
  const bool is_default = outline.size() == 0;
  const Polyline basin = is_default ? default_outline(options.seed) : outline;
  const detail::Chain ring = detail::simple_ring(basin);
  const Polyline outlet = is_default && growth.outlet.size() == 0
                              ? Polyline{{basin.x[0]}, {basin.y[0]}}
                              : growth.outlet;
  detail::GrowingLink first =
      detail::first_link(ring, trunk.size() > 0 ? trunk : default_trunk(basin, outlet));
  first.is_given = trunk.size() > 0;
  // The outlet is a corner of this ring, so that no rounding makes the trunk cross it.
  detail::Chain boundary = first.divides[0];
  boundary.insert(boundary.end(), first.divides[1].rbegin() + 1, first.divides[1].rend() - 1);

  detail::Ticker ticker(progress);
  std::size_t straight = 0;
  const Network network = detail::without_perched_heads(
      bend_links(add_tributaries(std::move(first), growth, options, ticker), boundary, options,
                 straight, ticker),
      options, ticker);
  Options fixed = options;
  fixed.gradient = detail::source_gradient(options);
  Terrain terrain = from_network(network, {{basin}}, {}, fixed, progress);
  terrain.safeguards.straight_links = straight;
  return terrain;
}

}  // namespace thalweg::terrain
