// An arena packs many small arrays onto huge pages, which take fewer page faults and stream faster.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <mutex>
#include <span>
#include <type_traits>
#include <vector>

#include "core/memory.hpp"

namespace thalweg::detail {

/// Any thread may take arrays, and all are freed with the arena.
class Arena {
 public:
  /// Memory comes from the system in blocks of this size, or in a larger one for a larger array.
  explicit Arena(std::size_t bytes_per_block) : block_size_(bytes_per_block / sizeof(double)) {}

  /// Returns an array of `count` zeros.
  template <class T>
  std::span<T> take(std::size_t count) {
    static_assert(std::is_trivially_destructible_v<T> && alignof(T) <= alignof(double));
    T* const values = static_cast<T*>(reserve((count * sizeof(T) + 63) / 64 * 8));
    std::uninitialized_value_construct_n(values, count);
    return {values, count};
  }

 private:
  void* reserve(std::size_t doubles) {
    const std::scoped_lock lock(mutex_);
    if (blocks_.empty() || used_ + doubles > blocks_.back().size()) {
      blocks_.emplace_back(std::max(doubles, block_size_));
      used_ = 0;
    }
    used_ += doubles;
    return blocks_.back().data() + (used_ - doubles);
  }

  std::size_t block_size_;
  std::mutex mutex_;
  std::vector<Buffer> blocks_;
  std::size_t used_ = 0;
};

}  // namespace thalweg::detail
