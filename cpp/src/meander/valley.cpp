#include "meander/valley.hpp"

#include <algorithm>
#include <string>

#include "core/check.hpp"

namespace thalweg::detail {

Valley::Valley(const meander::Options& options, const Segment& axis)
    : origin_(axis.from),
      across_(left_of(unit(axis.to - axis.from))),
      half_width_(options.valley_width.value_or(0.0) / 2.0) {
  if (options.valley.rings.empty()) return;
  const SegmentIndex& walls = walls_.emplace(edges_of(options.valley));
  const Point size = walls.bounds().high - walls.bounds().low;
  origin_ = walls.bounds().low;
  cell_size_ = std::max(size.x, size.y) / grid_size;
  if (std::min(size.x, size.y) <= 0.0) fail("the valley polygon has no area");
  interior_cells_.reserve(grid_size * grid_size);
  for (std::size_t row = 0; row < grid_size; ++row) {
    for (std::size_t column = 0; column < grid_size; ++column) {
      const Point centre = origin_ + cell_size_ * Point{static_cast<double>(column) + 0.5,
                                                        static_cast<double>(row) + 0.5};
      const bool is_interior = walls.encloses(centre) && walls.nearest(centre).squared_distance >
                                                             0.51 * cell_size_ * cell_size_;
      interior_cells_.push_back(is_interior ? 1 : 0);
    }
  }
}

bool Valley::surely_inside(Point p) const {
  const Point cell = (1.0 / cell_size_) * (p - origin_);
  const bool on_grid = cell.x >= 0.0 && cell.x < grid_size && cell.y >= 0.0 && cell.y < grid_size;
  return on_grid && interior_cells_[static_cast<std::size_t>(cell.y) * grid_size +
                                    static_cast<std::size_t>(cell.x)] != 0;
}

Point Valley::confined(Point p) const {
  if (walls_) return surely_inside(p) || walls_->encloses(p) ? p : walls_->nearest(p).point;
  const double offset = dot(p - origin_, across_);
  return p + (std::clamp(offset, -half_width_, half_width_) - offset) * across_;
}

void Valley::require_inside(const Polyline& line, double tolerance) const {
  if (!walls_ && half_width_ == 0.0) return;
  double furthest = 0.0;
  Point worst;
  for (std::size_t i = 0; i < line.size(); ++i) {
    const double distance = norm(confined(at(line, i)) - at(line, i));
    if (distance > furthest) {
      furthest = distance;
      worst = at(line, i);
    }
  }
  if (furthest <= tolerance) return;
  fail("the channel starts " + show(furthest) + " m outside the valley, near (" + show(worst.x) +
       ", " + show(worst.y) + "): " +
       (walls_ ? "enlarge the polygon or trim the line"
               : "it needs a valley " + show(2.0 * (half_width_ + furthest)) +
                     " m wide, or a polygon"));
}

void Valley::confine(Polyline& line) const {
  if (!walls_ && half_width_ == 0.0) return;
  for (std::size_t i = 0; i < line.size(); ++i) put(line, i, confined(at(line, i)));
}

}  // namespace thalweg::detail
