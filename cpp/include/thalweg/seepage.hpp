// Channels that grow by groundwater seepage, after Cohen et al. (2015).
//
// The potential phi = conductivity h^2 / 2 of a water table of height h obeys
//
//   laplacian(phi) = -recharge,
//
// with Dirichlet conditions on the streams and at fixed heads, and Neumann conditions on the rest
// of the outline. Near a tip, with theta = 0 straight ahead and positive to the left,
//
//   phi = a1 r^(1/2) cos(theta / 2) + a2 r sin(theta) + a3 r^(3/2) cos(3 theta / 2) + ...
//
// A tip advances so that a2 stays zero. Lengths are metres and times years, so phi is in m3/yr, and
// a1, a2 and a3 are in m^(5/2)/yr, m2/yr and m^(3/2)/yr. docs/seepage.md gives the schemes and
// their limits. Bad arguments throw std::invalid_argument.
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

/// The boundary condition on one edge of the outline. The default is a groundwater divide.
struct Boundary {
  bool is_head = false;  ///< True gives a Dirichlet condition, and false a Neumann condition.

  /// This is the height of the water table (m) at a head, or else the inflow (m2/yr).
  double value = 0.0;
};

/// An unconfined aquifer on a flat, impermeable base.
struct Domain {
  Polygon outline;  ///< The outline may have holes and separate parts.

  /// Each edge of each ring has one entry. If there are none, all edges are divides.
  std::vector<Boundary> boundaries;
  double recharge = 1.0;      ///< Water reaches the aquifer from above at this rate (m/yr).
  double conductivity = 1.0;  ///< This is the hydraulic conductivity (m/yr).

  /// Joins the left and right sides of an outline that is a rectangle along the axes. A stream that
  /// passes one keeps its coordinates, and acts as if it had come in by the other.
  bool is_periodic = false;
};

/// A network of streams, with the values at its nodes that the model reads and writes.
struct Streams {
  Network network;  ///< The sources of the network are the tips.

  /// This is each node's height above the aquifer's base (m). If it is empty, all are zero.
  std::vector<double> elevation;
  std::vector<double> age;  ///< This is each node's age (yr). If it is empty, all are zero.

  /// These tips have stopped for good, and `grow` doesn't move them. The node numbers must rise.
  std::vector<Index> stopped{};  // NOLINT(readability-redundant-member-init): it may be left out.
};

/// A record of the ends of streams that were cut off because they passed the outline.
struct Clipping {
  std::size_t ends = 0;  ///< This many ends were cut off.
  double longest = 0.0;  ///< This is the length of the longest (m).
};

/// A row of Field::series has this many numbers before its coefficients.
inline constexpr std::size_t series_head = 5;

/// The potential, as a polynomial on each triangle of a mesh and as a series around each tip.
struct Field {
  Polyline points;               ///< These are the vertices of the mesh (m).
  std::vector<Index> triangles;  ///< Each triangle has three vertices, anticlockwise.
  int order = 2;                 ///< This is the degree of the polynomials, from 2 to 8.

  /// Each triangle has the potential (m3/yr) at the (order + 1) (order + 2) / 2 points of its even
  /// lattice: the corners, then those within each edge in turn, then those inside.
  std::vector<double> values;

  // NOLINTBEGIN(readability-redundant-member-init): older programs leave these out.

  /// These points are tips. No polynomial can follow the field in the triangles that start at one,
  /// so there `values` only interpolate a series, and a Sampler uses the series itself.
  std::vector<Index> series_points{};

  /// Each of those points has a row: ahead_x, ahead_y, level, slope, source, c_1, c_2, ... With z =
  /// x + i y the position from the tip, divided by ahead_x + i ahead_y, the potential is
  ///
  ///   level + slope x - source y^2 / 2 + c_1 Re z^(1/2) + c_2 Im z + c_3 Re z^(3/2) + ...
  std::vector<double> series{};

  // NOLINTEND(readability-redundant-member-init)

  /// This is the width of a periodic domain (m), or else 0. The mesh then covers one period, which
  /// may start anywhere, and a Sampler takes points at any x.
  double period = 0.0;
};

/// Evaluates a Field at any points.
class Sampler {
 public:
  /// The field at each of the points. Both values are NaN outside the mesh.
  struct Samples {
    std::vector<double> potential;  ///< This is the potential (m3/yr).
    Polyline flux;                  ///< This is minus the gradient of the potential (m2/yr).
  };

  /// Checks a field and builds a spatial index of its triangles.
  /// @param field The field, as `solve` gives it.
  explicit Sampler(Field field);

  /// Evaluates the field.
  /// @param points The points at which to evaluate it (m).
  /// @return The potential and the flux at each point.
  Samples operator()(const Polyline& points) const;

