// These parallel loops work on batches of items, and their results don't depend on the number of
// threads.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <vector>

#include "core/ticker.hpp"
#include "thalweg/core.hpp"

namespace thalweg::detail {

inline std::size_t batch_count(std::size_t items, std::size_t batch_size) {
  return (items + batch_size - 1) / batch_size;
}

/// Calls task(begin, end) for each run of `batch_size` items. A batch must be short enough for
/// Ctrl-C to wait for it.
template <class Task>
void for_batches(std::size_t items, std::size_t batch_size, Ticker& ticker, const Task& task) {
  ticker.parallel_for(batch_count(items, batch_size), [&](std::size_t batch, Ticker&) {
    task(batch * batch_size, std::min((batch + 1) * batch_size, items));
  });
}

/// Sorts item numbers into bins, in parallel. An item may be in several bins.
class Bins {
 public:
  /// Calls assign(item, add) for each item, where add(bin) puts the item in that bin.
  template <class Assign>
  Bins(std::size_t items, std::size_t bins, Ticker& ticker, const Assign& assign)
      : batches_(std::min<std::size_t>(batch_count(items, 16'384), 32)) {
    ticker.parallel_for(batches_.size(), [&](std::size_t batch, Ticker& task_ticker) {
      std::vector<std::vector<Index>> lists(bins);
      const std::size_t end = (batch + 1) * items / batches_.size();
      for (std::size_t item = batch * items / batches_.size(); item < end; ++item) {
        assign(item, [&](std::size_t bin) { lists[bin].push_back(static_cast<Index>(item)); });
        task_ticker.tick(1);
      }
      batches_[batch] = std::move(lists);
    });
  }

  [[nodiscard]] std::size_t size(std::size_t bin) const {
    std::size_t count = 0;
    for (const auto& lists : batches_) count += lists[bin].size();
    return count;
  }

  /// Calls visit(item) for the items of a bin, in rising order.
  template <class Visit>
  void for_each(std::size_t bin, const Visit& visit) const {
    for (const auto& lists : batches_) {
      for (const Index item : lists[bin]) visit(item);
    }
  }

 private:
  std::vector<std::vector<std::vector<Index>>> batches_;
};

/// Sorts in nearly linear time. bucket_of(item) must be less than `buckets`, must not decrease as
/// the items increase, and should spread the items evenly.
template <class T, class BucketOf>
void bucket_sort(std::vector<T>& items, std::size_t buckets, Ticker& ticker,
                 const BucketOf& bucket_of) {
  std::vector<Index> start(buckets + 2);
  for (const T& item : items) ++start[bucket_of(item) + 2];
  std::partial_sum(start.begin(), start.end(), start.begin());
  std::vector<T> sorted(items.size());
  for (const T& item : items) sorted[start[bucket_of(item) + 1]++] = item;
  const std::size_t tasks = batch_count(items.size(), 8192);
  ticker.parallel_for(tasks, [&](std::size_t task, Ticker&) {
    for (std::size_t k = task * buckets / tasks; k < (task + 1) * buckets / tasks; ++k)
      std::sort(sorted.begin() + start[k], sorted.begin() + start[k + 1]);
  });
  items = std::move(sorted);
}

}  // namespace thalweg::detail
