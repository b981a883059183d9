// Stream networks as forests in flat arrays.
//
// Every node but an outlet starts one segment, which ends at its receiver. A value at a node
// belongs to that segment. Nothing here recurses, and all but `drained_area` is O(n).
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "thalweg/core.hpp"
#include "thalweg/geometry.hpp"

namespace thalweg {

/// The most nodes in a network, and the most cells in a grid.
inline constexpr std::size_t max_nodes = 1'000'000'000;

/// Who drains to whom. It never changes, so copies share their arrays.
class Forest {
 public:
  /// `receiver[i]` is the node downstream of i, or -1 at an outlet. Throws on a cycle.
  explicit Forest(std::vector<Index> receiver);
  Forest() : Forest(std::vector<Index>{}) {}

  [[nodiscard]] std::size_t size() const { return arrays_->receiver.size(); }
  [[nodiscard]] std::span<const Index> receiver() const { return arrays_->receiver; }

  /// All nodes, each before its receiver.
  [[nodiscard]] std::span<const Index> upstream_first() const { return arrays_->order; }

 private:
  struct Arrays {
    std::vector<Index> receiver;
    std::vector<Index> order;
  };
  std::shared_ptr<const Arrays> arrays_;
};

struct Network {
  Polyline points;  ///< One for each node.
  Forest forest;
};

std::vector<Index> inflow_counts(const Forest& forest);

/// 1 at a source. It rises where two or more inflows share the highest order.
std::vector<Index> strahler(const Forest& forest);

/// The number of sources upstream.
std::vector<Index> shreve(const Forest& forest);

/// Each stream's Strahler order, carried up to its source along the inflow of the highest order,
/// and of the greatest length where those tie.
std::vector<Index> horton(const Network& network);

/// The sum of `weights`, by default 1, over each node and all those upstream of it.
std::vector<double> accumulate(const Forest& forest);
std::vector<double> accumulate(const Forest& forest, std::vector<double> weights);

/// The sum of `values` over each node and all those downstream of it.
std::vector<double> sum_to_outlet(const Forest& forest, std::vector<double> values);

/// Zero at an outlet.
std::vector<double> segment_lengths(const Network& network);

std::vector<double> distance_to_outlet(const Network& network);

/// The length of the longest way down to each node.
std::vector<double> distance_from_source(const Network& network);

/// The nodes of the longest way down to `end`, or to any outlet if that is -1.
std::vector<Index> main_stem(const Network& network, Index end = -1);

/// Paths that run downstream and hold each segment once.
struct Paths {
  std::vector<Index> nodes;           ///< Each path's, with the node at which it ends.
  std::vector<std::int64_t> offsets;  ///< Path k is nodes[offsets[k]] up to nodes[offsets[k + 1]].
  std::vector<Index> label;           ///< The path that leaves each node, or -1 at an outlet.

  [[nodiscard]] std::size_t size() const { return offsets.size() - 1; }
  [[nodiscard]] std::span<const Index> operator[](std::size_t k) const {
    return {nodes.data() + offsets[k], nodes.data() + offsets[k + 1]};
  }
};

/// From each source or junction to the next junction or outlet.
Paths links(const Forest& forest);

/// The unbroken runs of one Strahler order.
Paths streams(const Forest& forest);

/// Some nodes of a forest or cells of a grid, and the forest that they make.
struct Part {
  std::vector<Index> origin;  ///< Rising.
  Forest forest;
};

/// The nodes for which `keep` isn't zero. One whose receiver is left out becomes an outlet.
Part subset(const Forest& forest, std::span<const std::uint8_t> keep);

/// One part for each outlet, in the order of the outlets.
std::vector<Part> split(const Forest& forest);

/// Without streams below `min_order`, and without tributaries whose longest course is shorter than
/// `min_length`. The longest inflow of a junction isn't a tributary.
Part prune(const Network& network, Index min_order, double min_length = 0.0);

/// The code of a cell that isn't part of a D8 grid.
inline constexpr std::uint8_t no_cell = 255;

/// From ESRI codes, row by row from the top: 1 is east, 2 south-east, and so on to 128. A cell that
/// is coded 0, or drains off the grid or into `no_cell`, is an outlet. If the grid is `periodic`,
/// what leaves by one edge enters by the other.
Part from_d8(std::span<const std::uint8_t> codes, std::size_t columns, bool periodic = false);

/// The area of the part of `basin` that is nearest to each node's segment or to one upstream of it.
/// It is sampled on a lattice, with at least 64 points a link and 100,000 in all.
std::vector<double> drained_area(const Network& network, const Polygon& basin,
                                 const Progress& progress = {});

}  // namespace thalweg
