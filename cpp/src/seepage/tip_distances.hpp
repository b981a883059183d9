// The distance from a point to the nearest tip sets how finely the geometry is resolved there.
#pragma once

#include <cmath>
#include <optional>
#include <vector>

#include "geometry/segment_index.hpp"
#include "seepage/reaches.hpp"

namespace thalweg::seepage::detail {

class TipDistances {
 public:
  explicit TipDistances(const Reaches& reaches) : period_(reaches.period) {
    std::vector<Segment> tips;
    for (const Reach& reach : reaches.all) {
      if (!reach.needs_expansion()) continue;
      const int copies = period_ > 0.0 ? 1 : 0;
      for (int periods = -copies; periods <= copies; ++periods) {
        const Point tip = wrapped(reach.tip()) + Point{periods * period_, 0.0};
        tips.push_back({tip, tip});
      }
    }
    if (!tips.empty()) index_.emplace(tips);
  }

  /// Returns zero if there are no tips, so that all detail is resolved.
  [[nodiscard]] double at(Point p) const {
    return index_ ? std::sqrt(index_->nearest(wrapped(p)).squared_distance) : 0.0;
  }

 private:
  [[nodiscard]] Point wrapped(Point p) const {
    return period_ > 0.0 ? Point{p.x - period_ * std::floor(p.x / period_), p.y} : p;
  }

  double period_;
  std::optional<thalweg::detail::SegmentIndex> index_;
};

}  // namespace thalweg::seepage::detail
