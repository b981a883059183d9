// The morphometry of networks follows Sagar et al. (1998) and Howard (1990).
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

/// A measure is a finite number, or the reason why there is none.
struct Measure {
  std::optional<double> value;  ///< This is empty if the measure isn't defined.
  std::string reason;           ///< This says why, if there is no value.
};

/// A table holds measures by name.
using MeasureTable = std::map<std::string, Measure>;

/// A box dimension is fitted over this range of sides, in metres or pixels.
struct BoxRange {
  std::optional<double> smallest;  ///< The default is the size of the shape's detail.
  std::optional<double> largest;   ///< The default is a quarter of the shape's extent, or less.
};

/// A box count is a fitted dimension and the counts behind it.
struct BoxCount {
  double dimension = 0.0;      ///< This is the slope of ln(count) against ln(1 / size).
  double error = 0.0;          ///< This is the standard error of the slope.
  std::vector<double> sizes;   ///< These are the sides of the boxes, in metres or pixels.
  std::vector<double> counts;  ///< The shape meets this many boxes of each size.
};

/// Fits the box-counting dimension of a line.
/// @param line A line that has some length.
/// @param range The sides of the boxes, in metres.
/// @return The dimension, its error and the counts.
BoxCount box_count(const Polyline& line, const BoxRange& range = {});

/// Fits the box-counting dimension of a polygon's outline.
/// @param outline The polygon. Only its rings are counted, and not its inside.
/// @param range The sides of the boxes, in metres.
/// @return The dimension, its error and the counts.
BoxCount box_count(const Polygon& outline, const BoxRange& range = {});

/// Fits the box-counting dimension of a network.
/// @param network A network that has some length.
/// @param range The sides of the boxes, in metres.
/// @return The dimension, its error and the counts.
BoxCount box_count(const Network& network, const BoxRange& range = {});

/// Fits the box-counting dimension of a mask.
/// @param mask The pixels, row by row. The shape is the pixels that aren't zero.
/// @param columns The number of pixels in a row.
/// @param range The sides of the boxes, in pixels.
/// @return The dimension, its error and the counts.
BoxCount box_count(std::span<const std::uint8_t> mask, std::size_t columns,
                   const BoxRange& range = {});

/// This table describes a basin for Horton's laws. The vectors start at Strahler order 1. `measure`
/// gives metres and square metres, but `order_laws` takes any one unit of length.
struct OrderTable {
  std::vector<double> counts;            ///< Each order has this many streams.
  std::vector<double> mean_lengths;      ///< Each order's streams have this mean length.
  std::vector<double> mean_areas;        ///< These are mean drainage areas, or empty if unknown.
  std::optional<double> area;            ///< This is the area of the basin.
  std::optional<double> perimeter;       ///< This is the perimeter of the basin.
  std::optional<double> main_length;     ///< This is the length of the main stem.
  std::optional<double> main_dimension;  ///< This is the box dimension of the main stem.
};

/// Computes Horton's ratios, the densities and the dimensions D1 to D6, which are equations 2 to 14
/// and 19 of Sagar et al.
/// @param table The streams by order, and what is known of the basin.
/// @return The measures by name, in the table's unit of length.
MeasureTable order_laws(const OrderTable& table);

/// Each model predicts the angles at a junction. The last six minimise a cost per unit length, in
/// terms of discharge Q, gradient S, width W, depth R and speed V.
enum class JunctionModel : std::uint8_t {
  horton,           ///< The larger inflow runs straight, and the smaller turns as in `geometric`.
  geometric,        ///< An angle's cosine is the outflow's gradient over the inflow's.
  momentum,         ///< The lateral momenta of the inflows balance.
  minimum_power,    ///< The cost is Q S.
  flow_resistance,  ///< The cost is W R S / V^2.
  resisting_force,  ///< The cost is W R S.
  volume,           ///< The cost is W R.
  shear_stress,     ///< The cost is R S.
  unit_power,       ///< The cost is Q S / W.
};

/// Two inflows turn by these angles to join the outflow, in degrees.
struct JunctionAngles {
  double large = 0.0;  ///< The inflow with the larger discharge turns by this.
  double small = 0.0;  ///< The inflow with the smaller discharge turns by this.
};

/// Predicts the angles at a junction.
/// @param model The rule that sets the angles.
/// @param ratio The larger inflow's discharge over the smaller's, which is at least 1.
/// @param z The exponent in S ~ Q^z, from -1 to 0.
/// @param total The angle between the inflows, in degrees. Only the momentum model uses it.
/// @return The angles, in degrees. They are 0 or 180 where no junction minimises the cost.
JunctionAngles junction_angles(JunctionModel model, double ratio, double z, double total = 90.0);

/// These arrays describe the two largest inflows at each junction. An angle is negative if its
/// inflow lies on the same side of the outflow's line as the other.
struct Junctions {
  std::vector<Index> node;    ///< The inflows meet at this node.
  std::vector<double> ratio;  ///< This is the larger discharge over the smaller.
  std::vector<double> large;  ///< The larger inflow turns by this, in degrees.
  std::vector<double> small;  ///< The smaller inflow turns by this, in degrees.
};

/// Measures the angles at a network's junctions.
/// @param network The nodes and their receivers.
/// @param discharge The discharge at each node, in any unit.
/// @param length Directions are chords over this length of stream, in metres, or over the whole
/// link if that is shorter.
/// @return The ratio of discharges and the angles at each junction.
Junctions observe_junctions(const Network& network, std::span<const double> discharge,
                            double length);

/// A curve is the points of a graph. It has none if it isn't defined.
struct Curve {
  std::vector<double> x;  ///< These are the abscissas.
  std::vector<double> y;  ///< These are the ordinates.
};

/// A range of drainage areas is in square metres, and includes both ends.
struct AreaRange {
  double smallest = 0.0;                                     ///< This is the lower end.
  double largest = std::numeric_limits<double>::infinity();  ///< This is the upper end.
};

/// These options give `measure` its areas, and set its fits.
struct MeasureOptions {
  Polygon basin;  ///< This is the basin's outline. It has no rings if it is unknown.
  /// Each node drains this area, in square metres. If this is empty, areas come from `basin`.
  std::vector<double> area;
  double z = -0.5;  ///< Predicted angles assume a gradient S ~ Q^z.
  /// Angles are taken over this length of stream, in metres. The default is half the median link.
  std::optional<double> angle_length;
  AreaRange hack_range = {};  ///< Hack's law is fitted to the links with these areas.
};

/// These are all the measures of one network, in metres and degrees.
struct Measures {
  MeasureTable values;                         ///< These are the measures that are one number each.
  OrderTable orders;                           ///< These are the streams by Strahler order.
  std::map<std::string, BoxCount> box_counts;  ///< These fits gave the values of the same names.
  Junctions junctions;                         ///< These are the observed junction angles.

  /// This is the length from the divide against the drainage area, at the end of each link.
  Curve hack;

  /// This is the fraction of the total length that drains at least an area, against that area.
  Curve exceedance;

  /// This is the mean number of channels against the distance to the outlet.
  Curve width_function;

  /// These are the smallest and the largest area in the fit of Hack's exponent, if there is one.
  std::optional<AreaRange> hack_range = std::nullopt;
};

/// Computes all the measures of a network.
/// @param network The nodes and their receivers.
/// @param options The basin or the drainage areas, and the settings of the fits.
/// @param progress An optional callback, which may cancel.
/// @return The measures. One that isn't defined has a reason and no value.
Measures measure(const Network& network, const MeasureOptions& options = {},
                 const Progress& progress = {});

}  // namespace thalweg
