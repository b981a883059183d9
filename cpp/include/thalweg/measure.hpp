// Morphometry of networks, after Sagar et al. (1998) and Howard (1990).
//
// docs/measures.md defines each measure under the name that it has here.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "thalweg/geometry.hpp"
#include "thalweg/network.hpp"

namespace thalweg {

/// A finite number, or the reason why there is none.
struct Measure {
  std::optional<double> value;
  std::string reason;
};

using MeasureTable = std::map<std::string, Measure>;

/// The sides of the boxes to fit over. Unless set, they run from the shape's own detail to a
/// fraction of its extent.
struct BoxRange {
  std::optional<double> smallest;
  std::optional<double> largest;
};

struct BoxCount {
  double dimension = 0.0;
  double error = 0.0;  ///< The standard error of the slope.
  std::vector<double> sizes;
  std::vector<double> counts;
};

BoxCount box_count(const Polyline& line, const BoxRange& range = {});
BoxCount box_count(const Polygon& outline, const BoxRange& range = {});
BoxCount box_count(const Network& network, const BoxRange& range = {});

/// Of the pixels that aren't zero, given row by row. Sizes are in pixels.
BoxCount box_count(std::span<const std::uint8_t> mask, std::size_t columns,
                   const BoxRange& range = {});

/// What Horton's laws need to know of a basin. The vectors start at order 1.
struct OrderTable {
  std::vector<double> counts;
  std::vector<double> mean_lengths;
  std::vector<double> mean_areas;  ///< Empty if unknown.
  std::optional<double> area;
  std::optional<double> perimeter;
  std::optional<double> main_length;
  std::optional<double> main_dimension;
};

/// Sagar's equations 2 to 14 and 19.
MeasureTable order_laws(const OrderTable& table);

enum class JunctionModel : std::uint8_t {
  horton,
  geometric,
  momentum,
  minimum_power,
  flow_resistance,
  resisting_force,
  volume,
  shear_stress,
  unit_power,
};

/// How far the larger and the smaller inflow turn to join the outflow.
struct JunctionAngles {
  double large = 0.0;
  double small = 0.0;
};

/// For a `ratio` of discharges, larger over smaller, and a gradient S ~ Q^z. The momentum model
/// only divides a given `total` angle. Where no junction minimises a cost, angles are 0 or 180.
JunctionAngles junction_angles(JunctionModel model, double ratio, double z, double total = 90.0);

/// The two largest inflows at each junction. An angle is negative if its inflow lies on the same
/// side of the outflow's line as the other.
struct Junctions {
  std::vector<Index> node;
  std::vector<double> ratio;
  std::vector<double> large;
  std::vector<double> small;
};

/// Directions are chords over `length` of stream, or over the whole link if that is shorter.
Junctions observe_junctions(const Network& network, std::span<const double> discharge,
                            double length);

struct Curve {
  std::vector<double> x;
  std::vector<double> y;
};

/// Drainage areas in square metres, with both ends included.
struct AreaRange {
  double smallest = 0.0;
  double largest = std::numeric_limits<double>::infinity();
};

struct MeasureOptions {
  Polygon basin;             ///< No rings for none.
  std::vector<double> area;  ///< At each node. If empty, it comes from `basin`.
  double z = -0.5;
  std::optional<double> angle_length;  ///< Half the median link unless set.
  AreaRange hack_range = {};           ///< Hack's law is fitted to the links with these areas.
};

struct Measures {
  MeasureTable values;
  OrderTable orders;
  std::map<std::string, BoxCount> box_counts;  ///< Behind the values of the same names.
  Junctions junctions;
  Curve hack;            ///< Area and length from the divide, at the end of each link.
  Curve exceedance;      ///< Area, and the share of the length that drains at least that.
  Curve width_function;  ///< Distance to the outlet, and the mean number of channels there.

  /// The smallest and the largest area in the fit of Hack's exponent, if there is one.
  std::optional<AreaRange> hack_range = std::nullopt;
};

Measures measure(const Network& network, const MeasureOptions& options = {},
                 const Progress& progress = {});

}  // namespace thalweg
