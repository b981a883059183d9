// Runs the steps that lead from a network to a landscape in the natural style.
#include "thalweg/landscape.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/batches.hpp"
#include "core/check.hpp"
#include "core/random.hpp"
#include "geometry/polyline.hpp"
#include "geometry/segment_index.hpp"
#include "network/checks.hpp"
#include "terrain/growth.hpp"
#include "terrain/laws.hpp"
#include "terrain/natural.hpp"
#include "terrain/site.hpp"

namespace thalweg::detail {
namespace {

void require_landform(const terrain::Landform& landform, const terrain::Options& options) {
  require_options(options);
  if (landform.maintenance) require_positive("maintenance", *landform.maintenance);
  if (landform.resolution) require_positive("resolution", *landform.resolution);
  if (landform.mean_rise) require_within("mean_rise", *landform.mean_rise, 0.0, 1e4);
  require_within("rise_exponent", landform.rise_exponent, 0.0, 1.5);
  require_within("profile_exponent", landform.profile_exponent, 0.2, 2.0);
  if (landform.crest_length) require_within("crest_length", *landform.crest_length, 0.0, 1e6);
  if (landform.floor_width) require_within("floor_width", *landform.floor_width, 0.0, 1e6);
  if (landform.hypsometric_integral)
    require_within("hypsometric_integral", *landform.hypsometric_integral, 0.01, 0.99);
  for (const double slope : landform.slopes) require_within("slopes", slope, 0.0, 85.0);
  if (!std::ranges::is_sorted(landform.slopes) || landform.slopes[3] == 0.0)
    fail("slopes must rise from the 5% quantile to the 95% one, and be above 0 by the 75% one");
  require_grid_memory(options, 64.0);
}

double maintenance_of(const terrain::Landform& landform, double basin_area) {
  return landform.maintenance.value_or(std::sqrt(basin_area) / 80.0);
}

LandformTargets targets_of(const terrain::Landform& landform, double basin_area) {
  LandformTargets targets;
  targets.maintenance = maintenance_of(landform, basin_area);
  std::ranges::transform(landform.slopes, targets.slopes.begin(), slope_of);
  targets.resolution = landform.resolution.value_or(0.1 * targets.maintenance);
  targets.profile_exponent = landform.profile_exponent;
  targets.rise_exponent = landform.rise_exponent;
  // By default, ground that is `maintenance` from its streams rises at 0.9 of the median slope.
  targets.mean_rise = landform.mean_rise.value_or(
      90.0 * targets.median_slope() *
      math::pow(targets.maintenance / 100.0, 1.0 - landform.rise_exponent));
  targets.crest_length = landform.crest_length.value_or(2.0 * targets.resolution);
  targets.hypsometric_integral = landform.hypsometric_integral;
  return targets;
}

/// Shares the basin's area among the streams by their lengths, with more for each source.
std::vector<double> estimated_areas(const Network& network, const Site& site) {
  std::vector<double> shares = segment_lengths(network);
  const std::vector<Index> inflows = inflow_counts(network.forest);
  for (std::size_t i = 0; i < shares.size(); ++i)
    shares[i] += inflows[i] == 0 ? 0.5 * site.spacing : 0.0;
  const double scale = site.area / std::accumulate(shares.begin(), shares.end(), 0.0);
  for (double& share : shares) share *= scale;
  return accumulate(network.forest, std::move(shares));
}

/// Integrates equation 6, with the magnitude that a link will have once its tributaries are added.
std::vector<double> profile_by_area(const Network& network, const std::vector<double>& areas,
                                    const LandformTargets& targets,
                                    const terrain::Options& options) {
  const double gradient = options.gradient.value_or(2.0 * targets.median_slope());
  const double source = terrain::area_per_source * targets.maintenance * targets.maintenance;
  std::vector<double> rises = segment_lengths(network);
  for (std::size_t i = 0; i < rises.size(); ++i) {
    const double magnitude = greater(areas[i] / source, 1.0);
    rises[i] *= gradient * math::pow(2.0 * magnitude - 1.0, options.gradient_exponent);
  }
  rises = sum_to_outlet(network.forest, std::move(rises));
  for (double& z : rises) z += options.base_level;
  return rises;
}

/// A sum of plane waves with random directions and phases, which stays within -1 and 1.
class Waves {
 public:
  Waves(double wavelength, Random& random) {
    for (Wave& wave : waves_) {
      // Two draws in one expression would be made in an order that depends on the compiler.
      const Point direction = heading(random.uniform(0.0, 6.3));
      wave.number = random.uniform(4.0, 9.0) / wavelength * direction;
      wave.phase = random.uniform(0.0, 6.3);
    }
  }

