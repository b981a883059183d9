#include "meander/site_index.hpp"

#include "core/check.hpp"
#include "geometry/polyline.hpp"

namespace thalweg::detail {

SiteIndex::SiteIndex(const std::vector<meander::Site>& sites) {
  std::vector<Segment> edges;
  for (std::size_t site = 0; site < sites.size(); ++site) {
    if (sites[site].parts.empty()) fail("a site has no points");
    std::vector<Segment> outline;
    for (const Polyline& part : sites[site].parts) {
      require_points("a site", part);
      if (part.size() == 0) fail("a part of a site has no points");
      if (part.size() == 1) edges.push_back({at(part, 0), at(part, 0)});
      const bool is_ring = part.size() > 3 && at(part, 0) == last(part);
      for (std::size_t i = 0; i + 1 < part.size(); ++i) {
        edges.push_back(segment(part, i));
        if (is_ring) outline.push_back(edges.back());
      }
    }
    site_of_edge_.resize(edges.size(), site);
    if (!outline.empty()) areas_.push_back({site, SegmentIndex(outline)});
  }
  if (!edges.empty()) edges_.emplace(edges);
}

}  // namespace thalweg::detail
