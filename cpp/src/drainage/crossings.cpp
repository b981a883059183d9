#include <algorithm>
#include <array>
#include <utility>

#include "core/check.hpp"
#include "core/parallel.hpp"
#include "drainage/descent.hpp"
#include "geometry/box_grid.hpp"

namespace thalweg::drainage::detail {
namespace {

namespace core = thalweg::detail;

struct Place {
  Index basin = 0;
  Index node = 0;
};

double side_of(const Segment& s, Point p) { return cross(s.to - s.from, p - s.from); }

/// Touching isn't crossing.
bool crosses(const Segment& a, const Segment& b) {
  return side_of(a, b.from) * side_of(a, b.to) < 0.0 &&
         side_of(b, a.from) * side_of(b, a.to) < 0.0 && squared_gap(around(a), around(b)) == 0.0;
}

class Referee {
 public:
  Referee(std::vector<Descent>& descents, double mean_segment) : descents_(descents) {
    std::vector<Box> boxes;
    for (Index b = 0; b < std::ssize(descents); ++b) {
      for (Index i = 0; descents[b].is_moving() && i < basin({b, i}).segments(); ++i) {
        const Segment from = basin({b, i}).segment(i);
        const Segment to = planned({b, i});
        if (from.from == to.from && from.to == to.to) continue;
        moving_.push_back({b, i});
        boxes.push_back(merged(around(from), around(to)));
      }
    }
    grid_.build(std::move(boxes), mean_segment);
  }

  void run() {
    std::vector<Place> suspects = find_crossed();
    std::vector<bool> was_held(descents_.size());
    while (!suspects.empty()) {
      for (const Place& place : suspects) settle_all(place, was_held);
      // Holding a node changes its segments, and may have cost more than the step gained.
      for (std::size_t b = 0; b < descents_.size(); ++b) {
        if (was_held[b] && !descents_[b].is_downhill()) descents_[b].hold_all();
        was_held[b] = false;
      }
      suspects = find_crossed();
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

  /// The segments that cross one that was to move. They are found in parallel, in a fixed order.
  [[nodiscard]] std::vector<Place> find_crossed() const {
    constexpr Index batch = 2048;
    std::vector<Place> tasks;
    for (Index b = 0; b < std::ssize(descents_); ++b) {
      for (Index i = 0; i < basin({b, i}).segments(); i += batch) tasks.push_back({b, i});
    }
    std::vector<std::vector<Place>> found(tasks.size());
    core::parallel_for(tasks.size(), [&](std::size_t k) {
      const Index end = std::min(tasks[k].node + batch, basin(tasks[k]).segments());
      for (Place p = tasks[k]; p.node < end; ++p.node) {
        const Segment own = planned(p);
        bool any = false;
        grid_.search(around(own), [&](std::size_t other) {
          any = any || crosses(own, planned(moving_[other]));
        });
        if (any) found[k].push_back(p);
      }
    });
    std::vector<Place> all;
    for (const auto& some : found) all.insert(all.end(), some.begin(), some.end());
    return all;
  }

  void settle_all(Place place, std::vector<bool>& was_held) {
    grid_.search(around(planned(place)), [&](std::size_t k) {
      const Place other = moving_[k];
      if (!crosses(planned(place), planned(other)) || give_way(place, other) ||
          give_way(other, place))
        return;
      const bool held = hold(place);
      if (hold(other) || held) {
        was_held[place.basin] = was_held[other.basin] = true;
      } else {
        // Nothing here has moved but a source that was cut back.
        const Place source = basin(place).inflows[place.node] == 0 ? place : other;
        descents_[source.basin].cut_back(source.node, 1.0);
      }
      was_held[place.basin] = was_held[place.basin] && descents_[place.basin].is_moving();
    });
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
};

}  // namespace

void keep_apart(std::vector<Descent>& descents, double mean_segment) {
  Referee(descents, mean_segment).run();
}

void require_no_crossing(const std::vector<Basin>& basins, double mean_segment) {
  std::vector<Segment> segments;
  std::vector<Box> boxes;
  for (const Basin& basin : basins) {
    for (Index i = 0; i < basin.segments(); ++i) {
      boxes.push_back(around(segments.emplace_back(basin.segment(i))));
    }
  }
  core::BoxGrid grid;
  grid.build(std::move(boxes), mean_segment);
  for (const Segment& own : segments) {
    grid.search(around(own), [&](std::size_t k) {
      if (!crosses(own, segments[k])) return;
      const Point place = own.at(closest_approach(own, segments[k]).s);
      core::fail("two streams cross at " + core::show_place(place.x, place.y) +
                 ": join or part them first");
    });
  }
}

}  // namespace thalweg::drainage::detail
