#include "terrain/site.hpp"

#include <numbers>
#include <numeric>
#include <string>
#include <utility>

#include "core/check.hpp"
#include "geometry/polyline.hpp"
#include "geometry/predicates.hpp"
#include "geometry/segment_index.hpp"
#include "network/checks.hpp"
#include "terrain/growth.hpp"
#include "terrain/laws.hpp"
#include "terrain/profile.hpp"
#include "terrain/surface.hpp"

namespace thalweg::detail {
namespace {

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

}  // namespace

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

void require_grid_memory(const terrain::Options& options, double bytes_per_cell) {
  thalweg::require_memory("a grid of " + std::to_string(options.rows) + " x " +
                              std::to_string(options.columns) + " cells",
                          bytes_per_cell * static_cast<double>(options.rows * options.columns),
                          "use a smaller shape");
}

Site site_of(const Network& network, const Polygon& basin) {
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
  return {std::move(outline), basin_area, spacing};
}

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

GrownBasin grow_basin(const Polyline& outline, const Polyline& trunk,
                      const terrain::GrowthOptions& growth, const terrain::Options& options,
                      Ticker& ticker) {
  const bool is_default = outline.size() == 0;
  const Polyline basin = is_default ? terrain::default_outline(options.seed) : outline;
  const Chain ring = simple_ring(basin);
  const Polyline outlet = is_default && growth.outlet.size() == 0
                              ? Polyline{{basin.x[0]}, {basin.y[0]}}
                              : growth.outlet;
  GrowingLink first =
      first_link(ring, trunk.size() > 0 ? trunk : terrain::default_trunk(basin, outlet));
  first.is_given = trunk.size() > 0;
  // The outlet is a corner of this ring, so that no rounding makes the trunk cross it.
  Chain boundary = first.divides[0];
  boundary.insert(boundary.end(), first.divides[1].rbegin() + 1, first.divides[1].rend() - 1);

  GrownBasin grown{basin, {}};
  grown.network = bend_links(add_tributaries(std::move(first), growth, options, ticker), boundary,
                             options, grown.straight_links, ticker);
  return grown;
}

}  // namespace thalweg::detail
