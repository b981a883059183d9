// Maps of where a meandering river has been, and of where it may go.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "thalweg/meander.hpp"

namespace thalweg::meander {

/// Names what the river last left in a cell.
enum class Deposit : std::uint8_t { none, point_bar, oxbow, channel };

/// Holds the deposits of a run as grids, row by row.
struct Floodplain {
  Window window;                      ///< The edges of the cells are at multiples of their size.
  std::vector<float> age;             ///< The channel left this many years ago. NaN means never.
  std::vector<std::uint8_t> deposit;  ///< Each cell holds a value of Deposit.
};

/// Maps the deposits of a run. The run is replayed, so it doesn't matter which lines were saved.
/// @param run The run to map.
/// @param options The options that made the run.
/// @param cell_size The side of a cell, in m.
/// @param progress Receives the fraction done, and may cancel the work.
/// @return The age (years) and the kind of the deposit in each cell.
Floodplain floodplain(const Run& run, const Options& options, double cell_size,
                      const Progress& progress = {});

/// Describes a place that the channel may reach, such as a bridge, a road or a town.
struct Site {
  /// A part is a point, a line, or a ring that ends with its first point, in m. Rings bound an
  /// area, and a ring within a ring is a hole.
  std::vector<Polyline> parts;
};

/// Describes the members of an ensemble, and what to record of them.
struct Ensemble {
  std::size_t members = 200;  ///< The ensemble has this many runs.

  /// This gives the options of each member. It is called from several threads.
  std::function<Options(std::size_t member)> options;

  double cell_size = 30.0;  ///< Cells have this side, in m. If it is 0, no grids are made.
  Polyline probes;          ///< Forecast::left_share is evaluated at these points, in m.

  // The initialisers let a caller leave these members out of a braced list without a warning.
  // NOLINTBEGIN(readability-redundant-member-init)
  std::vector<Site> sites{};  ///< Forecast::reached is evaluated for these places.
  /// It is evaluated at these increasing times, in years from 0 to the forecast's duration.
  std::vector<double> site_times{};
  // NOLINTEND(readability-redundant-member-init)
};

/// Describes a loop that some members cut off. Values are means over those cutoffs.
struct CutoffSite {
  double x = 0.0;            ///< The neck has this x coordinate, in m.
  double y = 0.0;            ///< The neck has this y coordinate, in m.
  double along = 0.0;        ///< The middle of the loop is this far along the starting line, in m.
  double time = 0.0;         ///< The loop is cut off at this time, in years.
  double probability = 0.0;  ///< This fraction of the members cut it off.
};

/// Holds the statistics of an ensemble. The grids are stored row by row.
struct Forecast {
  Window window;  ///< The edges of the cells are at multiples of their size.
  /// In this fraction of the members, the channel covers the cell's centre at some time.
  std::vector<float> probability;
  /// Those members first cover it at this mean time, in years. It is NaN if there are none.
  std::vector<float> arrival;
  std::vector<CutoffSite> sites;  ///< The most probable cutoff comes first.
  /// Each probe lies to the left of the final channel in this fraction of the members.
  std::vector<double> left_share;
  std::size_t cutoff_count = 0;  ///< The members cut off this many loops in all.
  /// In this fraction of the members, the channel has touched some part of a site by a given time.
  /// There is a row for each of Ensemble::sites, and a column for each of Ensemble::site_times.
  std::vector<double> reached;
};

/// Runs an ensemble on all cores. A member adds only four bytes for each of its cutoffs, and the
/// result doesn't depend on the number of threads.
/// @param line The starting centerline from upstream to downstream, in m.
/// @param years The duration, in years.
/// @param ensemble The members, the cell size, the probes and the sites.
/// @param progress Receives the fraction done, and may cancel the work.
/// @return The maps of probability and arrival time, and the likely cutoffs.
Forecast forecast(const Polyline& line, double years, const Ensemble& ensemble,
                  const Progress& progress = {});

}  // namespace thalweg::meander
