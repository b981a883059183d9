// A stream network is a forest, held in flat arrays.
//
// Each node drains to its receiver, and the nodes that drain to it are its donors. A source has no
// donor, and an outlet has no receiver. Every node but an outlet starts one segment, which ends at
// its receiver. A value at a node belongs to that segment. Nothing here recurses, and all but
// `drained_area` is O(n).
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "thalweg/core.hpp"
#include "thalweg/geometry.hpp"

namespace thalweg {
namespace detail {
struct D8Hillslopes;
}  // namespace detail

/// A network may have at most this many nodes, and a grid this many cells.
inline constexpr std::size_t max_nodes = 1'000'000'000;

/// A forest holds the receiver of each node. It never changes, so copies share their arrays.
class Forest {
 public:
  /// Builds a forest, and throws if the receivers make a cycle.
  /// @param receiver The node downstream of each node, or -1 at an outlet.
  explicit Forest(std::vector<Index> receiver);

  /// Builds a forest without nodes.
  Forest() : Forest(std::vector<Index>{}) {}

  /// @return The number of nodes.
  [[nodiscard]] std::size_t size() const { return arrays_->receiver.size(); }

  /// @return The node downstream of each node, or -1 at an outlet.
  [[nodiscard]] std::span<const Index> receiver() const { return arrays_->receiver; }

  /// @return All nodes in topological order, each before its receiver.
  [[nodiscard]] std::span<const Index> upstream_first() const;

 private:
  friend struct detail::D8Hillslopes;

  struct Arrays {
    std::vector<Index> receiver;
    std::shared_ptr<const detail::D8Hillslopes> hillslopes;  ///< Only a D8 grid may have these.
    std::vector<Index> order;  ///< With hillslopes, this is found on first use.
    std::mutex sorting;
  };
  std::shared_ptr<Arrays> arrays_ = std::make_shared<Arrays>();
};

/// A network is a forest whose nodes have coordinates.
struct Network {
  Polyline points;  ///< Each node has one point, in metres.
  Forest forest;    ///< This says which node drains to which.
};

/// Counts donors.
/// @param forest The receivers.
/// @return The number of donors of each node.
std::vector<Index> inflow_counts(const Forest& forest);

/// Computes Strahler orders. A source has order 1, and the order rises by 1 where two or more
/// donors have the highest order.
/// @param forest The receivers.
/// @return The order of each node.
std::vector<Index> strahler(const Forest& forest);

/// Computes Shreve magnitudes.
/// @param forest The receivers.
/// @return The number of sources at or upstream of each node.
std::vector<Index> shreve(const Forest& forest);

/// Computes Horton orders. Each stream's Strahler order is carried up to its source along the donor
/// of the highest order, and along the longest flow path where orders tie.
/// @param network The nodes and their receivers.
/// @return The order of each node.
std::vector<Index> horton(const Network& network);

/// Computes the flow accumulation with a weight of 1 at each node.
/// @param forest The receivers.
/// @return The number of nodes that drain through each node, including itself.
std::vector<double> accumulate(const Forest& forest);

/// Computes a weighted flow accumulation.
/// @param forest The receivers.
/// @param weights One value for each node, in any unit.
/// @return The sum of the weights over each node and all nodes upstream of it.
std::vector<double> accumulate(const Forest& forest, std::vector<double> weights);

/// Sums values along flow paths.
/// @param forest The receivers.
/// @param values One value for each node, in any unit.
/// @return The sum of the values over each node and all nodes downstream of it.
std::vector<double> sum_to_outlet(const Forest& forest, std::vector<double> values);

/// Measures the segments.
/// @param network The nodes and their receivers.
/// @return The distance from each node to its receiver, in metres, or zero at an outlet.
std::vector<double> segment_lengths(const Network& network);

/// Measures flow lengths downstream.
/// @param network The nodes and their receivers.
/// @return The length of the flow path from each node to its outlet, in metres.
std::vector<double> distance_to_outlet(const Network& network);

/// Measures flow lengths upstream.
/// @param network The nodes and their receivers.
/// @return The length of the longest flow path from a source to each node, in metres.
std::vector<double> distance_from_source(const Network& network);

/// Finds the longest flow path.
/// @param network The nodes and their receivers.
/// @param end The node at which the path ends, or -1 for whichever outlet gives the longest.
/// @return The nodes of the path, from its source downstream.
std::vector<Index> main_stem(const Network& network, Index end = -1);

/// These paths run downstream, and together hold each segment once.
struct Paths {
  std::vector<Index> nodes;           ///< This lists each path's nodes, including its last.
  std::vector<std::int64_t> offsets;  ///< Path k is nodes[offsets[k]] up to nodes[offsets[k + 1]].
  std::vector<Index> label;           ///< This path leaves each node; an outlet has -1.

