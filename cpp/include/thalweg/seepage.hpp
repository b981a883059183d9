// Channels that grow by groundwater seepage, after Cohen et al. (2015).
//
// The potential phi = conductivity h^2 / 2 of a water table of height h obeys
//
//   laplacian(phi) = -recharge,
//
// and is fixed on the streams. Near a tip, with theta = 0 straight ahead and positive to the left,
//
//   phi = a1 r^(1/2) cos(theta / 2) + a2 r sin(theta) + a3 r^(3/2) cos(3 theta / 2) + ...
//
// A tip advances so that a2 stays zero. docs/seepage.md gives the schemes and their limits.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "thalweg/core.hpp"
#include "thalweg/network.hpp"

namespace thalweg::seepage {

struct Boundary {
  bool is_head = false;
  double value = 0.0;  ///< The height of the water table, or the inflow on a unit of length.
};

struct Domain {
  Polygon outline;
  std::vector<Boundary> boundaries;  ///< For each edge of each ring. If empty, all are divides.
  double recharge = 1.0;
  double conductivity = 1.0;

  /// Joins the left and right sides of an outline that is a rectangle along the axes. A stream that
  /// passes one keeps its coordinates, and acts as if it had come in by the other.
  bool is_periodic = false;
};

struct Streams {
  Network network;
  std::vector<double> elevation;  ///< Of each node, above the aquifer's base. If empty, zero.
  std::vector<double> age;        ///< Of each node. If empty, zero.

  /// The nodes that are tips but have stopped for good, in rising order. `grow` leaves them there.
  std::vector<Index> stopped{};  // NOLINT(readability-redundant-member-init): it may be left out.
};

/// What was cut from the ends of streams that passed the outline.
struct Clipping {
  std::size_t ends = 0;
  double longest = 0.0;
};

/// The numbers before the coefficients in a row of Field::series.
inline constexpr std::size_t series_head = 5;

/// The potential, as a polynomial on each triangle of a mesh and as a series around each tip.
struct Field {
  Polyline points;
  std::vector<Index> triangles;  ///< Three corners each, anticlockwise.
  int order = 2;

  /// For each triangle, the values at the (order + 1) (order + 2) / 2 points of its even lattice:
  /// the corners, then those within each edge in turn, then those inside.
  std::vector<double> values;

  // NOLINTBEGIN(readability-redundant-member-init): older programs leave these out.

  /// The points that are tips. No polynomial can follow the field in the triangles that start at
  /// one, so there `values` only interpolate a series, and a Sampler uses the series itself.
  std::vector<Index> series_points{};

  /// For each of those points, a row: ahead_x, ahead_y, level, slope, source, c_1, c_2, ... With
  /// z = x + i y the position from the tip, divided by ahead_x + i ahead_y, the potential is
  ///
  ///   level + slope x - source y^2 / 2 + c_1 Re z^(1/2) + c_2 Im z + c_3 Re z^(3/2) + ...
  std::vector<double> series{};

  // NOLINTEND(readability-redundant-member-init)

  /// The width of a periodic domain, or else 0. The mesh then covers one period, which may start
  /// anywhere, and a Sampler takes points at any x.
  double period = 0.0;
};

class Sampler {
 public:
  struct Samples {
    std::vector<double> potential;  ///< NaN outside the mesh, as is the flux.
    Polyline flux;
  };

  explicit Sampler(Field field);
  Samples operator()(const Polyline& points) const;

 private:
  struct Parts;
  std::shared_ptr<const Parts> parts_;
};

struct Seconds {
  double meshing = 0.0;
  double assembly = 0.0;       ///< Numbering and ordering the unknowns.
  double factorisation = 0.0;  ///< This includes the element matrices, which are made as needed.
  double extraction = 0.0;
};

struct Solution {
  Streams streams;  ///< As they were given, but clipped to the outline.
  Clipping clipping;
  std::vector<Index>
      tips;  ///< Rising. One that touches the outline or a stream has zero for a1 to a3.
  std::vector<double> a1;
  std::vector<double> a2;
  std::vector<double> a3;
  std::vector<double> discharge;  ///< What has seeped into each node's segment and those upstream.
  double outflow = 0.0;           ///< Through the fixed heads of the outline.
  Field field;
  Seconds seconds;
};

inline constexpr double default_tolerance = 1e-4;

/// `tolerance` bounds the relative error of a1, and that of the potential away from sharp bends.
/// A problem that can't fit in memory is refused with its estimated size.
Solution solve(const Streams& streams, const Domain& domain, double tolerance = default_tolerance,
               const Progress& progress = {});

/// A tip moves at rate a1^eta, where a1 passes the threshold.
struct GrowthLaw {
  double eta = 1.0;
  double rate = 1.0;
  double threshold = 0.0;
};

enum class Branching : std::uint8_t {
  none,
  a1,      ///< Where a1 is above `branch_at`.
  a3,      ///< Where a3 / a1 is below `branch_at`.
  random,  ///< Once in a length of `branch_at`, on average.
};

struct GrowOptions {
  GrowthLaw law;
  double step = 0.01;  ///< What the fastest tip adds in one.

