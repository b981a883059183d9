// Grows the drainage network of the paper's section 3, from a trunk to its last tributary.
#pragma once

#include <array>
#include <vector>

#include "core/ticker.hpp"
#include "geometry/point.hpp"
#include "thalweg/terrain.hpp"

namespace thalweg::detail {

using Chain = std::vector<Point>;

/// A link with its two drainage polygons. All its chains run upstream, and side 0 is on the left
/// when one looks upstream.
struct GrowingLink {
  /// The path of an exterior link continues past the source, as a divide, to the edge of its
  /// polygons.
  Chain path;
  double channel_fraction = 1.0;  ///< This fraction of the path's last segment is channel.

  /// Each divide runs from the path's first point to its last, and with the path it bounds one
  /// drainage polygon.
  std::array<Chain, 2> divides;

  Index receiver = -1;
  std::array<Index, 2> donors{-1, -1};  ///< The donors are the upstream link and the tributary.
  Index magnitude = 1;

  double from = 0.0;  ///< The link spans `from` to `to`, as fractions of its stream's length.
  double to = 1.0;
  int outer_side = -1;  ///< The link's stream joins another on this side. The trunk has -1.
  /// The stream's next tributary downstream joins on this side, if it has one.
  int downstream_side = -1;
  bool is_given = false;  ///< The user drew the link, so no junction may displace it.

  [[nodiscard]] Chain channel() const;
  [[nodiscard]] double area(int side) const;
};

inline double sign_of_side(int side) { return side == 0 ? 1.0 : -1.0; }

struct RayHit {
  std::size_t edge = 0;
  Point point;
  double distance = std::numeric_limits<double>::infinity();
};

/// Tells whether a segment crosses any segment of a chain.
bool crosses(const Segment& line, const Chain& chain);

/// Finds where a ray first meets a chain, ignoring the edge `skip`.
RayHit cast_ray(Point from, Point direction, const Chain& chain, std::size_t skip = SIZE_MAX);

/// Returns the outline anticlockwise. It must have an area, and must not cross or touch itself.
Chain simple_ring(const Polyline& outline);

/// Returns the trunk as a link with its two drainage polygons.
GrowingLink first_link(const Chain& ring, const Polyline& trunk);

/// Splits links until the basin has the drainage density that `growth` asks for.
std::vector<GrowingLink> add_tributaries(GrowingLink trunk, const terrain::GrowthOptions& growth,
                                         const terrain::Options& options, Ticker& ticker);

/// Returns the links as a network, each curved so that its ends meet the entrance angles of the
/// final magnitudes. Links without the clearance to bend are counted in `straight`.
Network bend_links(const std::vector<GrowingLink>& links, const Chain& ring,
                   const terrain::Options& options, std::size_t& straight, Ticker& ticker);

}  // namespace thalweg::detail
