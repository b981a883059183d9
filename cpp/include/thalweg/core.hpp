// Every model uses these: the version, vector instructions, threads, progress and errors.
//
// Lengths are metres, times years and angles degrees. A bad argument throws
// std::invalid_argument with the name and value at fault.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <stdexcept>
#include <string_view>
#include <vector>

namespace thalweg {

/// An Index numbers a node, a point or a cell.
using Index = std::int32_t;

/// @return The library's version, such as "0.1.0".
std::string_view version();

/// Names the vector instructions chosen for this process. The environment variable THALWEG_SIMD
/// caps the choice. Results don't depend on it.
/// @return "avx512", "avx2", "neon" or "baseline".
std::string_view instruction_set();

/// Tells how many threads a call from this thread may use.
/// @return This thread's limit if it has one, or else the environment variable THALWEG_THREADS, or
/// else the number of cores that this process may run on.
std::size_t thread_count();

/// Limits the number of threads for calls from this thread.
/// @param limit The most threads to use, or 0 for no limit.
/// @return The previous limit.
std::size_t limit_threads(std::size_t limit);

/// Throws, with both figures, if some work needs more memory than this process can still get.
/// @param work The subject of the message, such as "routing 9 x 9 cells".
/// @param bytes What the work needs.
/// @param cure The end of the message, which says how to need less.
void require_memory(std::string_view work, double bytes, std::string_view cure);

/// Draws uniform whole numbers, which are the same for a seed on every platform.
/// @param limit All numbers are less than this, which must be positive.
/// @param count How many numbers to draw.
/// @param seed The seed of the generator.
/// @return `count` numbers from 0 to `limit` - 1.
std::vector<std::uint32_t> random_below(std::uint32_t limit, std::size_t count, std::uint64_t seed);

/// A long computation calls this every few milliseconds with the fraction done, from 0 to 1. Return
/// false to cancel.
using Progress = std::function<bool(double fraction)>;

/// A computation throws this when its Progress returns false.
class Cancelled : public std::runtime_error {
 public:
  Cancelled() : std::runtime_error("cancelled") {}
};

/// A line may have at most this many points.
inline constexpr std::size_t max_line_points = 20'000'000;

/// No coordinate or length may be larger than this, in metres.
inline constexpr double max_coordinate = 1e12;

}  // namespace thalweg
