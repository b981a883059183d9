// These functions check the arrays and structs that a C program passes, and convert them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <limits>
#include <optional>
#include <span>
#include <vector>

#include "boundary.hpp"
#include "thalweg/core.hpp"
#include "thalweg/geometry.hpp"

namespace thalweg::capi {

/// A member with an automatic default starts as one of these.
inline constexpr double unset = std::numeric_limits<double>::quiet_NaN();
inline constexpr std::int64_t unset_integer = -1;

/// Requires a size that this release or an earlier one may have given a struct.
void require_struct_size(const char* name, std::size_t size, std::size_t full_size);

/// Gives a struct's defaults. The file of each area defines this for its structs.
template <class Struct>
Struct defaults();

/// Writes as many of the defaults as the caller's struct has members for.
template <class Struct>
int initialise(const char* name, Struct* given, std::size_t size) noexcept {
  return guarded([&] {
    require_pointer(name, given);
    require_struct_size(name, size, sizeof(Struct));
    Struct full = defaults<Struct>();
    full.size = size;
    std::memcpy(given, &full, size);
  });
}

/// Reads the members that the caller's struct has. The others keep their defaults.
template <class Struct>
Struct completed(const char* name, const Struct* given) {
  Struct full = defaults<Struct>();
  if (given == nullptr) return full;
  std::size_t size = 0;
  std::memcpy(&size, given, sizeof(size));
  require_struct_size(name, size, sizeof(Struct));
  std::memcpy(&full, given, size);
  return full;
}

/// Refuses a count that no input can have, such as a negative number, before anything is read.
void require_array(const char* name, const void* values, std::size_t count);

template <class T>
std::span<T> span_of(const char* name, T* values, std::size_t count) {
  require_array(name, values, count);
  return {values, count};
}

template <class T>
std::vector<T> vector_of(const char* name, const T* values, std::size_t count) {
  require_array(name, values, count);
  return {values, values + count};
}

/// Copies points. The arrays are called `prefix` + "x" and `prefix` + "y" in messages.
Polyline line_of(const double* x, const double* y, std::size_t count,
                 const std::string& prefix = "");

Progress progress_of(thalweg_progress function, void* data);
std::optional<double> if_set(double value);
std::optional<std::uint64_t> if_set(const char* name, std::int64_t value);
std::uint64_t whole(const char* name, std::int64_t value);
bool flag(const char* name, std::int64_t value);

/// Converts a constant to the enumerator with the same number, which is at most `last`.
template <class Enum>
Enum choice(const char* name, std::int64_t value, Enum last) {
  detail::require_within(name, static_cast<double>(value), 0.0, static_cast<int>(last));
  return static_cast<Enum>(value);
}

/// Checks a grid against the length of its arrays, and fills in its automatic members.
thalweg_grid grid_of(const thalweg_grid* given, std::size_t count);

/// Requires the number of one of a grid's cells.
Index cell_of(const char* name, std::int64_t cell, std::size_t count);

/// Converts columns and rows, which are whole at the corners of cells, to metres.
Polyline located(const thalweg_grid& grid, Polyline positions);

/// Gives the columns and rows of the centres of some cells.
Polyline centres(const thalweg_grid& grid, std::span<const Index> cells);

}  // namespace thalweg::capi
