// Flow accumulation by tiles, after Barnes (2017).
//
// Each tile first sums its own cells in topological order, and notes where the flow from each cell
// of its border leaves it. Those cells make a small forest, whose accumulation is the inflow of
// each tile. A second sweep adds the inflows along their paths.
#include <algorithm>
#include <limits>
#include <vector>

#include "core/simd.hpp"
#include "flow/steps.hpp"

namespace thalweg::flow {
namespace {

/// This numbers a cell within its tile.
using Local = std::uint16_t;

/// Flow passes from one tile to the next at a crossing.
struct Crossing {
  Index to = 0;  ///< This is the first cell in the tile that it enters.
  double area = 0.0;
};

struct TileFlow {
  std::vector<Crossing> outflows;
  std::vector<std::int16_t> outflow_of;  ///< Each cell of the border drains to this one, or to -1.
};

/// Numbers the cells on the border of a tile.
Index border_position(Shape shape, Index row, Index column) {
  if (row == 0) return column;
  if (row + 1 == shape.rows) return shape.columns + column;
  return 2 * shape.columns + 2 * row + static_cast<Index>(column != 0);
}

/// Sixteen-bit arithmetic doubles the cells in a vector. A missing cell's steps cancel out.
THALWEG_KERNEL void receivers_in_row(const std::uint8_t* __restrict codes, Index first, Index width,
                                     Local beyond, Local* __restrict receivers) {
  const auto row_length = static_cast<Local>(width);
  auto cell = static_cast<Local>(first);
  for (Index column = 0; column < width; ++column, ++cell) {
    const Local code = codes[column];
    const auto if_any = [code](Local bits, Local value) -> Local {
      return static_cast<Local>(code & bits) != 0 ? value : Local{0};
    };
    const auto step =
        static_cast<Local>(if_any(2U | 4U | 8U, row_length) - if_any(32U | 64U | 128U, row_length) +
                           if_any(128U | 1U | 2U, 1) - if_any(8U | 16U | 32U, 1));
    receivers[column] = step == 0 ? beyond : static_cast<Local>(cell + step);
  }
}

/// Returns the receiver of each cell of a tile. Flow that ends or leaves goes to an extra cell.
std::vector<Local> local_receivers(const std::uint8_t* directions, Shape shape, Tile tile) {
  const auto beyond = static_cast<Local>(tile.shape.size());
  std::vector<Local> receiver(tile.shape.size() + 1, beyond);
  const Index width = tile.shape.columns;
  detail::vectorised([&] {
    for (Index row = 0; row < tile.shape.rows; ++row) {
      receivers_in_row(directions + shape.cell(tile.top + row, tile.left), row * width, width,
                       beyond, &receiver[tile.shape.cell(row, 0)]);
    }
  });
  for_each_on_edge(tile.shape, [&](Index row, Index column) {
    const std::uint8_t code = directions[shape.cell(tile.top + row, tile.left + column)];
    if (!has_receiver(code)) return;
    const int k = direction_of(code);
    if (tile.shape.contains(row + row_step[k], column + column_step[k])) return;
    receiver[tile.shape.cell(row, column)] = beyond;
  });
  return receiver;
}

/// Sums `area` downstream by Kahn's algorithm, without a branch, and returns the order of the
/// cells.
std::vector<Local> sum_within_tile(const std::vector<Local>& receiver, std::vector<double>& area) {
  const std::size_t count = receiver.size() - 1;
  std::vector<Local> waiting(count + 1);
  for (const Local next : receiver) ++waiting[next];
  std::vector<Local> order(count + 1);
  std::size_t tail = 0;
  for (std::size_t cell = 0; cell < count; ++cell) {
    order[tail] = static_cast<Local>(cell);
    tail += static_cast<std::size_t>(waiting[cell] == 0);
  }
  // The end of the queue is read only once a round, so that the steps of a round can overlap.
  for (std::size_t head = 0; head < tail;) {
    for (const std::size_t end = tail; head < end; ++head) {
      const Local next = receiver[order[head]];
      area[next] += area[order[head]];
      order[tail] = next;
      tail += static_cast<std::size_t>(--waiting[next] == 0);
    }
  }
  order.pop_back();
  return order;
}

class Accumulation {
 public:
  Accumulation(const std::uint8_t* directions, Shape shape, double* area)
      : directions_(directions),
        shape_(shape),
        area_(area),
        tiling_(shape),
        flows_(tiling_.size()) {}

  void run(const Grid& grid, detail::Ticker& ticker) {
    ticker.parallel_for(tiling_.size(), [&](std::size_t tile, detail::Ticker&) {
      flows_[tile] = solve_alone(tiling_[tile], grid);
    });
    const std::vector<std::vector<Crossing>> inflows = join_tiles(ticker);
    ticker.parallel_for(tiling_.size(), [&](std::size_t tile, detail::Ticker&) {
      add_inflows(tiling_[tile], inflows[tile]);
    });
  }

