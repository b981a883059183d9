// Maps of where a meandering river has been, and of where it may go.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "thalweg/meander.hpp"

namespace thalweg::meander {

enum class Deposit : std::uint8_t { none, point_bar, oxbow, channel };

/// Grids row by row, whose cells' edges are at multiples of their size.
struct Floodplain {
  Window window;
  std::vector<float> age;             ///< Years since the channel was there, or NaN.
  std::vector<std::uint8_t> deposit;  ///< Values of Deposit.
};

/// Replays a run with the options that made it, so it doesn't matter which lines were saved.
Floodplain floodplain(const Run& run, const Options& options, double cell_size,
                      const Progress& progress = {});

struct Ensemble {
  std::size_t members = 200;

  /// The options of each member. It is called from several threads.
  std::function<Options(std::size_t member)> options;

  double cell_size = 30.0;  ///< 0 for no grids.
  Polyline probes;          ///< Places at which to count the side on which the river ends up.
};

/// A loop that some members cut off.
struct CutoffSite {
  double x = 0.0;  ///< The mean place of its neck.
  double y = 0.0;
  double along = 0.0;  ///< The middle of the loop, along the starting line.
  double time = 0.0;   ///< The mean, of those that cut it.
  double probability = 0.0;
};

struct Forecast {
  Window window;
  std::vector<float> probability;  ///< That the channel covers the cell's centre at some time.
  std::vector<float> arrival;      ///< The mean first such time, of the members that do, or NaN.
  std::vector<CutoffSite> sites;   ///< The likeliest first.
  std::vector<double> left_share;  ///< For each probe, the members that it lies to the left of.
};

/// Runs the members on all cores. Memory doesn't grow with their number, and the result doesn't
/// depend on that of the threads.
Forecast forecast(const Polyline& line, double years, const Ensemble& ensemble,
                  const Progress& progress = {});

}  // namespace thalweg::meander
