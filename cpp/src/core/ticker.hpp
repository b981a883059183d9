// Polls a Progress callback by work done, so that a loop need not read a clock.
#pragma once

#include <cstddef>
#include <utility>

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
