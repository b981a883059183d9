// Large arrays, whose page faults and cache misses can cost more than the work done on them.
#pragma once

#include <cstddef>
#include <vector>

namespace thalweg::detail {

/// Asks the system to back untouched memory with huge pages, where it has them.
void prefer_huge_pages(void* begin, std::size_t bytes);

/// An empty vector with room for `count` values.
template <class T>
std::vector<T> large_room(std::size_t count) {
  std::vector<T> values;
  values.reserve(count);
  prefer_huge_pages(values.data(), count * sizeof(T));
  return values;
}

template <class T>
std::vector<T> large_vector(std::size_t count, T value = {}) {
  std::vector<T> values = large_room<T>(count);
  values.resize(count, value);
  return values;
}

inline void prefetch([[maybe_unused]] const void* address) {
#ifdef __GNUC__
  __builtin_prefetch(address);
#endif
}

}  // namespace thalweg::detail
