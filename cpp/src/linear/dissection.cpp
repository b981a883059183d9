// The elements are sorted once along each direction. The edges that a line cuts are then a running
// sum along the sorted list, so every position of the line is tried in one pass.
#include "linear/dissection.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

namespace thalweg::detail {
namespace {

constexpr std::array<Point, 4> directions{{{1, 0}, {0, 1}, {1, 1}, {1, -1}}};

/// Sorts the elements by their centres' positions along a direction, by a radix sort to 32 bits.
std::vector<Index> sorted_along(Point direction, const std::vector<Point>& centres,
                                Ticker& ticker) {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  for (const Point centre : centres) {
    low = lesser(low, dot(direction, centre));
    high = greater(high, dot(direction, centre));
  }
  const double scale = 4e9 / greater(high - low, 1e-290);
  constexpr std::uint32_t digit_bits = 11;
  constexpr std::uint32_t digit_mask = (1U << digit_bits) - 1;
  std::vector<std::uint32_t> keys(centres.size());
  for (std::size_t e = 0; e < keys.size(); ++e)
    keys[e] = static_cast<std::uint32_t>(scale * (dot(direction, centres[e]) - low));
  std::vector<Index> order(keys.size());
  std::iota(order.begin(), order.end(), 0);
  std::vector<Index> next(keys.size());
  for (std::uint32_t shift = 0; shift < 32; shift += digit_bits) {
    std::array<Index, digit_mask + 1> start{};
    for (const std::uint32_t key : keys) ++start[(key >> shift) & digit_mask];
    std::exclusive_scan(start.begin(), start.end(), start.begin(), 0);
    for (const Index e : order) next[start[(keys[e] >> shift) & digit_mask]++] = e;
    std::swap(order, next);
    ticker.tick(order.size());
  }
  return order;
}

class Dissector {
 public:
  Dissector(ElementGraph graph, std::size_t leaf_size)
      : graph_(std::move(graph)),
        leaf_size_(leaf_size),
        scratch_(graph_.centres.size()),
        paths_(graph_.centres.size()) {}

  Dissection run(Ticker& ticker) {
    const std::size_t task_size = elements_per_task(paths_.size());
    const auto sort = [&](std::size_t d, Ticker& task_ticker) {
      sweeps_[d] = sweep_along(directions[d], task_ticker);
    };
    ticker.parallel_for(directions.size(), sort, task_size < paths_.size());
    std::vector<Part> large;
    std::vector<Part> small;
    const auto keep = [&](const Part& part) {
      (part.size() > task_size ? large : small).push_back(part);
    };
    keep({0, paths_.size(), 0, std::uint64_t{1} << 63U});
    while (!large.empty()) {
      const std::vector<Part> level = std::exchange(large, {});
      std::vector<std::array<Part, 2>> halves(level.size());
      const auto halve = [&](std::size_t k, Ticker&) { halves[k] = split(level[k]); };
      ticker.parallel_for(level.size(), halve, level.front().size() > 4000);
      for (const auto& pair : halves) std::ranges::for_each(pair, keep);
    }
    ticker.parallel_for(small.size(), [&](std::size_t k, Ticker& task_ticker) {
      dissect_subtree(small[k], task_ticker);
    });
    return {std::move(sweeps_[0].order), std::move(paths_)};
  }

 private:
  struct Sweep {
    std::vector<Index> order;
    std::vector<Index> rank;

    /// An element's gain is the number of its neighbours ahead less the number behind.
    std::vector<std::int16_t> gain;
  };

  /// A part holds the elements at these positions of every sweep. No edge leads out of it.
  struct Part {
    std::size_t begin = 0;
    std::size_t end = 0;
    std::uint64_t path = 0;
    std::uint64_t next_bit = 0;

    [[nodiscard]] std::size_t size() const { return end - begin; }
  };

  struct Cut {
    std::size_t direction = 0;
    std::size_t position = 0;
    Index edges = 0;
  };

  [[nodiscard]] Sweep sweep_along(Point direction, Ticker& ticker) const {
    Sweep sweep{sorted_along(direction, graph_.centres, ticker), std::vector<Index>(paths_.size()),
                std::vector<std::int16_t>(paths_.size())};
    for (Index k = 0; k < std::ssize(paths_); ++k) sweep.rank[sweep.order[k]] = k;
    for (Index e = 0; e < std::ssize(paths_); ++e) {
      int gain = 0;
      for (Index side = graph_.first_side[e]; side < graph_.first_side[e + 1]; ++side) {
        const Index other = sweep.rank[graph_.neighbours[side] < 0 ? e : graph_.neighbours[side]];
        gain += static_cast<int>(other > sweep.rank[e]) - static_cast<int>(other < sweep.rank[e]);
      }
      sweep.gain[e] = static_cast<std::int16_t>(gain);
      ticker.tick(1);
    }
    return sweep;
  }