 private:
  struct Parts;
  std::shared_ptr<const Parts> parts_;
};

/// The wall-clock time that each stage of the solver took, in seconds.
struct Seconds {
  double meshing = 0.0;        ///< This stage builds the mesh.
  double assembly = 0.0;       ///< This stage numbers and orders the unknowns.
  double factorisation = 0.0;  ///< This stage makes the element matrices and solves the system.
  double extraction = 0.0;     ///< This stage finds the coefficients, the field and the discharge.
};

/// The water table around a network, and the coefficients of its series at each tip.
struct Solution {
  Streams streams;    ///< These are the given streams, clipped to the outline.
  Clipping clipping;  ///< This records what was cut from the given streams.

  /// These are the tips' nodes, in rising order. A tip that touches the outline or a stream has
  /// zero for a1, a2 and a3.
  std::vector<Index> tips;
  std::vector<double> a1;  ///< This is the strength of the flow into each tip (m^(5/2)/yr).
  std::vector<double> a2;  ///< This is positive where more flows in from the left (m2/yr).
  std::vector<double> a3;  ///< This is the third coefficient at each tip (m^(3/2)/yr).

  /// This is the seepage into each node's segment and all those upstream (m3/yr).
  std::vector<double> discharge;
  double outflow = 0.0;  ///< This discharge leaves through the fixed heads of the outline (m3/yr).
  Field field;           ///< A Sampler evaluates this at any point.
  Seconds seconds;       ///< This is the time that the solver took.
};

/// This relative error is allowed unless another is given.
inline constexpr double default_tolerance = 1e-4;

/// Finds the water table around a network by finite elements. A problem that can't fit in memory is
/// refused with its estimated size.
/// @param streams The streams, which must not cross.
/// @param domain The aquifer and its boundary conditions.
/// @param tolerance The relative error allowed in a1, and in the potential away from sharp bends,
/// from 1e-8 to 0.1.
/// @param progress The callback that receives the fraction done, and may cancel.
/// @return The field, the coefficients at the tips, and the discharges.
Solution solve(const Streams& streams, const Domain& domain, double tolerance = default_tolerance,
               const Progress& progress = {});

/// A tip moves at the speed rate a1^eta while a1 is above the threshold.
struct GrowthLaw {
  double eta = 1.0;        ///< This is the growth exponent, from -10 to 10.
  double rate = 1.0;       ///< This is the speed of a tip whose a1 is 1 (m/yr).
  double threshold = 0.0;  ///< A tip moves only while its a1 is above this (m^(5/2)/yr).
};

/// The rule by which a tip splits in two.
enum class Branching : std::uint8_t {
  none,    ///< No tip branches.
  a1,      ///< A tip branches where a1 is above `branch_at`.
  a3,      ///< A tip branches where a3 / a1 is below `branch_at` (1/m).
  random,  ///< A tip branches once in `branch_at` metres, on average.
};

/// The options of `grow` and `retract`. A run ends at the first of `length`, `years` and `steps`
/// that it reaches.
struct GrowOptions {
  GrowthLaw law;       ///< The law sets the speed of each tip.
  double step = 0.01;  ///< The fastest tip moves this far in one step (m).

  std::optional<double> length;  ///< The run ends when the fastest tip has moved this far (m).
  std::optional<double> years;   ///< The run ends after this time (yr).
  std::optional<std::uint64_t> steps;  ///< The run ends after this many steps.

  Branching branching = Branching::none;  ///< This rule decides where tips branch.
  double branch_at = 0.0;          ///< This is the threshold or the mean length of that rule.
  double opening = 72.0;           ///< This is the angle between two new branches (degrees).
  std::optional<double> min_link;  ///< No shorter link branches (m). The default is five steps.
  double sleep = 0.01;     ///< A tip waits while its speed is below this fraction of the fastest.
  std::uint64_t seed = 0;  ///< This seeds the random branching.

  /// A run that continues another sets this to the steps already taken, to draw new random numbers.
  std::uint64_t first_step = 0;
  double tolerance = default_tolerance;  ///< This relative error is allowed in a1.
};

/// The reason why a run ended: one of its three limits, or that nothing more can move.
enum class Stop : std::uint8_t { length, years, steps, no_tip_moves, no_stream_left };

/// Names the reason why a run ended.
/// @param reason The reason.
/// @return The name of its enumerator, such as "no_tip_moves".
std::string_view name_of(Stop reason);

