#include "geometry/box_grid.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace thalweg::detail {

void BoxGrid::build(std::vector<Box> boxes, double min_cell_size) {
  boxes_ = std::move(boxes);
  double squared_diagonals = 0.0;
  double squared_magnitude = 0.0;
  for (const Box& box : boxes_) {
    squared_diagonals += squared(box.high - box.low);
    squared_magnitude = greater(squared_magnitude, greater(squared(box.low), squared(box.high)));
  }
  const auto count = static_cast<double>(boxes_.size() + 1);
  // A cell is as large as the root-mean-square diagonal, and large enough for cell_of's range.
  scale_ = 1.0 / greater(greater(min_cell_size, std::sqrt(squared_diagonals / count)),
                         0x1p-38 * std::sqrt(squared_magnitude));
  side_ = 32;
  while (static_cast<double>(side_ * side_) < count) side_ *= 2;

  huge_.clear();
  first_.assign(side_ * side_ + 2, 0);
  for (const Box& box : boxes_) {
    if (!is_huge(box)) for_cells(box, [&](auto, auto, std::size_t bin) { ++first_[bin + 2]; });
  }
  std::partial_sum(first_.begin(), first_.end(), first_.begin());
  entries_.resize(first_.back());
  for (std::uint32_t k = 0; k < boxes_.size(); ++k) {
    if (is_huge(boxes_[k])) {
      huge_.push_back(k);
    } else {
      for_cells(boxes_[k], [&](auto, auto, std::size_t bin) { entries_[first_[bin + 1]++] = k; });
    }
  }
}

BoxGrid grid_of(const std::vector<Segment>& segments) {
  std::vector<Box> boxes(segments.size());
  std::ranges::transform(segments, boxes.begin(), [](const Segment& s) { return around(s); });
  BoxGrid grid;
  grid.build(std::move(boxes), 1e-30);
  return grid;
}

}  // namespace thalweg::detail
