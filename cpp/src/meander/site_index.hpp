// Finds the sites, such as bridges and towns, that a channel touches.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "geometry/point.hpp"
#include "geometry/segment_index.hpp"
#include "thalweg/floodplain.hpp"

namespace thalweg::detail {

class SiteIndex {
 public:
  /// Throws unless each site has points, and all are finite.
  explicit SiteIndex(const std::vector<meander::Site>& sites);

  /// Calls visit(site) for each area that holds `point`. An area can hold a whole channel without
  /// any of its edges being touched.
  template <class Visit>
  void search_around(Point point, const Visit& visit) const {
    for (const auto& [site, outline] : areas_) {
      if (outline.encloses(point)) visit(site);
    }
  }

  /// Calls visit(site) at least once for each site with a point or an edge between the banks.
  template <class Visit>
  void search_channel(const Polyline& line, std::span<const double> widths, double width,
                      const Visit& visit) const {
    if (!edges_) return;
    for (std::size_t i = 0; i + 1 < line.size(); ++i) {
      const Segment reach = segment(line, i);
      const double half = widths.empty() ? 0.5 * width : 0.25 * (widths[i] + widths[i + 1]);
      edges_->search_near(around(reach), half, [&](std::size_t k, const Segment& edge) {
        if (squared_gap(around(reach), around(edge)) <= half * half &&
            closest_approach(reach, edge).squared_gap <= half * half)
          visit(site_of_edge_[k]);
      });
    }
  }

 private:
  struct Area {
    std::size_t site;
    SegmentIndex outline;
  };

  std::optional<SegmentIndex> edges_;  ///< A point is held as an edge without length.
  std::vector<std::size_t> site_of_edge_;
  std::vector<Area> areas_;
};

}  // namespace thalweg::detail