  /// Finds the ratio cut: the least edges cut over the product of the halves' sizes. Each half gets
  /// at least three tenths of the elements, so that the path to any leaf fits in 64 bits.
  [[nodiscard]] Cut best_cut(const Part& part) const {
    const std::size_t margin = std::max<std::size_t>(1, (3 * part.size() + 5) / 10);
    Cut best;
    double min_cost = HUGE_VAL;
    for (std::size_t d = 0; d < sweeps_.size(); ++d) {
      const Sweep& sweep = sweeps_[d];
      Index edges = 0;
      std::size_t k = part.begin;
      while (k + 1 < part.begin + margin) edges += sweep.gain[sweep.order[k++]];
      while (k < part.end - margin) {
        edges += sweep.gain[sweep.order[k++]];
        const auto pairs =
            static_cast<double>(static_cast<std::int64_t>((k - part.begin) * (part.end - k)));
        if (edges + 0.5 < min_cost * pairs) {
          min_cost = (edges + 0.5) / pairs;
          best = {d, k, edges};
        }
      }
    }
    return best;
  }

  void remove_edge(Index from, Index side) {
    const Index to = std::exchange(graph_.neighbours[side], -1);
    *std::find(&graph_.neighbours[graph_.first_side[to]],
               graph_.neighbours.data() + graph_.first_side[to + 1], from) = -1;
    for (Sweep& sweep : sweeps_) {
      const int sign = sweep.rank[to] > sweep.rank[from] ? 1 : -1;
      sweep.gain[from] = static_cast<std::int16_t>(sweep.gain[from] - sign);
      sweep.gain[to] = static_cast<std::int16_t>(sweep.gain[to] + sign);
    }
  }

  std::array<Part, 2> split(const Part& part) {
    Cut cut = best_cut(part);
    const Sweep& chosen = sweeps_[cut.direction];
    const Index first_ahead = chosen.rank[chosen.order[cut.position]];
    for (std::size_t k = cut.position; cut.edges > 0;) {
      const Index e = chosen.order[--k];
      for (Index side = graph_.first_side[e]; side < graph_.first_side[e + 1]; ++side) {
        const Index other = graph_.neighbours[side];
        if (other < 0 || chosen.rank[other] < first_ahead) continue;
        remove_edge(e, side);
        --cut.edges;
      }
    }
    for (Sweep& sweep : sweeps_) {
      if (&sweep == &chosen) continue;
      // This is a stable partition with no branch to mispredict.
      Index* behind = &sweep.order[part.begin];
      Index* ahead = &scratch_[part.begin];
      for (std::size_t k = part.begin; k < part.end; ++k) {
        const Index e = *behind = *ahead = sweep.order[k];
        const auto is_ahead = static_cast<std::size_t>(chosen.rank[e] >= first_ahead);
        ahead += is_ahead;
        behind += 1 - is_ahead;
      }
      std::copy(&scratch_[part.begin], ahead, behind);
    }
    return {{{part.begin, cut.position, part.path, part.next_bit / 2},
             {cut.position, part.end, part.path | part.next_bit, part.next_bit / 2}}};
  }

  void dissect_subtree(const Part& root, Ticker& ticker) {
    std::vector<Part> pending{root};
    while (!pending.empty()) {
      const Part part = pending.back();
      pending.pop_back();
      if (part.size() <= leaf_size_) {
        std::fill_n(paths_.data() + part.begin, part.size(), part.path);
        continue;
      }
      const auto [behind, ahead] = split(part);
      pending.insert(pending.end(), {ahead, behind});
      ticker.tick(2 * part.size());
    }
  }

  ElementGraph graph_;
  std::size_t leaf_size_;
  std::array<Sweep, directions.size()> sweeps_;
  std::vector<Index> scratch_;
  std::vector<std::uint64_t> paths_;
};

}  // namespace

Dissection dissect(ElementGraph graph, std::size_t leaf_size, Ticker& ticker) {
  return Dissector(std::move(graph), leaf_size).run(ticker);
}

std::size_t elements_per_task(std::size_t elements) {
  constexpr std::size_t fewest = 400;
  if (elements <= 2 * fewest) return elements;
  return std::max(fewest, elements / (8 * thread_count()));
}

}  // namespace thalweg::detail