  /// Returns a vector along the crests, so that moving points by it hardly changes any area.
  Point operator()(Point p) const {
    Point total;
    for (const Wave& wave : waves_)
      total =
          total + heading(dot(wave.number, p) + wave.phase).x / 8.0 * left_of(unit(wave.number));
    return total;
  }

 private:
  struct Wave {
    Point number;
    double phase = 0.0;
  };
  std::array<Wave, 8> waves_;
};

/// Returns the width of the valley floor at each node. A floor swells and narrows at random, and
/// is narrow where the stream is steep for its size, as in a gorge.
std::vector<double> floor_widths(const Network& network, const std::vector<double>& elevation,
                                 const std::vector<double>& areas, double width, const Site& site,
                                 std::uint64_t seed) {
  const std::vector<double> lengths = segment_lengths(network);
  std::vector<double> widening(areas.size());
  std::vector<double> gradient(areas.size());
  double mean_steepness = 0.0;
  for (const Index node : downstream_first(network.forest)) {
    widening[node] = math::pow(1e-6 * areas[node] + 1e-30, terrain::floor_exponent);
    const Index to = network.forest.receiver()[node];
    if (to < 0) continue;
    // The gradient is a running mean over half the spacing of the streams.
    const double memory = 0.5 * site.spacing;
    const double drop = greater(elevation[node] - elevation[to], 0.0);
    gradient[node] = (memory * gradient[to] + drop) / (memory + lengths[node]);
    mean_steepness += lengths[node] * gradient[node] * widening[node];
  }
  mean_steepness = mean_steepness / std::accumulate(lengths.begin(), lengths.end(), 0.0) + 1e-12;
  Random random(seed, 6);
  const Waves waves(2.0 * site.spacing, random);
  std::vector<double> widths(areas.size());
  for (std::size_t i = 0; i < areas.size(); ++i) {
    const double swell =
        greater(1.0 + 2.5 * waves(at(network.points, i) - at(network.points, 0)).x, 0.2);
    const double steepness = gradient[i] * widening[i] / mean_steepness;
    widths[i] = lesser(width * widening[i] * swell / (1.0 + steepness * steepness), site.spacing);
  }
  return widths;
}

/// Divides segments so that none is longer than `step`.
Network subdivided(const Network& network, double step) {
  Polyline points = network.points;
  std::vector<Index> receiver(network.forest.receiver().begin(), network.forest.receiver().end());
  const std::vector<double> lengths = segment_lengths(network);
  for (std::size_t node = 0; node < lengths.size(); ++node) {
    const auto parts = static_cast<int>(std::ceil(lengths[node] / step));
    for (int k = 1; k < parts; ++k) {
      const Segment line{at(points, network.forest.receiver()[node]), at(points, node)};
      append(points, line.at(static_cast<double>(k) / parts));
      receiver.push_back(receiver[node]);
      receiver[node] = static_cast<Index>(receiver.size() - 1);
    }
  }
  return {std::move(points), Forest(std::move(receiver))};
}

/// Makes the paper's smooth links wind, by warping the plane in small steps that can't fold it.
/// The warp fades toward the outline, and toward a trunk that the user drew.
Network winding(const GrownBasin& grown, const Polyline& trunk, double spacing, std::uint64_t seed,
                Ticker& ticker) {
  Network network = subdivided(grown.network, spacing / 12.0);
  std::vector<Segment> fixed = edges_of(Polygon{{grown.outline}});
  for (std::size_t k = 1; k < trunk.size(); ++k) fixed.push_back({at(trunk, k - 1), at(trunk, k)});
  const SegmentIndex index(fixed);
  Random random(seed, 7);
  std::vector<std::pair<Waves, double>> steps;
  for (const double scale : {0.8, 0.8, 1.6, 1.6, 3.5, 3.5})
    steps.emplace_back(Waves(scale * spacing, random), 0.13 * scale * spacing);
  const Point origin = at(grown.outline, 0);
  for_batches(network.points.size(), 1024, ticker, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      const Point start = at(network.points, i);
      Point p = start - origin;
      for (const auto& [waves, amplitude] : steps) p = p + amplitude * waves(p);
      const Point shift = p + origin - start;
      const double clearance = norm(index.nearest(start).point - start);
      put(network.points, i, start + clearance / norm({clearance, 2.0 * spacing}) * shift);
    }
  });
  return network;
}

}  // namespace
}  // namespace thalweg::detail

