// A bounding-volume hierarchy over fixed segments answers nearest-segment and point-in-polygon
// queries.
#pragma once

#include <array>
#include <cstddef>
#include <limits>
#include <vector>

#include "geometry/point.hpp"
#include "thalweg/geometry.hpp"

namespace thalweg::detail {

std::vector<Segment> segments_of(const Polyline& line);

/// Returns the edges of all rings. Throws unless the polygon has rings of three points or more.
std::vector<Segment> edges_of(const Polygon& polygon);

class SegmentIndex {
 public:
  struct Nearest {
    std::size_t segment = 0;  ///< This indexes the constructor's list. The first of any tie wins.
    Point point;
    double squared_distance = std::numeric_limits<double>::infinity();
  };

  /// Requires one segment or more.
  explicit SegmentIndex(const std::vector<Segment>& segments);

  [[nodiscard]] const Box& bounds() const { return nodes_.front().box; }
  [[nodiscard]] Nearest nearest(Point p) const;

  /// Gives the same answer, but faster if `guess`, the segment at `index`, is near `p`.
  [[nodiscard]] Nearest nearest(Point p, std::size_t index, const Segment& guess) const;

  /// Tells whether a ray from `p` crosses an odd number of segments. The segments from `skip_begin`
  /// up to `skip_end` aren't counted.
  [[nodiscard]] bool encloses(Point p, std::size_t skip_begin = 0, std::size_t skip_end = 0) const;

  /// Calls visit(index, segment) for the segments of each box that accept(box) lets through,
  /// going first into the boxes nearer to `toward`.
  template <class Accept, class Visit>
  void search(Point toward, const Accept& accept, const Visit& visit) const {
    std::array<std::size_t, 64> pending;  // The tree is balanced, so this is never full.
    std::size_t count = 0;
    pending[count++] = 0;
    while (count > 0) {
      const Node& node = nodes_[pending[--count]];
      if (!accept(node.box)) continue;
      if (node.children == 0) {
        for (std::size_t i = node.begin; i < node.end; ++i)
          visit(items_[i].index, items_[i].segment);
        continue;
      }
      const bool first_is_nearer = squared_gap(nodes_[node.children].box, around(toward)) <
                                   squared_gap(nodes_[node.children + 1].box, around(toward));
      pending[count++] = node.children + (first_is_nearer ? 1 : 0);
      pending[count++] = node.children + (first_is_nearer ? 0 : 1);
    }
  }

  /// Calls visit(index, segment) for at least the segments whose boxes are within `reach` of `box`.
  template <class Visit>
  void search_near(const Box& box, double reach, const Visit& visit) const {
    search(
        box.low, [&](const Box& other) { return squared_gap(box, other) <= reach * reach; }, visit);
  }

 private:
  struct Item {
    Segment segment;
    std::size_t index = 0;
  };

  struct Node {
    Box box;
    std::size_t begin = 0;
    std::size_t end = 0;
    std::size_t children = 0;  ///< This is the first of two adjacent nodes, or 0 in a leaf.
  };

  std::vector<Item> items_;
  std::vector<Node> nodes_;
};

}  // namespace thalweg::detail
