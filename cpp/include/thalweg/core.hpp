// What every model shares: the version, the vector instructions in use, progress and errors.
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

/// The number of a node, a point or a cell.
using Index = std::int32_t;

/// The library's version, such as "0.1.0".
std::string_view version();

/// The vector instructions chosen for this process: "avx512", "avx2", "neon" or "baseline".
/// The environment variable THALWEG_SIMD caps the choice. Results don't depend on it.
std::string_view instruction_set();

/// How many threads a call from this thread may use: its limit if it has one, or else the
/// environment variable THALWEG_THREADS, or else the cores that this process may run on.
std::size_t thread_count();

/// Sets the limit for calls from this thread, and returns the old one. 0 is no limit.
std::size_t limit_threads(std::size_t limit);

/// `count` whole numbers from 0 to below `limit`, the same for a seed on every platform.
std::vector<std::uint32_t> random_below(std::uint32_t limit, std::size_t count, std::uint64_t seed);

/// Called every few milliseconds of a long computation with the fraction done, from 0 to 1.
/// Return false to cancel.
using Progress = std::function<bool(double fraction)>;

/// Thrown by a computation whose Progress returned false.
class Cancelled : public std::runtime_error {
 public:
  Cancelled() : std::runtime_error("cancelled") {}
};

/// The most points in one line.
inline constexpr std::size_t max_line_points = 20'000'000;

/// The largest size of a coordinate or a length, in metres.
inline constexpr double max_coordinate = 1e12;

}  // namespace thalweg