  /// @return The number of paths.
  [[nodiscard]] std::size_t size() const { return offsets.size() - 1; }

  /// @param k The number of a path.
  /// @return Its nodes, from upstream to downstream.
  [[nodiscard]] std::span<const Index> operator[](std::size_t k) const {
    return {nodes.data() + offsets[k], nodes.data() + offsets[k + 1]};
  }
};

/// Cuts a forest into links.
/// @param forest The receivers.
/// @return The paths from each source or junction to the next junction or outlet.
Paths links(const Forest& forest);

/// Cuts a forest into Strahler streams.
/// @param forest The receivers.
/// @return The unbroken paths of one Strahler order.
Paths streams(const Forest& forest);

/// A part is some nodes of a forest or some cells of a grid, and the forest that they make.
struct Part {
  std::vector<Index> origin;  ///< Each node came from this node or cell. The numbers increase.
  Forest forest;              ///< Its receivers are numbered within the part.
};

/// Selects nodes. A node whose receiver is left out becomes an outlet.
/// @param forest The receivers.
/// @param keep One flag for each node, which is zero to leave it out.
/// @return The nodes that are kept.
Part subset(const Forest& forest, std::span<const std::uint8_t> keep);

/// Splits a forest into its trees.
/// @param forest The receivers.
/// @return One part for each outlet, in the order of the outlets.
std::vector<Part> split(const Forest& forest);

/// Removes small streams.
/// @param network The nodes and their receivers.
/// @param min_order Streams of a lower Strahler order are removed.
/// @param min_length Tributaries whose longest flow path is shorter than this, in metres, are
/// removed. The longest inflow of a junction isn't a tributary.
/// @return The nodes that are kept.
Part prune(const Network& network, Index min_order, double min_length = 0.0);

/// Smooths streams, such as those that follow the eight directions of a grid. Outlets stay where
/// they are, and no stream comes to cross another or the outline.
/// @param network The nodes and their receivers.
/// @param tolerance No node moves further than this, in metres. Half of a cell's diagonal suits a
/// network on a grid.
/// @param basin An outline to stay within, which may have no rings.
/// @param progress An optional callback, which may cancel.
/// @return The new position of each node.
Polyline smooth_streams(const Network& network, double tolerance, const Polygon& basin = {},
                        const Progress& progress = {});

/// This code marks a cell that isn't part of a D8 grid.
inline constexpr std::uint8_t no_cell = 255;

/// Builds a forest from D8 flow directions. A cell is an outlet if it is coded 0, or if it drains
/// off the grid or into `no_cell`.
/// @param codes ESRI codes, row by row from the top: 1 is east, 2 south-east, and so on to 128.
/// @param columns The number of cells in a row.
/// @param periodic Whether flow that leaves by one edge enters by the opposite edge.
/// @return A node for each cell that isn't `no_cell`.
Part from_d8(std::span<const std::uint8_t> codes, std::size_t columns, bool periodic = false);

/// Estimates drainage areas by giving each segment the part of a basin that is nearest to it. The
/// basin is sampled on a lattice, with about 64 points a link, and about 100,000 at the least.
/// @param network The nodes and their receivers. At least half of it must lie in the basin.
/// @param basin The outline of the basin.
/// @param progress An optional callback, which may cancel.
/// @return The area of each node's segment and all segments upstream of it, in square metres.
std::vector<double> drained_area(const Network& network, const Polygon& basin,
                                 const Progress& progress = {});

}  // namespace thalweg
