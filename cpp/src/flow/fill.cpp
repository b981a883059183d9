// Filling raises each cell to its spill level: the least, over all paths to an outlet, of the
// greatest height along the path.
//
// No cell passes through a priority queue. Within a tile, each cell descends to a pit or an outlet,
// and all the cells of one pit's catchment have the same spill level, or stand above it. Catchments
// meet at passes, and spill levels are minimax paths in that graph, which Kruskal's algorithm
// finds. Each tile reduces its graph to the catchments on its border. Those are joined across the
// tiles and solved together, as in Barnes (2016), and a second sweep applies the levels.
#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <numeric>
#include <vector>

#include "core/disjoint_sets.hpp"
#include "core/memory.hpp"
#include "core/simd.hpp"
#include "flow/steps.hpp"

namespace thalweg::flow {
namespace {

/// A label numbers a catchment within its tile. The cells that descend to an outlet have label 0.
using Label = std::uint16_t;

template <class Height>
struct Pass {
  Height height;
  Index first;
  Index second;
};

/// A catchment spills at `floor` or at the level of the catchment `exit`, whichever is higher.
template <class Height>
struct Spill {
  Index exit = 0;
  Height floor = -std::numeric_limits<Height>::infinity();
};

/// Runs Kruskal's algorithm, and returns how each catchment spills to one of the first `exits`.
/// `passes` is left with a minimum spanning forest of those.
template <class Height>
std::vector<Spill<Height>> spill_toward(Index exits, Index count,
                                        std::vector<Pass<Height>>& passes) {
  std::ranges::sort(passes, {}, &Pass<Height>::height);
  std::vector<Spill<Height>> spills(count);
  for (Index i = 0; i < count; ++i) spills[i].exit = i;
  detail::DisjointSets sets(count);
  std::size_t kept = 0;
  for (const Pass<Height> pass : passes) {
    const Index a = sets.find(pass.first);
    const Index b = sets.find(pass.second);
    if (a == b) continue;
    const Index low = std::min(a, b);
    const Index high = std::max(a, b);
    sets.join(high, low);
    if (high < exits) {
      passes[kept++] = {pass.height, low, high};
    } else {
      spills[high] = {low, pass.height};
    }
  }
  passes.resize(kept);
  // Each catchment was joined to one of a lower number, which is therefore finished first.
  for (Index i = exits; i < count; ++i) {
    const Spill<Height> next = spills[spills[i].exit];
    spills[i] = {next.exit, std::max(spills[i].floor, next.floor)};
  }
  return spills;
}

/// This collects the passes between catchments, and drops most of those that aren't the lowest.
template <class Height>
class PassList {
 public:
  void add(Index a, Index b, Height height) {
    const Pass<Height> pass{height, std::min(a, b), std::max(a, b)};
    Index& slot = slots_[(pass.first * 67U + pass.second) % slot_count];
    if (slot >= 0 && passes_[slot].first == pass.first && passes_[slot].second == pass.second) {
      passes_[slot].height = std::min(passes_[slot].height, height);
    } else {
      slot = static_cast<Index>(passes_.size());
      passes_.push_back(pass);
    }
  }

  std::vector<Pass<Height>> take() { return std::move(passes_); }

 private:
  static constexpr unsigned slot_count = 4096;
  std::vector<Index> slots_ = std::vector<Index>(slot_count, -1);
  std::vector<Pass<Height>> passes_;
};

/// The labels below `exits` are the outlets' and those of the catchments on the tile's border.
template <class Height>
struct TileGraph {
  Index exits = 0;
  std::vector<Spill<Height>> spills;
  std::vector<Pass<Height>> passes;
};

/// This works on a copy of a tile with a margin of one cell, in which -infinity is missing.
template <class Height>
class TileCatchments {
 public:
  TileCatchments(const Height* surface, Shape shape, Tile tile)
      : tile_(tile),
        padded_{tile.shape.rows + 2, tile.shape.columns + 2},
        heights_(padded_.size(), -infinity),
        next_(padded_.size()),
        labels_(padded_.size()) {
    const Index begin = std::max(tile.left - 1, 0);
    const Index end = std::min(tile.left + tile.shape.columns + 1, shape.columns);
    for (Index row = std::max(tile.top - 1, 0);
         row < std::min(tile.top + tile.shape.rows + 1, shape.rows); ++row) {
      const Height* const from = surface + shape.cell(row, begin);
      std::transform(from, from + (end - begin), &heights_[at(row - tile.top, begin - tile.left)],
                     [](Height z) { return z > -infinity ? z : -infinity; });
    }
    // Nothing may descend into another tile.
    for_each_on_edge(padded_, [&](Index row, Index column) {
      Height& z = heights_[padded_.cell(row, column)];
      if (z > -infinity) z = infinity;
    });
  }

