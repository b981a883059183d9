// A spatial hash bins boxes on a square grid. It is built far faster than a tree, which suits
// shapes that keep moving.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "geometry/point.hpp"

namespace thalweg::detail {

class BoxGrid {
 public:
  /// Cells are about as large as the boxes, but at least `min_cell_size`, which must be positive.
  void build(std::vector<Box> boxes, double min_cell_size);

  [[nodiscard]] const std::vector<Box>& boxes() const { return boxes_; }

  /// Calls visit(index) once for each box that meets `query`.
  template <class Visit>
  void search(const Box& query, const Visit& visit) const {
    const auto meets = [&](const Box& box) {
      return box.low.x <= query.high.x && query.low.x <= box.high.x && box.low.y <= query.high.y &&
             query.low.y <= box.high.y;
    };
    if (is_huge(query)) {
      for (std::size_t k = 0; k < boxes_.size(); ++k) {
        if (meets(boxes_[k])) visit(k);
      }
      return;
    }
    for (const std::uint32_t k : huge_) {
      if (meets(boxes_[k])) visit(k);
    }
    for_cells(query, [&](std::int64_t column, std::int64_t row, std::size_t bin) {
      for (std::size_t entry = first_[bin]; entry < first_[bin + 1]; ++entry) {
        const Box& box = boxes_[entries_[entry]];
        // Two boxes may overlap in several cells, and only the first of those reports them.
        if (meets(box) && cell_of(greater(box.low.x, query.low.x)) == column &&
            cell_of(greater(box.low.y, query.low.y)) == row) {
          visit(entries_[entry]);
        }
      }
    });
  }

 private:
  [[nodiscard]] std::int64_t cell_of(double position) const {
    return static_cast<std::int64_t>(position * scale_ + 0x1p40);
  }

  [[nodiscard]] std::size_t wrapped(std::int64_t cell) const {
    return static_cast<std::size_t>(cell) & (side_ - 1);
  }

  /// A box that would wrap around the bins is kept in a separate list.
  [[nodiscard]] bool is_huge(const Box& box) const {
    const Point size = box.high - box.low;
    return greater(size.x, size.y) * scale_ + 2.0 > static_cast<double>(side_);
  }

  /// Calls visit(column, row, bin) for each cell under a box. The bins repeat across the plane, so
  /// that distant boxes cost no memory.
  template <class Visit>
  void for_cells(const Box& box, const Visit& visit) const {
    const std::int64_t left = cell_of(box.low.x);
    const std::int64_t right = cell_of(box.high.x);
    for (std::int64_t row = cell_of(box.low.y), top = cell_of(box.high.y); row <= top; ++row) {
      for (std::int64_t column = left; column <= right; ++column) {
        visit(column, row, wrapped(row) * side_ + wrapped(column));
      }
    }
  }

  std::vector<Box> boxes_;
  double scale_ = 1.0;
  std::size_t side_ = 1;
  std::vector<std::uint32_t> first_;
  std::vector<std::uint32_t> entries_;
  std::vector<std::uint32_t> huge_;
};

/// Builds a grid of the segments' bounding boxes.
BoxGrid grid_of(const std::vector<Segment>& segments);

}  // namespace thalweg::detail
