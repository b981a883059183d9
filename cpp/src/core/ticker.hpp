// A Ticker polls a Progress callback by the work done, so that a loop need not read a clock.
#pragma once

#include <cstddef>
#include <functional>
#include <utility>

#include "core/parallel.hpp"
#include "thalweg/core.hpp"

namespace thalweg::detail {

class Ticker {
 public:
  explicit Ticker(Progress progress = {}) : progress_(std::move(progress)) {}

  /// Counts `work`, in units of roughly ten nanoseconds. Throws Cancelled if the callback says so.
  void tick(std::size_t work) {
    work_ += work;
    if (work_ >= work_between_polls) poll();
  }

  void set_fraction(double fraction) { fraction_ = fraction; }

  /// Runs tasks in parallel, each with a Ticker that passes on a cancellation. If `is_threaded` is
  /// false they run in turn, which suits work that is shorter than the start of a thread.
  void parallel_for(std::size_t count, const std::function<void(std::size_t, Ticker&)>& task,
                    bool is_threaded = true) {
    if (!is_threaded || count <= 1) {
      for (std::size_t index = 0; index < count; ++index) task(index, *this);
      return;
    }
    const Progress report = [this](double) { return !progress_ || progress_(fraction_); };
    detail::parallel_for(count, report, [&](std::size_t index, const Progress& shared) {
      Ticker ticker(shared);
      task(index, ticker);
    });
  }

  void finish() {
    fraction_ = 1.0;
    poll();
  }

 private:
  static constexpr std::size_t work_between_polls = 200'000;

  void poll() {
    work_ = 0;
    if (progress_ && !progress_(fraction_)) throw Cancelled();
  }

  Progress progress_;
  double fraction_ = 0.0;
  std::size_t work_ = 0;
};

}  // namespace thalweg::detail
