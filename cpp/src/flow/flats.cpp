// Flats drain away from higher ground and toward lower ground (Garbrecht and Martz 1997).
//
// As in Barnes, Lehman and Mulla (2014), two breadth-first searches give each cell its number of
// steps from an exit and from higher ground, and flow descends the potential
//
//     2 (steps from an exit) - (steps from higher ground).
//
// A step toward an exit always lowers it, so it has no pit. A flat without an exit is the floor of
// a depression that was kept, and drains to its cell that is furthest from higher ground.
#include <numeric>
#include <vector>

#include "flow/flat_groups.hpp"
#include "flow/steps.hpp"

namespace thalweg::flow {
namespace {

/// The searches mark the cells that they have reached with these codes.
constexpr std::uint8_t reached_from_rim = 5;
constexpr std::uint8_t reached_from_exit = 6;

template <class Height>
class FlatDrainage {
 public:
  FlatDrainage(const Height* surface, Shape shape, std::uint8_t* directions, double* potential,
               detail::Ticker& ticker)
      : surface_(surface),
        shape_(shape),
        offsets_(shape.offsets()),
        directions_(directions),
        potential_(potential),
        ticker_(&ticker) {}

  /// Returns the number of cells in the group.
  std::size_t drain(const FlatGroup& group, const Grid& grid) {
    const std::vector<FlatExit> exits = exits_of(group, surface_, directions_, shape_, *ticker_);
    std::size_t count = 0;
    for (const Run run : group) {
      count += run.end - run.begin;
      for (Index cell = run.begin; cell < run.end; ++cell) start_at_rim(cell);
    }
    spread(-1.0, reached_from_rim);

    for (const FlatExit exit : exits) {
      directions_[exit.cell] = exit.code;
      front_.push_back(exit.cell);
    }
    spread(2.0, reached_from_exit);
    if (exits.size() < count) add_sinks(group);

    for (const Run run : group) {
      ticker_->tick(run.end - run.begin);
      if (run.end <= row_begin_ || run.begin >= row_begin_ + shape_.columns) enter_row(run, grid);
      for (Index cell = run.begin; cell < run.end; ++cell) {
        if (directions_[cell] == reached_from_exit) directions_[cell] = steepest(cell);
      }
    }
    return count;
  }

 private:
  void start_at_rim(Index cell) {
    potential_[cell] = 0.0;
    Height highest = surface_[cell];
    for (const Index offset : offsets_) highest = std::max(highest, surface_[cell + offset]);
    if (highest == surface_[cell]) return;
    directions_[cell] = reached_from_rim;
    front_.push_back(cell);
  }

  /// Searches outward from the front, adding `rise` to the potential for each step.
  void spread(double rise, std::uint8_t mark) {
    const std::uint8_t earlier = mark == reached_from_exit ? reached_from_rim : on_flat;
    for (int steps = 0; !front_.empty(); ++steps) {
      next_front_.clear();
      for (const Index cell : front_) {
        ticker_->tick(2);
        potential_[cell] += rise * steps;
        for (const Index offset : offsets_) {
          std::uint8_t& code = directions_[cell + offset];
          if (code != on_flat && code != earlier) continue;
          code = mark;
          next_front_.push_back(cell + offset);
        }
      }
      front_.swap(next_front_);
    }
  }

  void add_sinks(const FlatGroup& group) {
    std::vector<Index> closed;
    for (const Run run : group) {
      if (directions_[run.begin] != reached_from_rim) continue;
      for (Index cell = run.begin; cell < run.end; ++cell) closed.push_back(cell);
    }
    std::ranges::sort(closed, {}, [&](Index cell) { return std::pair(potential_[cell], cell); });
    for (const Index cell : closed) {
      if (directions_[cell] != reached_from_rim) continue;
      directions_[cell] = 0;
      front_.push_back(cell);
      spread(2.0, reached_from_exit);
    }
  }

  void enter_row(Run run, const Grid& grid) {
    const Index row = run.begin / shape_.columns;
    row_begin_ = shape_.cell(row, 0);
    factors_ = slope_factors(grid, row);
  }

  /// The cell isn't an exit, so each neighbour of its height is on its flat.
  [[nodiscard]] std::uint8_t steepest(Index cell) const {
    double best = 0.0;
    std::uint8_t code = 0;
    for (const int k : sides_first) {
      const Index other =
          surface_[cell + offsets_[k]] == surface_[cell] ? cell + offsets_[k] : cell;
      const double slope = (potential_[cell] - potential_[other]) * factors_[k];
      code = slope > best ? code_of(k) : code;
      best = std::max(best, slope);
    }
    return code;
  }

  const Height* surface_;
  Shape shape_;
  std::array<Index, 8> offsets_;
  std::uint8_t* directions_;
  double* potential_;
  detail::Ticker* ticker_;
  std::vector<Index> front_;
  std::vector<Index> next_front_;
  Index row_begin_ = 0;  ///< `factors_` are those of this row. No flat is in the first.
  std::array<double, 8> factors_{};
};

}  // namespace

template <class Height>
std::size_t drain_flats(const Height* surface, const Grid& grid, Shape shape,
                        std::uint8_t* directions, double* scratch, detail::Ticker& ticker) {
  const std::vector<FlatGroup> groups = group_flats(directions, shape, ticker);
  std::vector<std::size_t> counts(groups.size());
  ticker.parallel_for(groups.size(), [&](std::size_t index, detail::Ticker& task_ticker) {
    counts[index] = FlatDrainage<Height>(surface, shape, directions, scratch, task_ticker)
                        .drain(groups[index], grid);
  });
  return std::reduce(counts.begin(), counts.end());
}

template std::size_t drain_flats(const float*, const Grid&, Shape, std::uint8_t*, double*,
                                 detail::Ticker&);
template std::size_t drain_flats(const double*, const Grid&, Shape, std::uint8_t*, double*,
                                 detail::Ticker&);

}  // namespace thalweg::flow
