// A lazy value is made on first use and is then shared by all threads.
#pragma once

#include <atomic>
#include <memory>

namespace thalweg::detail {

/// This takes no lock, since a forked process could inherit one that another thread held. Threads
/// that arrive together each make the value, and one copy is kept.
template <class T>
class Lazy {
 public:
  Lazy() = default;
  Lazy(const Lazy&) = delete;
  Lazy& operator=(const Lazy&) = delete;

  template <class Make>
  const T& get(const Make& make) {
    const T* known = value_.load(std::memory_order_acquire);
    if (known != nullptr) return *known;
    auto made = std::make_unique<const T>(make());
    // It is never freed, since other threads may still be running when the process ends.
    return value_.compare_exchange_strong(known, made.get()) ? *made.release() : *known;
  }

 private:
  std::atomic<const T*> value_ = nullptr;
};

}  // namespace thalweg::detail
