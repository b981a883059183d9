// Streams are held as links that run upstream, so that a tip grows or shrinks at the end of its
// array.
#pragma once

#include <cstddef>
#include <vector>

#include "geometry/point.hpp"
#include "thalweg/seepage.hpp"

namespace thalweg::seepage::detail {

using thalweg::detail::Point;
using thalweg::detail::Segment;

struct Node {
  Point position;
  double elevation = 0.0;
  double birth_time = 0.0;

  /// The id orders the nodes of a Network. Links that meet have the same id at their junction.
  Index id = 0;
};

struct Reach {
  /// The nodes run upstream from the junction or outlet. A reach that was removed has none.
  std::vector<Node> nodes;
  Index parent = -1;
  Index children = 0;
  bool is_stopped = false;
  bool is_dormant = false;  ///< The tip can't move again, so its expansion isn't needed.

  [[nodiscard]] bool is_tip() const { return children == 0 && !nodes.empty(); }
  [[nodiscard]] bool needs_expansion() const { return is_tip() && !is_dormant; }
  [[nodiscard]] std::size_t segments() const { return nodes.empty() ? 0 : nodes.size() - 1; }
  [[nodiscard]] Segment segment(std::size_t k) const {
    return {nodes[k].position, nodes[k + 1].position};
  }
  [[nodiscard]] Point tip() const { return nodes.back().position; }
  [[nodiscard]] Point heading() const { return unit(tip() - nodes[nodes.size() - 2].position); }
  [[nodiscard]] double length() const;
  [[nodiscard]] std::vector<Point> positions() const;
};

class Reaches {
 public:
  /// Checks the arguments, drops repeated points, and clips the streams to the outline.
  Reaches(const Streams& streams, const Domain& domain);

  std::vector<Reach> all;
  Clipping clipping;
  thalweg::detail::Box bounds;  ///< This is the box around the outline.
  double resolution = 0.0;
  double period = 0.0;  ///< This is the width of a periodic domain, or else 0.

  Index new_id() { return next_id_++; }

  /// Removes a reach that has no children.
  void remove(Index reach);

  /// Returns the network, with ages counted back from `now`. If `number` is given, it receives the
  /// node number of each id, or -1.
  [[nodiscard]] Streams streams(double now, std::vector<Index>* number = nullptr) const;

 private:
  void clip(const Domain& domain);

  bool has_elevation_;
  Index next_id_;
};

/// Returns the edges that streams can't pass. In a periodic domain the sides are moved far apart.
std::vector<Segment> barrier_edges(const Domain& domain);

/// Interpolates a node at the fraction `t` of the distance from `a` to `b`.
inline Node between(const Node& a, const Node& b, double t, Index id) {
  return {Segment{a.position, b.position}.at(t), a.elevation + t * (b.elevation - a.elevation),
          a.birth_time + t * (b.birth_time - a.birth_time), id};
}

}  // namespace thalweg::seepage::detail
