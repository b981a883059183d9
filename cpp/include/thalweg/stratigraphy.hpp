// The deposits of a meandering river, in three dimensions.
//
// Each position of the channel cuts its cross-section and builds a point bar. A flood then leaves
// levees, overbank mud and oxbow fill. A column of ground depends only on the channel's positions,
// so those alone are stored, and each query computes the columns that it needs.
// Lengths are in metres and times in years. docs/stratigraphy.md gives the equations.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "thalweg/meander.hpp"

namespace thalweg::meander {

/// Names what lies at a point.
enum class Facies : std::uint8_t { air, substrate, point_bar, levee, overbank, oxbow };

/// Holds one row of a schedule of aggradation. The rate is 0 before the first row.
struct AggradationPeriod {
  double start = 0.0;  ///< The rate applies from this year until the next row's.
  double rate = 0.0;   ///< The bed rises at this rate, in m/yr. A negative rate cuts down.
};

/// Holds the vertical geometry of the channel, and the parameters of deposition.
struct StratigraphyOptions {
  double width = 200.0;         ///< The channel has this width W, in m.
  std::optional<double> depth;  ///< Its bankfull depth D is in m. The default is 0.03 W.
  double slope = 0.0;           ///< The first channel falls by this much in each metre.
  /// The bed of the first channel has this elevation at the inlet, in m. The default is -D.
  std::optional<double> bed_elevation;
  std::vector<AggradationPeriod> aggradation;  ///< The rows are in order of time.
  /// Steps in the long profile spread with this diffusivity, in m2/yr. The default is 10 W^2.
  std::optional<double> diffusivity;

  /// In a tight bend, the deepest point lies this fraction of the way to the outer bank.
  double asymmetry = 0.6;
  /// The top of the point bar varies by this height, in m. The default is 0.2 D.
  std::optional<double> scroll_height;
  /// Floods rise this far above the banks, in m. The default is 0.25 D.
  std::optional<double> flood_height;
  /// Levees thin by a factor e over this distance, in m. The default is 0.75 W.
  std::optional<double> levee_width;
  double levee_rate = 0.03;      ///< Levees fill this fraction of the flood's depth a year.
  double overbank_rate = 0.002;  ///< Mud fills this fraction of the flood's depth a year.
  double oxbow_rate = 0.005;     ///< An oxbow also loses this fraction of its depth a year.
};

/// Checks options, and throws std::invalid_argument for any that is out of range.
/// @param options The parameters of the model.
/// @return The options with all defaults filled in.
StratigraphyOptions resolve(StratigraphyOptions options);

/// Holds one position of the channel.
struct Channel {
  double time = 0.0;           ///< The channel is here at this time, in years.
  Polyline line;               ///< The centerline runs downstream, in m.
  std::vector<double> widths;  ///< If widths vary, each point has one, in m.
};

/// A stratigraphy of more positions of the channel than this is refused.
inline constexpr std::size_t max_channels = 200'000;

/// Replays a run, so it doesn't matter which lines were saved.
/// @param run The run to replay.
/// @param options The options that made the run.
/// @param deposition The bed rises or falls by at most a tenth of its depth between positions.
/// @param max_shift The fastest bend moves about this far between positions, in m.
/// @param progress Receives the fraction done, and may cancel the work.
/// @return The positions, from the start of the run to its end.
std::vector<Channel> replay(const Run& run, const Options& options,
                            const StratigraphyOptions& deposition, double max_shift,
                            const Progress& progress = {});

/// Holds maps of the deposits, row by row, and their volumes.
struct DepositMaps {
  std::vector<double> initial_surface;  ///< The ground had this elevation at the start, in m.
  std::vector<double> surface;          ///< It has this elevation at the end, in m.
  std::vector<float> thickness;         ///< The deposits that remain are this thick, in m.
  std::vector<float> sand_thickness;    ///< Point bars make up this much of that, in m.
  double deposited_volume = 0.0;        ///< This includes what was later eroded, in m3.
  double eroded_volume = 0.0;           ///< This includes the substrate, in m3.
  /// Point bars are this fraction of the deposits, in the cells that the channel has reached.
  double sand_fraction = 0.0;
};

/// Holds one bed of a borehole.
struct Bed {
  double base = 0.0;            ///< The bed starts at this elevation, in m.
  double top = 0.0;             ///< It ends at this elevation, in m.
  double age = 0.0;             ///< It was laid this many years before the last channel.
  Facies facies = Facies::air;  ///< It is this kind of deposit.
};

/// Holds what lies at some points.
struct FaciesSamples {
  std::vector<std::uint8_t> facies;  ///< Each point has a value of Facies.
  std::vector<float> age;            ///< The age is in years, and is NaN in air and substrate.
};

/// Answers questions about the deposits of a sequence of channels. Queries run on all cores, and
/// may be made from several threads. A Stratigraphy can be moved, but not copied.
class Stratigraphy {
 public:
  /// Computes the long profile of each channel.
  /// @param channels One position or more, in order of time.
  /// @param options The parameters of the model.
  /// @param progress Is polled, and may cancel the work.
  Stratigraphy(std::vector<Channel> channels, const StratigraphyOptions& options,
               const Progress& progress = {});

  Stratigraphy(Stratigraphy&&) noexcept;
  Stratigraphy& operator=(Stratigraphy&&) noexcept;
  Stratigraphy(const Stratigraphy&) = delete;
  Stratigraphy& operator=(const Stratigraphy&) = delete;
  ~Stratigraphy();

  /// @param channel The index of a channel.
  /// @return The elevation of its deepest point beside each point of its centerline, in m.
  [[nodiscard]] std::vector<double> bed_profile(std::size_t channel) const;

  /// @return The mean distance of each channel from the one before it, in m.
  [[nodiscard]] std::vector<double> shifts() const;

  /// Maps the deposits at the centres of cells. A grid that can't fit in memory is refused.
  /// @param window The grid.
  /// @param progress Receives the fraction done, and may cancel the work.
  /// @return The surfaces, thicknesses and volumes.
  [[nodiscard]] DepositMaps maps(const Window& window, const Progress& progress = {}) const;

  /// @param x,y The position of a borehole, in m.
  /// @return The beds that remain there, from the lowest up. The first is the substrate.
  [[nodiscard]] std::vector<Bed> borehole(double x, double y) const;

  /// Finds time surfaces, each of which is the top of all that remains from up to its time.
  /// @param points The positions, in m.
  /// @param times The times, in years. Before the first channel there is only the substrate.
  /// @param progress Receives the fraction done, and may cancel the work.
  /// @return Elevations in m, with a row for each time and a column for each point.
  [[nodiscard]] std::vector<float> time_surfaces(const Polyline& points,
                                                 std::span<const double> times,
                                                 const Progress& progress = {}) const;

  /// Samples the same elevations at each position.
  /// @param points The positions, in m.
  /// @param levels The elevations, in m.
  /// @param progress Receives the fraction done, and may cancel the work.
  /// @return The samples, with a row for each level and a column for each point.
  [[nodiscard]] FaciesSamples sample_levels(const Polyline& points, std::span<const double> levels,
                                            const Progress& progress = {}) const;

  /// Samples one elevation at each position.
  /// @param points The positions, in m.
  /// @param elevations The elevation of each, in m.
  /// @param progress Receives the fraction done, and may cancel the work.
  /// @return A sample for each point.
  [[nodiscard]] FaciesSamples sample(const Polyline& points, std::span<const double> elevations,
                                     const Progress& progress = {}) const;

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace thalweg::meander