  /// The run ends at the first of these that is set.
  std::optional<double> length;
  std::optional<double> years;
  std::optional<std::uint64_t> steps;

  Branching branching = Branching::none;
  double branch_at = 0.0;
  double opening = 72.0;
  std::optional<double> min_link;  ///< No shorter link branches. Five steps unless set.
  double sleep = 0.01;  ///< A tip waits while it is slower than this share of the fastest.
  std::uint64_t seed = 0;
  std::uint64_t first_step =
      0;  ///< Those of an earlier run, so as to go on with its random numbers.
  double tolerance = default_tolerance;
};

enum class Stop : std::uint8_t { length, years, steps, no_tip_moves, no_stream_left };

std::string_view name_of(Stop reason);

struct Growth {
  Streams streams;
  Clipping clipping;
  std::vector<double> times;  ///< At the start and after each step.
  double length = 0.0;        ///< What the fastest tip added or lost.
  std::size_t branchings = 0;
  std::size_t stopped_tips = 0;  ///< Those that reached the outline or a stream.
  Stop reason = Stop::length;
  Seconds seconds;
};

inline constexpr double max_steps = 1e7;

Growth grow(const Streams& streams, const Domain& domain, const GrowOptions& options,
            const Progress& progress = {});

struct Retraction {
  Growth past;    ///< What is left, and the years that each step went back.
  Streams dated;  ///< The streams as given, aged by when each node was reached.
};

/// Runs the growth law backward along the streams, and through their junctions. It ignores the
/// options of branching, and with no limit goes on until nothing is left.
Retraction retract(const Streams& streams, const Domain& domain, const GrowOptions& options,
                   const Progress& progress = {});

/// For each tip. The angles are NaN where the link is too short or the tip too slow to tell.
struct Regrowth {
  std::vector<Index> tips;
  std::vector<double> a1;
  std::vector<double> lengths;  ///< What was removed.
  std::vector<double> beta;     ///< From the real course to that of local symmetry, anticlockwise.
  std::vector<double> tangent;  ///< From the real course to the tangent.
};

struct Regrowths {
  Streams streams;  ///< As they were given, but clipped to the outline.
  Clipping clipping;
  std::vector<Regrowth> by_eta;
};

/// Removes `length` from the mean tip, by the law of each of `etas`, and regrows it in five steps.
Regrowths regrow(const Streams& streams, const Domain& domain, const std::vector<double>& etas,
                 double length, double tolerance = default_tolerance,
                 const Progress& progress = {});

/// Samples of the field at the tips during a retraction, one for each moving tip at each step.
struct Asymmetry {
  std::vector<Index> links;     ///< The node at the upstream end of the tip's link, as given.
  std::vector<double> removed;  ///< From that link.
  std::vector<double> a1;
  std::vector<double> ratio;  ///< a2 / a1 for a smooth curve through the nodes.
};

struct Asymmetries {
  Streams streams;  ///< As they were given, but clipped to the outline.
  Clipping clipping;
  std::vector<Asymmetry> by_eta;
};

/// Removes `length` from the mean tip in `steps` steps, through junctions, by the law of each of
/// `etas`. With the exponent that the streams grew by, the ratio stays zero.
Asymmetries trace_asymmetry(const Streams& streams, const Domain& domain,
                            const std::vector<double>& etas, double length, std::size_t steps,
                            double tolerance = default_tolerance, const Progress& progress = {});

}  // namespace thalweg::seepage
