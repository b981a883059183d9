#include "core/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <charconv>
#include <chrono>
#include <condition_variable>
#include <cstdlib>
#include <exception>
#include <mutex>
#include <string>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

#ifdef __linux__
#include <sched.h>
#endif

#include "core/check.hpp"

namespace thalweg::detail {
namespace {

thread_local bool inside_task = false;

std::size_t available_cores() {
#ifdef __linux__
  // A cluster's scheduler grants cores through the affinity mask.
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof(cores), &cores) == 0) {
    return static_cast<std::size_t>(CPU_COUNT(&cores));
  }
#endif
  return std::max(1U, std::thread::hardware_concurrency());
}

/// Hands out task numbers to threads, and keeps the exception of the lowest number.
class TaskQueue {
 public:
  TaskQueue(std::size_t count, const std::function<void(std::size_t)>& task)
      : count_(count), task_(&task), failed_index_(count) {}

  void drain() {
    inside_task = true;
    for (std::size_t index = next_++; index < count_; index = next_++) {
      try {
        (*task_)(index);
      } catch (...) {
        next_ = count_;
        const std::scoped_lock lock(mutex_);
        if (index < failed_index_) {
          failed_index_ = index;
          failure_ = std::current_exception();
        }
      }
    }
    inside_task = false;
  }

  void rethrow() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  std::size_t count_;
  const std::function<void(std::size_t)>* task_;
  std::atomic<std::size_t> next_ = 0;
  std::mutex mutex_;
  std::size_t failed_index_;
  std::exception_ptr failure_;
};

/// When no task is left to start, the calling thread calls `poll`, if given, until the workers end.
void run_tasks(std::size_t count, const std::function<void(std::size_t)>& task, std::size_t threads,
               const std::function<void()>& poll) {
  if (inside_task || count <= 1) {
    for (std::size_t index = 0; index < count; ++index) task(index);
    return;
  }
  threads = std::min(count, threads == 0 ? thread_count() : threads);
  TaskQueue queue(count, task);
  std::mutex mutex;
  std::condition_variable ended;
  std::size_t ended_workers = 0;
  std::vector<std::thread> workers;
  workers.reserve(threads - 1);
  while (workers.size() + 1 < threads) {
    try {
      workers.emplace_back([&] {
        queue.drain();
        const std::scoped_lock lock(mutex);
        ++ended_workers;
        ended.notify_one();
      });
    } catch (const std::system_error&) {
      break;  // The threads that did start share the work.
    }
  }
  queue.drain();
  const auto wait_for_workers = [&] {
    std::unique_lock lock(mutex);
    return ended.wait_for(lock, std::chrono::milliseconds(5),
                          [&] { return ended_workers == workers.size(); });
  };
  while (poll && !wait_for_workers()) poll();
  for (std::thread& worker : workers) worker.join();
  queue.rethrow();
}

}  // namespace

std::size_t default_thread_count() {
  const char* const setting = std::getenv("THALWEG_THREADS");
  const std::string text = setting == nullptr ? "" : setting;
  if (text.empty()) return available_cores();
  std::size_t count = 0;
  const char* const end = text.data() + text.size();
  if (std::from_chars(text.data(), end, count).ptr != end || count < 1 || count > 1024) {
    fail("THALWEG_THREADS must be a whole number from 1 to 1024, not '" + text + "'");
  }
  return count;
}

void parallel_for(std::size_t count, const std::function<void(std::size_t)>& task,
                  std::size_t threads) {
  run_tasks(count, task, threads, {});
}

void parallel_for(std::size_t count, const Progress& progress,
                  const std::function<void(std::size_t, const Progress&)>& task) {
  const std::thread::id caller = std::this_thread::get_id();
  std::atomic<std::size_t> done = 0;
  std::atomic<bool> cancelled = false;
  std::exception_ptr cause;
  const Progress shared = [&](double) {
    if (progress && !cancelled && std::this_thread::get_id() == caller) {
      try {
        cancelled = !progress(static_cast<double>(done) / static_cast<double>(count));
      } catch (...) {
        cause = std::current_exception();
        cancelled = true;
      }
    }
    return !cancelled;
  };
  const auto run = [&](std::size_t index) {
    if (!shared(0.0)) throw Cancelled();
    task(index, shared);
    ++done;
  };
  try {
    run_tasks(count, run, 0, [&] { shared(0.0); });
  } catch (const Cancelled&) {
    cancelled = true;
  }
  // The last tasks may have ended without seeing a cancellation.
  if (cause) std::rethrow_exception(cause);
  if (cancelled) throw Cancelled();
}

}  // namespace thalweg::detail

namespace thalweg {
namespace {

thread_local std::size_t thread_limit = 0;

}  // namespace

std::size_t thread_count() {
  return thread_limit > 0 ? thread_limit : detail::default_thread_count();
}

std::size_t limit_threads(std::size_t limit) { return std::exchange(thread_limit, limit); }

}  // namespace thalweg
