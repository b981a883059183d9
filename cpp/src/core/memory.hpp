// These helpers allocate large arrays, whose page faults and cache misses can cost more than the
// work done on them.
#pragma once

#include <cstddef>
#include <memory>
#include <string_view>
#include <vector>

namespace thalweg::detail {

/// Asks the system to back untouched memory with huge pages, where it has them.
void prefer_huge_pages(void* begin, std::size_t bytes);

/// Returns an empty vector with a capacity of `count`, on huge pages if possible.
template <class T>
std::vector<T> large_reserved_vector(std::size_t count) {
  std::vector<T> values;
  values.reserve(count);
  prefer_huge_pages(values.data(), count * sizeof(T));
  return values;
}

/// Returns `count` copies of `value`, on huge pages if possible.
template <class T>
std::vector<T> large_vector(std::size_t count, T value = {}) {
  std::vector<T> values = large_reserved_vector<T>(count);
  values.resize(count, value);
  return values;
}

/// This allocator asks for huge pages, and leaves new values uninitialised unless one is given.
template <class T>
struct LargeAllocator {
  using value_type = T;  // NOLINT(readability-identifier-naming): the standard fixes this name.

  LargeAllocator() = default;
  template <class U>
  explicit LargeAllocator(const LargeAllocator<U>& /*other*/) {}

  T* allocate(std::size_t count) {
    T* const values = std::allocator<T>().allocate(count);
    prefer_huge_pages(values, count * sizeof(T));
    return values;
  }
  void deallocate(T* values, std::size_t count) { std::allocator<T>().deallocate(values, count); }
  void construct(T* value) { ::new (static_cast<void*>(value)) T; }

  friend bool operator==(LargeAllocator /*a*/, LargeAllocator /*b*/) { return true; }
};

/// Threads can fill the parts of such a vector, and so share the cost of its page faults.
template <class T>
using UninitialisedVector = std::vector<T, LargeAllocator<T>>;

/// These values aren't initialised, so that the thread that fills a page is the first to touch it.
template <class T>
class Uninitialised {
 public:
  explicit Uninitialised(std::size_t size) : values_(new T[size]) {
    prefer_huge_pages(values_.get(), size * sizeof(T));
  }

  [[nodiscard]] T* data() const { return values_.get(); }
  T& operator[](std::size_t index) const { return values_[index]; }

 private:
  std::unique_ptr<T[]> values_;  // NOLINT(modernize-avoid-c-arrays)
};

/// A buffer holds uninitialised doubles that are aligned for vector instructions.
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(std::size_t size);

  [[nodiscard]] double* data() const { return values_; }
  [[nodiscard]] std::size_t size() const { return size_; }

 private:
  std::unique_ptr<double[]> storage_;  // NOLINT(modernize-avoid-c-arrays)
  double* values_ = nullptr;           ///< It is aligned to a cache line.
  std::size_t size_ = 0;
};

/// Returns the bytes that this process can still allocate: the least of the free memory, and of
/// what its control group and its resource limits leave.
double available_memory();

/// Throws if a mesh or its solve needs more bytes than are available.
void require_memory(std::string_view work, double bytes);

inline void prefetch([[maybe_unused]] const void* address) {
#ifdef __GNUC__
  __builtin_prefetch(address);
#endif
}

}  // namespace thalweg::detail
