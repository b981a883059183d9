// Both styles of terrain begin with these checks, and with the same streams, outline and grid.
#pragma once

#include "core/ticker.hpp"
#include "thalweg/terrain.hpp"

namespace thalweg::detail {

void require_options(const terrain::Options& options);

void require_grid_memory(const terrain::Options& options, double bytes_per_cell);

struct Site {
  Polygon outline;
  double area = 0.0;
  double spacing = 0.0;  ///< This is about the distance between streams.
};

/// Checks a network and its basin. If the basin has no rings, a convex one is drawn.
Site site_of(const Network& network, const Polygon& basin);

/// Fills in what the network lacks: heights by equations 6 and 7, and widths by magnitude.
terrain::Survey completed(terrain::Survey survey, const Network& network,
                          const terrain::Options& options, double spacing,
                          terrain::Safeguards& safeguards, Ticker& ticker);

/// Returns a grid of square cells that is centred on the basin and covers it.
Window window_over(const Polygon& basin, const terrain::Options& options);

struct GrownBasin {
  Polyline outline;
  Network network;
  std::size_t straight_links = 0;
};

/// Grows the paper's network. An empty outline or trunk is replaced by the default one.
GrownBasin grow_basin(const Polyline& outline, const Polyline& trunk,
                      const terrain::GrowthOptions& growth, const terrain::Options& options,
                      Ticker& ticker);

}  // namespace thalweg::detail
