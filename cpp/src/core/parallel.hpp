// No other file of the library starts threads.
#pragma once

#include <cstddef>
#include <functional>

#include "thalweg/core.hpp"

namespace thalweg::detail {

/// Returns THALWEG_THREADS if it is set, and otherwise the number of cores that this process may
/// use.
std::size_t default_thread_count();

/// Calls task(0), ..., task(count - 1), each once, on up to `threads` threads (0 for the default).
///
/// The calling thread is one of them, and the others end with the call, so it is safe around fork.
/// A call from within a task runs serially. Once a task throws no more start, and the exception of
/// the lowest index is rethrown. For results that don't depend on the thread count, let each task
/// write to a separate slot and combine the parts in order.
void parallel_for(std::size_t count, const std::function<void(std::size_t)>& task,
                  std::size_t threads = 0);

/// Runs tasks as above, with progress. A long task polls the Progress that it is given, which
/// passes on a cancellation. `progress` itself is called on the calling thread only, with the
/// fraction of tasks done. That thread goes on calling it while it waits for the others.
void parallel_for(std::size_t count, const Progress& progress,
                  const std::function<void(std::size_t, const Progress&)>& task);

}  // namespace thalweg::detail
