#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

#include "geometry/predicates.hpp"
#include "terrain/growth.hpp"
#include "thalweg/relief.hpp"
#include "thalweg/terrain.hpp"

TEST_CASE("growth splits polygons without gap overlap or crossing") {
  using namespace thalweg;
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    const Polyline outline = terrain::default_outline(seed);
    const Polyline trunk{{300.0, 0.0, outline.x[0]}, {7000.0, 4000.0, outline.y[0]}};
    terrain::GrowthOptions growth;
    growth.maintenance = 1300.0;
    terrain::Options options;
    options.seed = seed;
    detail::Ticker ticker;
    double total = 0.0;
    std::vector<detail::Segment> channels;
    for (const detail::GrowingLink& link : add_tributaries(
             detail::first_link(detail::simple_ring(outline), trunk), growth, options, ticker)) {
      CHECK(link.area(0) > 0.0);
      CHECK(link.area(1) > 0.0);
      total += link.area(0) + link.area(1);
      const detail::Chain channel = link.channel();
      for (std::size_t k = 1; k < channel.size(); ++k)
        channels.push_back({channel[k - 1], channel[k]});
    }
    CHECK(std::abs(total / area({{outline}}) - 1.0) <= 1e-12);
    CHECK(channels.size() > 20);
    CHECK(!detail::find_crossing(channels));
  }
}

TEST_CASE("a terrain is made and drawn") {
  using namespace thalweg;
  terrain::GrowthOptions growth;
  growth.maintenance = 1200.0;
  terrain::Options options;
  options.rows = 150;
  options.columns = 111;
  const terrain::Terrain made = terrain::generate({}, {}, growth, options);
  const auto ground = std::ranges::count_if(made.heights, [](float z) { return z >= 0.0F; });
  const double cell = made.window.cell_size * made.window.cell_size;
  CHECK(std::abs(static_cast<double>(ground) * cell / area(made.basin) - 1.0) <= 0.01);
  CHECK(std::abs(made.surface(made.network.points).back() - made.elevation.back()) <= 1e-6);
  const terrain::Scene scene{made.window, made.heights, &made.network, made.width};
  const std::vector<std::uint8_t> image = terrain::view(scene, {.width = 64, .height = 40});
  const std::size_t middle = std::size_t{3} * (20 * 64 + 32);
  CHECK(image[2] > image[1]);
  CHECK(image[middle + 2] < image[middle + 1]);
}

TEST_CASE("a basin in strips is the same on any number of threads") {
  using namespace thalweg;
  terrain::GrowthOptions growth;
  growth.maintenance = 140.0;
  terrain::Options options;
  options.rows = options.columns = 64;
  const std::size_t limit = limit_threads(1);
  const terrain::Terrain one = terrain::generate({}, {}, growth, options);
  limit_threads(3);
  const terrain::Terrain three = terrain::generate({}, {}, growth, options);
  limit_threads(limit);
  CHECK(one.network.forest.size() > 16'000);
  CHECK(one.surface.samples().triangles == three.surface.samples().triangles);
  CHECK(one.surface.samples().gradients == three.surface.samples().gradients);
  CHECK(one.drain == three.drain);
}
