// This is the union-find structure, with path halving.
#pragma once

#include <cstddef>
#include <cstdint>
#include <numeric>
#include <vector>

namespace thalweg::detail {

class DisjointSets {
 public:
  explicit DisjointSets(std::size_t count) : parent_(count) {
    std::iota(parent_.begin(), parent_.end(), 0);
  }

  /// Returns the representative of the set that holds `i`.
  std::int32_t find(std::int32_t i) {
    while (parent_[i] != i) i = parent_[i] = parent_[parent_[i]];
    return i;
  }

  /// Merges two sets. The set of `into` keeps its representative.
  void join(std::int32_t from, std::int32_t into) { parent_[find(from)] = find(into); }

 private:
  std::vector<std::int32_t> parent_;
};

}  // namespace thalweg::detail
