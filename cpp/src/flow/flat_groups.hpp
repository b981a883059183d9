// A flat is a connected set of cells without a lower neighbour, which all have one height. Flats
// don't touch each other or the edge, so they can be solved in parallel and without bounds checks.
#pragma once

#include <cstdint>
#include <vector>

#include "core/ticker.hpp"
#include "flow/cells.hpp"

namespace thalweg::flow {

/// A run is the cells from `begin` up to `end`, within one row.
struct Run {
  Index begin = 0;
  Index end = 0;
};

/// A group holds some whole flats, as runs in the order of their cells.
using FlatGroup = std::vector<Run>;

/// Gathers the cells that are `on_flat` into groups, with the largest group first.
std::vector<FlatGroup> group_flats(const std::uint8_t* directions, Shape shape,
                                   detail::Ticker& ticker);

/// An exit is a cell of a flat beside a cell of the same height that drains, and the way to that.
struct FlatExit {
  Index cell = 0;
  std::uint8_t code = 0;
};

template <class Height>
std::vector<FlatExit> exits_of(const FlatGroup& group, const Height* surface,
                               const std::uint8_t* directions, Shape shape,
                               detail::Ticker& ticker) {
  const std::array<Index, 8> offsets = shape.offsets();
  std::vector<FlatExit> exits;
  for (const Run run : group) {
    ticker.tick(run.end - run.begin);
    for (Index cell = run.begin; cell < run.end; ++cell) {
      unsigned exit_directions = 0;
      for (int k = 0; k < 8; ++k) {
        const Index other = cell + offsets[k];
        exit_directions |= (static_cast<unsigned>(directions[other] != on_flat) &
                            static_cast<unsigned>(surface[other] == surface[cell]))
                           << static_cast<unsigned>(k);
      }
      constexpr unsigned sides = 1U | 4U | 16U | 64U;
      if ((exit_directions & sides) != 0) exit_directions &= sides;
      if (exit_directions != 0) exits.push_back({cell, code_of(std::countr_zero(exit_directions))});
    }
  }
  return exits;
}

}  // namespace thalweg::flow
