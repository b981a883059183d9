// Resistant valley walls. A node that has moved into a wall is put back on the nearest point of it,
// which takes away the motion into the wall and leaves the motion along it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "geometry/point.hpp"
#include "geometry/segment_index.hpp"
#include "thalweg/meander.hpp"

namespace thalweg::detail {

class Valley {
 public:
  /// A valley given by its width is centred on `axis`.
  Valley(const meander::Options& options, const Segment& axis);

  /// Throws if any point of `line` is more than `tolerance` beyond the walls.
  void require_inside(const Polyline& line, double tolerance) const;

  void confine(Polyline& line) const;

 private:
  static constexpr std::size_t grid_size = 128;

  [[nodiscard]] Point confined(Point p) const;
  [[nodiscard]] bool surely_inside(Point p) const;

  Point origin_;
  Point across_;
  double half_width_ = 0.0;

  std::optional<SegmentIndex> walls_;
  /// This marks the cells of a coarse grid that are wholly inside the polygon, which spares most
  /// nodes a point-in-polygon test.
  std::vector<std::uint8_t> interior_cells_;
  double cell_size_ = 0.0;
};

}  // namespace thalweg::detail