  TileGraph<Height> solve(Label* labels, Shape shape) {
    detail::vectorised([&] { descend(); });
    TileGraph<Height> graph;
    const Index count = label_catchments(graph.exits);
    graph.passes = find_passes();
    graph.spills = spill_toward(graph.exits, count, graph.passes);
    graph.passes.shrink_to_fit();
    for (Index row = 0; row < tile_.shape.rows; ++row) {
      std::copy_n(&labels_[at(row, 0)], tile_.shape.columns,
                  labels + shape.cell(tile_.top + row, tile_.left));
    }
    return graph;
  }

 private:
  static constexpr Height infinity = std::numeric_limits<Height>::infinity();
  static constexpr Label unlabelled = std::numeric_limits<Label>::max();

  [[nodiscard]] Index at(Index row, Index column) const {
    return padded_.cell(row + 1, column + 1);
  }

  /// Points each cell to the lowest around it, or to cell 0 if that is missing. The first of equal
  /// heights counts as the lowest, so there is no cycle.
  THALWEG_KERNEL void descend() {
    const Height* const z = heights_.data();
    Label* const next = next_.data();
    const Index width = padded_.columns;
    for (Index row = 0; row < tile_.shape.rows; ++row) {
      const Index begin = at(row, 0);
      for (Index cell = begin; cell < begin + width - 2; ++cell) {
        Height lowest = infinity;
        Index best = 0;
#pragma GCC unroll 9
        for (Index k = 0; k < 9; ++k) {
          const Index other = cell + (k / 3 - 1) * width + k % 3 - 1;
          const Height height = z[other];
          best = height < lowest ? other : best;
          lowest = height < lowest ? height : lowest;
        }
        next[cell] = static_cast<Label>(lowest > -infinity ? best : 0);
      }
    }
  }

  /// Labels the cells by their pits, with those of the border first. Returns the number of labels.
  Index label_catchments(Index& exits) {
    // Each sweep at least halves the steps that are left, and has no branch to mispredict.
    const auto size = static_cast<Index>(next_.size());
    Label* const next = next_.data();
    for (unsigned changed = 1; changed != 0;) {
      changed = 0;
      for (Index cell = 0; cell < size; ++cell) next[cell] = next[next[next[cell]]];
      for (Index cell = size; cell-- > 0;) {
        const Label once = next[next[cell]];
        const Label twice = next[once];
        changed |= static_cast<unsigned>(once ^ twice);
        next[cell] = twice;
      }
    }
    std::vector<Label> of_pit(size, unlabelled);
    of_pit[0] = 0;
    Label count = 1;
    const auto label = [&](Index cell) {
      Label& known = of_pit[next[cell]];
      if (known == unlabelled) known = count++;
      labels_[cell] = known;
    };
    for_each_on_edge(tile_.shape, [&](Index row, Index column) { label(at(row, column)); });
    exits = count;
    for (Index cell = 0; cell < size; ++cell) label(cell);
    return count;
  }

  /// A cell beside a missing one has label 0 as that has, so no pass involves a missing cell.
  [[nodiscard]] std::vector<Pass<Height>> find_passes() const {
    PassList<Height> passes;
    std::vector<Index> divide(tile_.shape.columns + 1);
    for (Index row = 0; row < tile_.shape.rows; ++row) {
      for (int k = 0; k < (row + 1 < tile_.shape.rows ? 4 : 1); ++k) {
        const Index offset = padded_.cell(row_step[k], column_step[k]);
        const Index end = at(row, tile_.shape.columns - std::max(0, column_step[k]));
        std::size_t count = 0;
        for (Index cell = at(row, std::max(0, -column_step[k])); cell < end; ++cell) {
          divide[count] = cell;
          count += static_cast<std::size_t>(labels_[cell] != labels_[cell + offset]);
        }
        for (const Index cell : std::span(divide).first(count)) {
          passes.add(labels_[cell], labels_[cell + offset],
                     std::max(heights_[cell], heights_[cell + offset]));
        }
      }
    }
    return passes.take();
  }