/// The outcome of growing or retracting a network.
struct Growth {
  Streams streams;               ///< These are the streams at the end.
  Clipping clipping;             ///< This records what was cut from the given streams.
  std::vector<double> times;     ///< This is the time at the start and after each step (yr).
  double length = 0.0;           ///< The fastest tip moved this far in all (m).
  std::size_t branchings = 0;    ///< This many tips branched.
  std::size_t stopped_tips = 0;  ///< This many tips reached the outline or a stream.
  Stop reason = Stop::length;    ///< This is why the run ended.
  Seconds seconds;               ///< This is the time that the solver took.
};

/// No run takes more steps than this.
inline constexpr double max_steps = 1e7;

/// Grows every tip in the direction that keeps a2 zero, to second order in the step.
/// @param streams The streams to start from.
/// @param domain The aquifer and its boundary conditions.
/// @param options The growth law, the branching rule, and at least one limit.
/// @param progress The callback that receives the fraction done, and may cancel.
/// @return The grown streams with the age of each node (yr), and the record of the run.
Growth grow(const Streams& streams, const Domain& domain, const GrowOptions& options,
            const Progress& progress = {});

/// The outcome of running the growth law backward.
struct Retraction {
  Growth past;    ///< This has the streams that are left, and the years that each step went back.
  Streams dated;  ///< These are the given streams, with the age at which each node was reached.
};

/// Runs the growth law backward along the streams, and through their junctions.
/// @param streams The streams as they are now.
/// @param domain The aquifer and its boundary conditions.
/// @param options The growth law and the limits. Branching is ignored, and a run with no limit goes
/// on until no stream is left.
/// @param progress The callback that receives the fraction done, and may cancel.
/// @return The earlier network, and the given one with ages (yr).
Retraction retract(const Streams& streams, const Domain& domain, const GrowOptions& options,
                   const Progress& progress = {});

/// The test of local symmetry for one exponent, with an entry for each tip. The angles are NaN
/// where the link is too short or the tip too slow to measure them.
struct Regrowth {
  std::vector<Index> tips;      ///< These are the tips' nodes in the clipped streams.
  std::vector<double> a1;       ///< This is a1 before the retraction (m^(5/2)/yr).
  std::vector<double> lengths;  ///< This length was removed and regrown (m).

  /// This is the anticlockwise angle from the observed path to the regrown one (degrees).
  std::vector<double> beta;

  /// This is the anticlockwise angle from the observed path to the tangent (degrees).
  std::vector<double> tangent;
};

/// The tests of local symmetry for several exponents.
struct Regrowths {
  Streams streams;               ///< These are the given streams, clipped to the outline.
  Clipping clipping;             ///< This records what was cut from the given streams.
  std::vector<Regrowth> by_eta;  ///< Each exponent has one entry, in the given order.
};

/// Tests local symmetry: retracts the tips by the growth law, and regrows them in five steps.
/// @param streams The streams as they are now.
/// @param domain The aquifer and its boundary conditions.
/// @param etas The growth exponents to test, each from -10 to 10.
/// @param length The mean length to remove from a tip (m).
/// @param tolerance The relative error allowed in a1.
/// @param progress The callback that receives the fraction done, and may cancel.
/// @return The errors in direction at each tip (degrees), for each exponent.
Regrowths regrow(const Streams& streams, const Domain& domain, const std::vector<double>& etas,
                 double length, double tolerance = default_tolerance,
                 const Progress& progress = {});

/// Samples of the field at the tips during a retraction, one for each moving tip at each step.
struct Asymmetry {
  std::vector<Index> links;     ///< This is the given node at the upstream end of the tip's link.
  std::vector<double> removed;  ///< This length had been removed from that link (m).
  std::vector<double> a1;       ///< This is a1 at the retracted tip (m^(5/2)/yr).
  std::vector<double> ratio;  ///< This is a2 / a1 for a smooth curve through the nodes (m^(-1/2)).
};

/// The samples of retractions with several exponents.
struct Asymmetries {
  Streams streams;                ///< These are the given streams, clipped to the outline.
  Clipping clipping;              ///< This records what was cut from the given streams.
  std::vector<Asymmetry> by_eta;  ///< Each exponent has one entry, in the given order.
};

/// Retracts the streams through their junctions, and samples a2 / a1 at the tips. The ratio stays
/// zero for the exponent that the streams grew by.
/// @param streams The streams as they are now.
/// @param domain The aquifer and its boundary conditions.
/// @param etas The growth exponents to try, each from -10 to 10.
/// @param length The mean length to remove from a tip (m).
/// @param steps The number of steps in which to remove it.
/// @param tolerance The relative error allowed in a1.
/// @param progress The callback that receives the fraction done, and may cancel.
/// @return The samples for each exponent.
Asymmetries trace_asymmetry(const Streams& streams, const Domain& domain,
                            const std::vector<double>& etas, double length, std::size_t steps,
                            double tolerance = default_tolerance, const Progress& progress = {});

}  // namespace thalweg::seepage
