// These are the steps of `route`. In each, a missing height is NaN.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "core/ticker.hpp"
#include "flow/cells.hpp"

namespace thalweg::flow {

/// Raises each cell to the lowest level from which water can leave the grid.
template <class Height>
void fill_depressions(Height* surface, Shape shape, detail::Ticker& ticker, Report& report);

/// Lowers a path out of each depression. `directions` is used as scratch.
template <class Height>
void breach_depressions(Height* surface, const Grid& grid, Shape shape, std::uint8_t* directions,
                        detail::Ticker& ticker, Report& report);

/// Returns for each direction a factor, of 1 or more, that makes drops comparable as slopes.
std::array<double, 8> slope_factors(const Grid& grid, Index row);

/// Gives each cell its direction of steepest descent, or 0, `on_flat` or `no_cell`.
template <class Height>
void steepest_descent(const Height* surface, const Grid& grid, Shape shape,
                      std::uint8_t* directions, detail::Ticker& ticker);

/// Gives a direction to each cell that is `on_flat`, and returns their number. `scratch` has a
/// value for each cell.
template <class Height>
std::size_t drain_flats(const Height* surface, const Grid& grid, Shape shape,
                        std::uint8_t* directions, double* scratch, detail::Ticker& ticker);

/// Sums the areas of cells along the directions, which must not lead off the grid.
void accumulate_area(const std::uint8_t* directions, const Grid& grid, Shape shape, double* area,
                     detail::Ticker& ticker);

}  // namespace thalweg::flow