namespace thalweg::terrain {

Landscape landscape_from_network(const Network& network, const Polygon& basin,
                                 const std::vector<double>& elevation, const Landform& landform,
                                 const Options& options, const Progress& progress) {
  using namespace detail;
  require_landform(landform, options);
  const Site site = site_of(network, basin);
  LandformTargets targets = targets_of(landform, site.area);
  targets.is_surveyed = !elevation.empty();
  if (targets.is_surveyed) targets.hypsometric_integral.reset();
  Ticker ticker(progress);
  Landscape land{network, {}, {}, site.outline, window_over(site.outline, options), {}, {}};

  const std::vector<double> areas = estimated_areas(network, site);
  // A measured floor leaves out its edges, and floor_widths narrows it where the stream is steep.
  // Streams that follow the gradient law have no level reaches, so they need wider floors for the
  // same share of gentle ground. Both factors are fitted to the 5% slope of real DEMs.
  const double floor_width =
      (targets.is_surveyed ? 1.5 : 3.8) * landform.floor_width.value_or(0.1 * targets.maintenance);
  Survey survey{elevation.empty() ? profile_by_area(network, areas, targets, options) : elevation,
                {}};
  survey = completed(std::move(survey), network, options, site.spacing, land.safeguards, ticker);
  survey.width = floor_widths(network, survey.elevation, areas, floor_width, site, options.seed);
  const std::vector<double> given = survey.elevation;
  const double datum = std::ranges::min(given);
  for (double& z : survey.elevation) z -= datum;
  std::vector<ValleySegment> valleys =
      valley_segments(network, survey, site.outline, options, land.safeguards);
  land.elevation = std::move(survey.elevation);

  NaturalGround ground =
      raise_natural_ground(basin_grid(site.outline, land.window), valleys, land.elevation, targets,
                           site.spacing, options.seed, ticker);
  ticker.set_fraction(0.85);
  const std::vector<double> lengths = segment_lengths(network);
  const double lacking =
      site.area / targets.maintenance - std::accumulate(lengths.begin(), lengths.end(), 0.0);
  trace_tributaries(land, ground.grid, ground.floors, ground.heights, valleys, lacking, ticker);

  for (double& z : land.elevation) z += datum;
  if (!elevation.empty()) std::ranges::copy(given, land.elevation.begin());
  // Rounding must not leave a node above one upstream.
  Safeguards ignored;
  Survey whole = completed({std::move(land.elevation), {}}, land.network, options,
                           lesser(targets.maintenance, site.spacing), ignored, ticker);
  land.elevation = std::move(whole.elevation);
  land.width = std::move(whole.width);
  land.heights = large_vector<float>(options.rows * options.columns);
  for_batches(options.rows, 1 + 500'000 / options.columns, ticker,
              [&](std::size_t top, std::size_t bottom) {
                for (std::size_t row = top; row < bottom; ++row) {
                  const float* const from = &ground.heights[(row + 1) * (options.columns + 2) + 1];
                  std::transform(from, from + options.columns, &land.heights[row * options.columns],
                                 [datum](float z) {
                                   return static_cast<float>(static_cast<double>(z) + datum);
                                 });
                }
              });
  ticker.finish();
  return land;
}

Landscape generate_landscape(const Polyline& outline, const Polyline& trunk,
                             const GrowthOptions& growth, const Landform& landform,
                             const Options& options, const Progress& progress) {
  using namespace detail;
  require_landform(landform, options);
  Polyline ring;
  for (const Point p : simple_ring(outline.size() > 0 ? outline : default_outline(options.seed)))
    append(ring, p);
  const double basin_area = signed_area(ring);
  const double side = std::sqrt(basin_area);
  GrowthOptions main = growth;
  const double spacing = growth.maintenance.value_or(
      std::clamp(5.0 * maintenance_of(landform, basin_area), side / 40.0, side / 4.0));
  main.maintenance = spacing;
  Ticker ticker(progress);
  const GrownBasin grown = grow_basin(outline, trunk, main, options, ticker);
  const Network network = winding(grown, trunk, lesser(spacing, side), options.seed, ticker);
  return landscape_from_network(network, {{grown.outline}}, {}, landform, options, progress);
}

}  // namespace thalweg::terrain
