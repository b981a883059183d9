#include "drainage/relax_segment_grid.hpp"

#include <algorithm>
#include <bit>

namespace thalweg::drainage::migration {

SegmentGrid::SegmentGrid(const Box& bounds, double min_cell, std::size_t count)
    : origin_(bounds.low),
      scale_(1.0 / std::max({min_cell, 0x1p-22 * norm(bounds.high - bounds.low), 1e-300})),
      columns_(static_cast<std::size_t>(scale_ * (bounds.high.x - bounds.low.x) + 1.0) | 1U),
      bin_mask_(std::bit_ceil(count / 4 + 1) - 1) {
  boxes_.reserve(count + count / 8);
  buckets_.reserve(bin_mask_ + 1 + count / 16);
  buckets_.resize(bin_mask_ + 1);
}

std::array<int, 4> SegmentGrid::cells_of(const ScaledBox& box) {
  return {static_cast<int>(box.left), static_cast<int>(box.bottom), static_cast<int>(box.right),
          static_cast<int>(box.top)};
}

/// Cells are numbered row by row and share the bins cyclically, so empty ground costs no memory.
template <class Visit>
void SegmentGrid::for_bins(const ScaledBox& box, const Visit& visit) const {
  const auto [left, bottom, right, top] = cells_of(box);
  // One loop over the cells has fewer mispredicted branches than two.
  for (int row = bottom, column = left; row <= top;) {
    visit((static_cast<std::size_t>(row) * columns_ + static_cast<std::size_t>(column)) &
          bin_mask_);
    const int ends_row = static_cast<int>(column == right);
    row += ends_row;
    column += 1 - ends_row * (right - left + 1);
  }
}

void SegmentGrid::add_to_bin(std::size_t bin, Index segment) {
  if (buckets_[bin].count == Bucket::capacity) {
    const Bucket full = buckets_[bin];
    buckets_[bin] = {.next = static_cast<Index>(buckets_.size())};
    buckets_.push_back(full);
  }
  Bucket& first = buckets_[bin];
  first.segments[first.count++] = segment;
}

void SegmentGrid::take_from_bin(std::size_t bin, Index segment) {
  Bucket& first = buckets_[bin];
  if (first.count == 0) first = buckets_[first.next];
  for (Bucket* bucket = &first;; bucket = &buckets_[bucket->next]) {
    for (Index k = 0; k < bucket->count; ++k) {
      if (bucket->segments[k] != segment) continue;
      bucket->segments[k] = first.segments[--first.count];
      return;
    }
  }
}

void SegmentGrid::update(Index segment, const Box& box) {
  if (segment >= std::ssize(boxes_)) boxes_.resize(segment + 1);
  const Point low = scale_ * (box.low - origin_);
  const Point high = scale_ * (box.high - origin_);
  const ScaledBox scaled{static_cast<float>(low.x), static_cast<float>(low.y),
                         static_cast<float>(high.x), static_cast<float>(high.y)};
  if (cells_of(scaled) != cells_of(boxes_[segment])) {
    erase(segment);
    for_bins(scaled, [&](std::size_t bin) { add_to_bin(bin, segment); });
  }
  boxes_[segment] = scaled;
}

void SegmentGrid::erase(Index segment) {
  for_bins(boxes_[segment], [&](std::size_t bin) { take_from_bin(bin, segment); });
  boxes_[segment] = {};
}

std::span<Index> SegmentGrid::neighbours(Index segment) {
  const ScaledBox box = boxes_[segment];
  std::size_t count = 0;
  const auto search = [&](const Bucket& bucket) {
    if (found_.size() < count + Bucket::capacity) found_.resize(2 * count + Bucket::capacity);
    // A branch on whether two boxes meet would be unpredictable, so the test only moves the end of
    // the list.
    for (const Index other : std::span(bucket.segments.data(), bucket.count)) {
      const ScaledBox& other_box = boxes_[other];
      const float x_gap = std::max(box.left - other_box.right, other_box.left - box.right);
      const float y_gap = std::max(box.bottom - other_box.top, other_box.bottom - box.top);
      found_[count] = other;
      count += static_cast<std::size_t>(std::max(x_gap, y_gap) <= 0.0F);
    }
    return bucket.next;
  };
  for_bins(box, [&](std::size_t bin) {
    for (auto next = static_cast<Index>(bin); next >= 0;) next = search(buckets_[next]);
  });
  return {found_.data(), count};
}

}  // namespace thalweg::drainage::migration
