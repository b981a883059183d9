// Streams as links that run upstream, so that a tip grows or shrinks at the end of its array.
#pragma once

#include <cstddef>
#include <vector>

#include "geometry/point.hpp"
#include "thalweg/seepage.hpp"

namespace thalweg::seepage::detail {

using thalweg::detail::Point;
using thalweg::detail::Segment;

struct Node {
  Point place;
  double elevation = 0.0;
  double born = 0.0;
  Index id = 0;  ///< Orders the nodes of a Network, and is shared by the links that meet.
};

struct Reach {
  std::vector<Node> nodes;  ///< From its junction or outlet upstream. None if it has been removed.
  Index parent = -1;
  Index children = 0;
  bool is_stopped = false;
  bool is_dormant = false;  ///< The tip can't move again, so its expansion isn't needed.

  [[nodiscard]] bool is_tip() const { return children == 0 && !nodes.empty(); }
  [[nodiscard]] bool needs_expansion() const { return is_tip() && !is_dormant; }
  [[nodiscard]] std::size_t segments() const { return nodes.empty() ? 0 : nodes.size() - 1; }
  [[nodiscard]] Segment segment(std::size_t k) const {
    return {nodes[k].place, nodes[k + 1].place};
  }
  [[nodiscard]] Point tip() const { return nodes.back().place; }
  [[nodiscard]] Point heading() const { return unit(tip() - nodes[nodes.size() - 2].place); }
  [[nodiscard]] double length() const;
  [[nodiscard]] std::vector<Point> places() const;
};

class Reaches {
 public:
  /// Checks the arguments, drops repeated points, and clips the streams to the outline.
  Reaches(const Streams& streams, const Domain& domain);

  std::vector<Reach> all;
  Clipping clipping;
  thalweg::detail::Box bounds;  ///< This is the box around the outline.
  double resolution = 0.0;
  double period = 0.0;  ///< The width of a periodic domain, or else 0.

  Index new_id() { return next_id_++; }

  /// Takes away a reach that has no children.
  void remove(Index reach);

  /// Ages count back from `now`. `number`, if given, gets each id's node, or -1.
  [[nodiscard]] Streams streams(double now, std::vector<Index>* number = nullptr) const;

 private:
  void clip(const Domain& domain);

  bool has_elevation_;
  Index next_id_;
};

/// The edges that streams can't pass. In a periodic domain the sides are moved far apart.
std::vector<Segment> walls_of(const Domain& domain);

/// The node a share `t` of the way from `a` to `b`.
inline Node between(const Node& a, const Node& b, double t, Index id) {
  return {Segment{a.place, b.place}.at(t), a.elevation + t * (b.elevation - a.elevation),
          a.born + t * (b.born - a.born), id};
}

}  // namespace thalweg::seepage::detail
