// Nested dissection (George 1973) of a plane mesh. The elements are split in two again and again,
// each time by the straight line that cuts the fewest edges for the sizes of the two parts.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/ticker.hpp"
#include "geometry/point.hpp"

namespace thalweg::detail {

struct ElementGraph {
  std::vector<Point> centres;
  std::vector<Index> first_side;  ///< Where each element's sides start, and the last one's end.
  std::vector<Index> neighbours;  ///< The element across each side, or -1.
};

/// A binary tree whose leaves are a few elements each.
struct Dissection {
  std::vector<Index> order;  ///< The elements, leaf by leaf.

  /// For each position in `order`, the branches from the root to its leaf, as the bits from the
  /// highest down. The paths therefore rise, and those of a leaf are equal.
  std::vector<std::uint64_t> paths;
};

Dissection dissect(ElementGraph graph, std::size_t leaf_size, Ticker& ticker);

/// The most elements in a subtree that one thread takes as one task.
std::size_t elements_per_task(std::size_t elements);

}  // namespace thalweg::detail