  Tile tile_;
  Shape padded_;
  std::vector<Height> heights_;
  std::vector<Label> next_;
  std::vector<Label> labels_;
};

template <class Height>
class Filling {
 public:
  Filling(Height* surface, Shape shape)
      : surface_(surface),
        shape_(shape),
        tiling_(shape),
        labels_(shape.size()),
        graphs_(tiling_.size()) {}

  void run(detail::Ticker& ticker, Report& report) {
    ticker.parallel_for(tiling_.size(), [&](std::size_t tile, detail::Ticker&) {
      graphs_[tile] =
          TileCatchments<Height>(surface_, shape_, tiling_[tile]).solve(labels_.data(), shape_);
    });
    for (const TileGraph<Height>& graph : graphs_) first_.push_back(first_.back() + graph.exits);
    ticker.parallel_for(tiling_.size(), [&](std::size_t tile, detail::Ticker&) { connect(tile); });
    std::vector<Pass<Height>> passes;
    for (TileGraph<Height>& graph : graphs_) {
      passes.insert(passes.end(), graph.passes.begin(), graph.passes.end());
      graph.passes = std::vector<Pass<Height>>();
    }
    const std::vector<Spill<Height>> spills = spill_toward(1, first_.back(), passes);
    std::vector<Report> changes(tiling_.size());
    ticker.parallel_for(tiling_.size(), [&](std::size_t tile, detail::Ticker&) {
      changes[tile] = raise(tile, spills);
    });
    for (const Report& change : changes) {
      report.changed_cells += change.changed_cells;
      report.largest_change = std::max(report.largest_change, change.largest_change);
    }
  }

 private:
  /// Numbers the catchments on the borders of all tiles.
  [[nodiscard]] Index number(std::size_t tile, Index label) const {
    return label == 0 ? 0 : first_[tile] + label;
  }

  /// Adds the passes into later tiles to those of a tile, and renumbers all their catchments.
  void connect(std::size_t index) {
    const Tile tile = tiling_[index];
    PassList<Height> passes;
    for (const Pass<Height>& pass : graphs_[index].passes) {
      passes.add(number(index, pass.first), number(index, pass.second), pass.height);
    }
    for_each_on_edge(tile.shape, [&](Index down, Index right) {
      const Index cell = shape_.cell(tile.top + down, tile.left + right);
      for (int k = 0; k < 4; ++k) {
        const Index row = tile.top + down + row_step[k];
        const Index column = tile.left + right + column_step[k];
        if (!shape_.contains(row, column) || tiling_.tile_at(row, column) == index) continue;
        const Index other = shape_.cell(row, column);
        const Index a = number(index, labels_[cell]);
        const Index b = number(tiling_.tile_at(row, column), labels_[other]);
        if (a != b) passes.add(a, b, std::max(surface_[cell], surface_[other]));
      }
    });
    graphs_[index].passes = passes.take();
  }

  Report raise(std::size_t index, const std::vector<Spill<Height>>& outer) {
    std::vector<Height> levels;
    levels.reserve(graphs_[index].spills.size());
    for (const Spill<Height> spill : graphs_[index].spills) {
      levels.push_back(std::max(spill.floor, outer[number(index, spill.exit)].floor));
    }
    const Tile tile = tiling_[index];
    Report report;
    for (Index row = tile.top; row < tile.top + tile.shape.rows; ++row) {
      const Index begin = shape_.cell(row, tile.left);
      for (Index cell = begin; cell < begin + tile.shape.columns; ++cell) {
        if (const Height level = levels[labels_[cell]]; level > surface_[cell]) {
          ++report.changed_cells;
          report.largest_change = std::max(report.largest_change, double{level} - surface_[cell]);
          surface_[cell] = level + Height{0};  // The sum makes -0 and 0 one level.
        }
      }
    }
    return report;
  }

  Height* surface_;
  Shape shape_;
  Tiling tiling_;
  detail::Uninitialised<Label> labels_;
  std::vector<TileGraph<Height>> graphs_;
  std::vector<Index> first_{0};
};

}  // namespace

template <class Height>
void fill_depressions(Height* surface, Shape shape, detail::Ticker& ticker, Report& report) {
  Filling<Height>(surface, shape).run(ticker, report);
}

template void fill_depressions(float*, Shape, detail::Ticker&, Report&);
template void fill_depressions(double*, Shape, detail::Ticker&, Report&);

}  // namespace thalweg::flow
