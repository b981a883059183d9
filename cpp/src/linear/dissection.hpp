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

  /// Element e has the sides from first_side[e] up to first_side[e + 1].
  std::vector<Index> first_side;
  std::vector<Index> neighbours;  ///< This is the element across each side, or -1.
};

/// A binary tree whose leaves are a few elements each.
struct Dissection {
  std::vector<Index> order;  ///< The elements are listed leaf by leaf.

  /// Each position in `order` has the branches from the root to its leaf, as bits from the highest
  /// down. The paths therefore rise, and those within a leaf are equal.
  std::vector<std::uint64_t> paths;
};

/// Splits the elements until no leaf has more than `leaf_size`.
Dissection dissect(ElementGraph graph, std::size_t leaf_size, Ticker& ticker);

/// Returns the size of the largest subtree that one thread takes as one task.
std::size_t elements_per_task(std::size_t elements);

}  // namespace thalweg::detail
