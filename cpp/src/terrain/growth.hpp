// The drainage network of section 3, from a trunk to its last tributary.
#pragma once

#include <array>
#include <vector>

#include "core/ticker.hpp"
#include "geometry/point.hpp"
#include "thalweg/terrain.hpp"

namespace thalweg::detail {

using Chain = std::vector<Point>;

/// Everything here runs upstream. Side 0 is on the left of one who looks that way.
struct GrowingLink {
  /// An exterior link's goes on past the source, as a divide, to the edge of its polygons.
  Chain path;
  double reach = 1.0;  ///< The share of the last segment that is channel.

  /// From the path's first point to its last. With the path, each bounds a drainage polygon.
  std::array<Chain, 2> rims;

  Index below = -1;
  std::array<Index, 2> above{-1, -1};  ///< The upstream link and the tributary.
  Index magnitude = 1;

  double from = 0.0;  ///< Its ends, as shares of its stream's length.
  double to = 1.0;
  int outer_side = -1;    ///< The side on which its stream joins another, unless it is the trunk.
  int side_below = -1;    ///< That of the stream's next tributary downstream, if there is one.
  bool is_given = false;  ///< The user drew it, so that no junction may pull it aside.

  [[nodiscard]] Chain channel() const;
  [[nodiscard]] double area(int side) const;
};

inline double sign_of_side(int side) { return side == 0 ? 1.0 : -1.0; }

struct Hit {
  std::size_t edge = 0;
  Point point;
  double distance = std::numeric_limits<double>::infinity();
};

/// Whether a segment crosses any of those of a chain.
bool crosses(const Segment& line, const Chain& chain);

/// Where a ray first meets a chain, apart from the edge `skip`.
Hit cast_ray(Point from, Point direction, const Chain& chain, std::size_t skip = SIZE_MAX);

/// Requires a ring with an area, that doesn't cross or touch itself. Returns it anticlockwise.
Chain simple_ring(const Polyline& outline);

/// The trunk with its two polygons.
GrowingLink first_link(const Chain& ring, const Polyline& trunk);

std::vector<GrowingLink> add_tributaries(GrowingLink trunk, const terrain::GrowthOptions& growth,
                                         const terrain::Options& options, Ticker& ticker);

/// The links as a network, each curved so that its ends meet the entrance angles of the final
/// magnitudes. Counts in `straight` those that have no room to.
Network bend_links(const std::vector<GrowingLink>& links, const Chain& ring,
                   const terrain::Options& options, std::size_t& straight, Ticker& ticker);

}  // namespace thalweg::detail