 private:
  TileFlow solve_alone(Tile tile, const Grid& grid) {
    const std::vector<Local> receiver = local_receivers(directions_, shape_, tile);
    const Index width = tile.shape.columns;
    std::vector<double> area;
    area.reserve(receiver.size());
    for (Index row = tile.top; row < tile.top + tile.shape.rows; ++row) {
      area.insert(area.end(), width, in_row(grid.cell_width, row) * in_row(grid.cell_height, row));
    }
    area.push_back(0.0);
    const std::vector<Local> order = sum_within_tile(receiver, area);
    detail::vectorised([&] {
      for (Index row = 0; row < tile.shape.rows; ++row) {
        const Index first = shape_.cell(tile.top + row, tile.left);
        const std::uint8_t* __restrict const codes = directions_ + first;
        const double* __restrict const from = &area[tile.shape.cell(row, 0)];
        double* __restrict const to = area_ + first;
        for (Index i = 0; i < width; ++i) {
          const double value = from[i];
          to[i] = codes[i] == no_cell ? std::numeric_limits<double>::quiet_NaN() : value;
        }
      }
    });

    TileFlow flow;
    std::vector<std::int16_t> outflow_of(receiver.size(), -1);
    const std::array<Index, 8> offsets = shape_.offsets();
    for_each_on_edge(tile.shape, [&](Index row, Index column) {
      const Index local = tile.shape.cell(row, column);
      const Index cell = shape_.cell(tile.top + row, tile.left + column);
      if (receiver[local] != receiver.back() || !has_receiver(directions_[cell])) return;
      outflow_of[local] = static_cast<std::int16_t>(flow.outflows.size());
      flow.outflows.push_back({cell + offsets[direction_of(directions_[cell])], area[local]});
    });
    for (std::size_t k = order.size(); k-- > 0;) {
      outflow_of[order[k]] = std::max(outflow_of[order[k]], outflow_of[receiver[order[k]]]);
    }
    flow.outflow_of.resize(2 * static_cast<std::size_t>(tile.shape.rows + width));
    for_each_on_edge(tile.shape, [&](Index row, Index column) {
      flow.outflow_of[border_position(tile.shape, row, column)] =
          outflow_of[tile.shape.cell(row, column)];
    });
    return flow;
  }

  /// Returns the crossings into each tile, with the whole area that drains through them.
  std::vector<std::vector<Crossing>> join_tiles(detail::Ticker& ticker) {
    std::vector<Index> first{0};
    for (const TileFlow& flow : flows_) {
      first.push_back(first.back() + static_cast<Index>(flow.outflows.size()));
    }
    std::vector<Index> receiver(first.back());
    std::vector<Index> entered(first.back());
    std::vector<double> area(first.back());
    ticker.parallel_for(flows_.size(), [&](std::size_t index, detail::Ticker&) {
      Index number = first[index];
      for (const Crossing& crossing : flows_[index].outflows) {
        const Index row = crossing.to / shape_.columns;
        const Index column = crossing.to % shape_.columns;
        const std::size_t next = tiling_.tile_at(row, column);
        const Tile tile = tiling_[next];
        const Index outflow =
            flows_[next]
                .outflow_of[border_position(tile.shape, row - tile.top, column - tile.left)];
        receiver[number] = outflow < 0 ? -1 : first[next] + outflow;
        entered[number] = static_cast<Index>(next);
        area[number++] = crossing.area;
      }
    });
    area = accumulate(Forest(std::move(receiver)), std::move(area));
    std::vector<std::vector<Crossing>> inflows(flows_.size());
    std::size_t number = 0;
    for (const TileFlow& flow : flows_) {
      for (const Crossing& crossing : flow.outflows) {
        inflows[entered[number]].push_back({crossing.to, area[number]});
        ++number;
      }
    }
    return inflows;
  }

  /// Paths that have merged are followed once: each walk stops at a junction that awaits another.
  void add_inflows(Tile tile, const std::vector<Crossing>& inflows) {
    if (inflows.empty()) return;
    const std::vector<Local> receiver = local_receivers(directions_, shape_, tile);
    const Local beyond = receiver.back();
    const auto entry = [&](const Crossing& crossing) {
      return static_cast<Local>(tile.shape.cell(crossing.to / shape_.columns - tile.top,
                                                crossing.to % shape_.columns - tile.left));
    };
    std::vector<std::uint8_t> waiting(beyond);
    std::vector<Local> path;
    std::vector<Local> position(beyond);
    for (const Crossing& crossing : inflows) {
      for (Local cell = entry(crossing); cell != beyond && waiting[cell]++ == 0;
           cell = receiver[cell]) {
        position[cell] = static_cast<Local>(path.size());
        path.push_back(cell);
      }
    }
    std::vector<double> added(path.size());
    for (const Crossing& crossing : inflows) {
      double area = crossing.area;
      for (Local cell = entry(crossing); cell != beyond; cell = receiver[cell]) {
        area = added[position[cell]] += area;
        if (--waiting[cell] != 0) break;
      }
    }
    const auto width = static_cast<Local>(tile.shape.columns);
    for (std::size_t k = 0; k < path.size(); ++k) {
      area_[shape_.cell(tile.top + path[k] / width, tile.left + path[k] % width)] += added[k];
    }
  }

  const std::uint8_t* directions_;
  Shape shape_;
  double* area_;
  Tiling tiling_;
  std::vector<TileFlow> flows_;
};

}  // namespace

void accumulate_area(const std::uint8_t* directions, const Grid& grid, Shape shape, double* area,
                     detail::Ticker& ticker) {
  Accumulation(directions, shape, area).run(grid, ticker);
}

}  // namespace thalweg::flow
