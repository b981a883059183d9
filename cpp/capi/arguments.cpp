#include "arguments.hpp"

#include <cmath>
#include <string>

#include "thalweg/network.hpp"

namespace thalweg::capi {

void require_struct_size(const char* name, std::size_t size, std::size_t full_size) {
  const std::string subject = "the size of " + std::string(name) + " is " + std::to_string(size);
  // The size of a pointer is refused, since it is a likely slip and would hide every member.
  if (size <= sizeof(void*) || size % sizeof(void*) != 0) {
    fail(subject + ", which no release has: give the struct and its sizeof to its init function");
  }
  if (size > full_size) {
    fail(subject + ", but thalweg " THALWEG_VERSION " knows " + std::to_string(full_size) +
         " bytes: call its init function, and use a library as new as the header");
  }
}

void require_array(const char* name, const void* values, std::size_t count) {
  if (count > max_nodes) {
    fail(std::string(name) + " may have at most " + std::to_string(max_nodes) + " values, not " +
         std::to_string(count));
  }
  if (count > 0) require_pointer(name, values);
}

Polyline line_of(const double* x, const double* y, std::size_t count, const std::string& prefix) {
  return {vector_of((prefix + "x").c_str(), x, count), vector_of((prefix + "y").c_str(), y, count)};
}

Progress progress_of(thalweg_progress function, void* data) {
  if (function == nullptr) return {};
  return [function, data](double fraction) { return function(fraction, data) == 0; };
}

std::optional<double> if_set(double value) {
  return std::isnan(value) ? std::nullopt : std::optional(value);
}

std::optional<std::uint64_t> if_set(const char* name, std::int64_t value) {
  return value == unset_integer ? std::nullopt : std::optional(whole(name, value));
}

std::uint64_t whole(const char* name, std::int64_t value) {
  if (value < 0) fail(std::string(name) + " must be 0 or more, not " + std::to_string(value));
  return static_cast<std::uint64_t>(value);
}

bool flag(const char* name, std::int64_t value) {
  if (value != 0 && value != 1)
    fail(std::string(name) + " must be 0 or 1, not " + std::to_string(value));
  return value == 1;
}

template <>
thalweg_grid defaults() {
  thalweg_grid grid{};
  grid.cell_width = 1.0;
  grid.cell_height = grid.top = unset;
  return grid;
}

thalweg_grid grid_of(const thalweg_grid* given, std::size_t count) {
  thalweg_grid grid = completed("grid", &required("grid", given));
  const std::string shape = std::to_string(grid.rows) + " x " + std::to_string(grid.columns);
  if (grid.rows == 0 || grid.columns == 0 || grid.rows > max_nodes / grid.columns)
    fail("grid must have from 1 to " + std::to_string(max_nodes) + " cells, not " + shape);
  if (count != grid.rows * grid.columns)
    fail("count is " + std::to_string(count) + ", but the grid has " + shape + " cells");
  grid.cell_height = if_set(grid.cell_height).value_or(grid.cell_width);
  detail::require_positive("cell_width", grid.cell_width);
  detail::require_positive("cell_height", grid.cell_height);
  grid.top = if_set(grid.top).value_or(static_cast<double>(grid.rows) * grid.cell_height);
  detail::require_within("left", grid.left, -max_coordinate, max_coordinate);
  detail::require_within("top", grid.top, -max_coordinate, max_coordinate);
  return grid;
}

Index cell_of(const char* name, std::int64_t cell, std::size_t count) {
  detail::require_within(name, static_cast<double>(cell), 0.0, static_cast<double>(count) - 1.0);
  return static_cast<Index>(cell);
}

Polyline located(const thalweg_grid& grid, Polyline positions) {
  for (double& x : positions.x) x = grid.left + grid.cell_width * x;
  for (double& y : positions.y) y = grid.top - grid.cell_height * y;
  return positions;
}

Polyline centres(const thalweg_grid& grid, std::span<const Index> cells) {
  const auto columns = static_cast<Index>(grid.columns);
  Polyline positions;
  for (const Index cell : cells) {
    const Index row = cell / columns;
    positions.x.push_back(cell % columns + 0.5);
    positions.y.push_back(row + 0.5);
  }
  return positions;
}

}  // namespace thalweg::capi

int thalweg_grid_init(thalweg_grid* grid, size_t size) {
  return thalweg::capi::initialise("grid", grid, size);
}
