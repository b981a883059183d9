#include <algorithm>
#include <compare>
#include <utility>

#include "core/parallel.hpp"
#include "drainage/descent.hpp"
#include "geometry/box_grid.hpp"
#include "geometry/predicates.hpp"

namespace thalweg::drainage::detail {
namespace {

namespace core = thalweg::detail;

struct Place {
  Index basin = 0;
  Index node = 0;

  auto operator<=>(const Place&) const = default;
};

using Pair = std::pair<Place, Place>;

double side_of(const Segment& s, Point p) { return cross(s.to - s.from, p - s.from); }

class Referee {
 public:
  Referee(std::vector<Descent>& descents, double mean_segment) : descents_(descents) {
    std::vector<Box> boxes;
    for (Index b = 0; b < std::ssize(descents); ++b) {
      for (Index i = 0; descents[b].is_moving() && i < basin({b, i}).segments(); ++i) {
        if (!moves({b, i})) continue;
        moving_.push_back({b, i});
        boxes.push_back(swept({b, i}));
      }
    }
    grid_.build(std::move(boxes), mean_segment);
  }

  void run() {
    const std::vector<Pair> pairs = find_near_pairs();
    changed_.assign(descents_.size(), true);
    while (std::ranges::count(changed_, true) > 0) {
      const std::vector<bool> suspect =
          std::exchange(changed_, std::vector<bool>(descents_.size()));
      for (const auto& [a, b] : pairs) {
        if ((suspect[a.basin] || suspect[b.basin]) && crosses(planned(a), planned(b)) &&
            settle(a, b)) {
          changed_[a.basin] = changed_[b.basin] = true;
        }
      }
      // Holding a node may have cost more than the step gained.
      for (std::size_t b = 0; b < descents_.size(); ++b) {
        if (changed_[b] && descents_[b].is_moving() && !descents_[b].is_downhill())
          descents_[b].hold_all();
      }
    }
  }

 private:
  [[nodiscard]] const Basin& basin(Place p) const { return *descents_[p.basin].basin; }

  [[nodiscard]] Segment planned(Place p) const {
    const Descent& own = descents_[p.basin];
    if (!own.is_moving()) return own.basin->segment(p.node);
    const Point end = at(own.target, own.basin->next[p.node]);
    return {own.ended[p.node] != 0 ? end : at(own.target, p.node), end};
  }

  [[nodiscard]] bool moves(Place p) const {
    const Segment before = basin(p).segment(p.node);
    return planned(p).from != before.from || planned(p).to != before.to;
  }

  [[nodiscard]] Box swept(Place p) const {
    return merged(around(basin(p).segment(p.node)), around(planned(p)));
  }

  /// The segments that may meet, however much of the step is taken. Their order is fixed.
  [[nodiscard]] std::vector<Pair> find_near_pairs() const {
    constexpr Index batch = 2048;
    std::vector<Place> tasks;
    for (Index b = 0; b < std::ssize(descents_); ++b) {
      for (Index i = 0; i < basin({b, i}).segments(); i += batch) tasks.push_back({b, i});
    }
    std::vector<std::vector<Pair>> found(tasks.size());
    core::parallel_for(tasks.size(), [&](std::size_t k) {
      const std::vector<Index>& next = basin(tasks[k]).next;
      const Index end = std::min(tasks[k].node + batch, basin(tasks[k]).segments());
      for (Place p = tasks[k]; p.node < end; ++p.node) {
        const bool listed = moves(p);
        grid_.search(swept(p), [&](std::size_t index) {
          const Place q = moving_[index];
          if (listed && q <= p) return;
          const bool joined =
              q.basin == p.basin &&
              (next[q.node] == next[p.node] || next[q.node] == p.node || next[p.node] == q.node);
          if (!joined) found[k].emplace_back(p, q);
        });
      }
    });
    std::vector<Pair> all;
    for (const auto& some : found) all.insert(all.end(), some.begin(), some.end());
    return all;
  }

  /// Returns whether anything changed.
  bool settle(Place a, Place b) {
    if (give_way(a, b) || give_way(b, a)) return true;
    const float patience = std::max(caution(a), caution(b));
    const bool held_a = hold(a);
    const bool held = hold(b) || held_a;
    // What still blocks the way after several steps is being overrun all the same.
    for (const Place p : {a, b}) {
      for (const Index node : {p.node, basin(p).next[p.node]}) {
        if (patience >= 1.0F && basin(p).cargo[node].is_anchor)
          descents_[p.basin].release_anchor(node);
      }
    }
    const Place source = basin(a).inflows[a.node] == 0 ? a : b;
    if (basin(source).inflows[source.node] > 0 || (held && patience < 16.0F)) return held;
    descents_[source.basin].cut_back(source.node, 1.0);
    return true;
  }

  [[nodiscard]] float caution(Place p) const {
    return std::max(basin(p).cargo[p.node].caution, basin(p).cargo[basin(p).next[p.node]].caution);
  }

  /// Cuts `own` back if it starts at a source that `other` has passed over.
  bool give_way(Place own, Place other) {
    if (basin(own).inflows[own.node] > 0) return false;
    const Segment stream = planned(own);
    const double after = side_of(planned(other), stream.from);
    if (after * side_of(basin(other).segment(other.node), stream.from) > 0.0) return false;
    descents_[own.basin].cut_back(own.node, after / (after - side_of(planned(other), stream.to)));
    return true;
  }

  /// Returns whether either end was to move.
  bool hold(Place p) {
    Descent& own = descents_[p.basin];
    bool any = false;
    for (const Index node : {p.node, basin(p).next[p.node]}) {
      if (!own.is_moving() || !basin(p).is_free(node)) continue;
      if (at(own.target, node) == at(basin(p).points, node)) continue;
      own.hold(node);
      any = true;
    }
    return any;
  }

  std::span<Descent> descents_;
  std::vector<Place> moving_;
  core::BoxGrid grid_;
  std::vector<bool> changed_;
};

}  // namespace

void keep_apart(std::vector<Descent>& descents, double mean_segment) {
  Referee(descents, mean_segment).run();
}

}  // namespace thalweg::drainage::detail
