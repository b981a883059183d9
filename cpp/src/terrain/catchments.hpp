// Routes flow over the hillslopes of the natural style, down to the floors of the given streams.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "terrain/natural.hpp"

namespace thalweg::detail {

/// A cell in a list of whole catchments.
struct DrainingCell {
  Index cell = 0;
  /// This is the receiver's position in the list, or -1 on a floor or in a pit.
  Index receiver = -1;
  float area = 1.0F;  ///< This many cells drain through it.
  bool is_diagonal = false;
};

class Catchments {
 public:
  /// Each cell drains to its steepest neighbour in the basin. Diagonal drops are weighted at
  /// random, by `key`, which keeps valleys off the grid's eight directions.
  Catchments(const Layer& heights, const BasinGrid& grid, const Floors& floors, std::uint32_t key,
             Ticker& ticker);

  /// Calls `visit` on all threads with lists in which each cell follows its receiver. Each cell of
  /// the basin is in one list.
  void for_each(const std::function<void(std::span<const DrainingCell>)>& visit,
                Ticker& ticker) const;

 private:
  const BasinGrid* grid_;
  std::vector<std::uint8_t> direction_;
  std::vector<std::uint8_t> donors_;
};

}  // namespace thalweg::detail
