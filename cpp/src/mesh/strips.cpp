#include "mesh/strips.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <utility>

namespace thalweg::detail {
namespace {

/// The seams stay a small part of the work if the number of strips grows as the square root of the
/// number of points.
std::size_t strip_count(std::size_t points, double aspect) {
  const auto count = static_cast<double>(points);
  const double wanted = std::min(count / 240.0, std::max(2.0, 0.045 * std::sqrt(count * aspect)));
  return std::bit_floor(static_cast<std::size_t>(std::clamp(wanted, 1.0, 1024.0)));
}

struct Candidate {
  double position = 0.0;
  double clearance = 0.0;
};

/// Tries evenly spaced positions within `radius` of `target`, and returns the one that is farthest
/// from any of the sorted coordinates.
Candidate best_cut_near(double target, double radius, const std::vector<double>& sorted) {
  constexpr int steps = 20;
  Candidate best{target, 0.0};
  for (int k = -steps; k <= steps; ++k) {
    const double position = target + radius * (k + 0.37) / (steps + 1);
    const auto above = std::ranges::lower_bound(sorted, position);
    const double clearance = std::min(above == sorted.end() ? HUGE_VAL : *above - position,
                                      above == sorted.begin() ? HUGE_VAL : position - above[-1]);
    // Rounding must not decide between equal gaps, or a translated domain would be cut elsewhere.
    if (clearance > 1.001 * best.clearance) best = {position, clearance};
  }
  return best;
}

Cuts periodic_cuts(std::span<const Point> points, std::size_t count, double period) {
  const double origin = points.front().x;
  std::vector<double> sorted{period};
  for (const Point p : points)
    sorted.push_back(p.x - origin - period * std::floor((p.x - origin) / period));
  std::ranges::sort(sorted);
  Cuts cuts{&Point::x, &Point::y, {}, period};
  const double width = period / static_cast<double>(count);
  const double radius = width * (points.size() < 500 ? 0.4 : 0.05);
  for (std::size_t k = 0; k < count; ++k) {
    const double target = width * (static_cast<double>(k) + 0.5);
    cuts.positions.push_back(origin + best_cut_near(target, radius, sorted).position);
  }
  cuts.positions.push_back(cuts.positions.front() + period);
  return cuts;
}

class Cutter {
 public:
  explicit Cutter(const Cuts& cuts)
      : cuts_(&cuts),
        count_(static_cast<std::int64_t>(cuts.strips())),
        parts_(cuts.strips()),
        crossings_(cuts.strips()) {}

  void add(const TaggedSegment& whole) {
    const auto [from, to] = whole.segment;
    const std::int64_t last = strip_of(to);
    std::int64_t strip = strip_of(from);
    const std::int64_t step = last > strip ? 1 : -1;
    Point start = moved_into(strip, from);
    for (; strip != last; strip += step) {
      const std::int64_t cut = std::max(strip, strip + step);
      const double position = cuts_->positions[wrapped(cut)] + shift_of(cut);
      const double t = (position - from.*cuts_->across) / (to - from).*cuts_->across;
      const double level = whole.segment.at(t).*cuts_->along;
      std::vector<TaggedSegment>& parts = parts_[wrapped(strip)];
      crossings_[wrapped(cut)].push_back(
          {level, crossings_[wrapped(cut)].size(), whole.is_on_outline, wrapped(strip),
           parts.size(), wrapped(strip + step), parts_[wrapped(strip + step)].size()});
      const std::size_t exit = wrapped(strip) + (step > 0 ? 1 : 0);
      parts.push_back({{start, on_cut(exit, level)}, whole.tag, whole.is_on_outline});
      start = on_cut(wrapped(strip + step) + (step > 0 ? 0 : 1), level);
    }
    parts_[wrapped(last)].push_back(
        {{start, moved_into(last, to)}, whole.tag, whole.is_on_outline});
  }

  std::vector<std::vector<TaggedSegment>> finish(Index seam_tag, double resolution) {
    for (std::size_t cut = 0; cut < crossings_.size(); ++cut) {
      std::vector<Crossing>& crossings = crossings_[cut];
      std::ranges::sort(crossings, {},
                        [](const Crossing& each) { return std::pair(each.level, each.sequence); });
      bool is_inside = false;
      for (std::size_t k = 0; k < crossings.size(); ++k) {
        if (k > 0 && crossings[k].level - crossings[k - 1].level <= 4.0 * resolution) {
          move_crossing(crossings[k], crossings[k - 1].level);
        } else if (is_inside) {
          add_seam(cut, crossings[k - 1].level, crossings[k].level, seam_tag);
        }
        is_inside = is_inside != crossings[k].is_on_outline;
      }
    }
    return std::move(parts_);
  }

 private:
  /// At a crossing, one part of a segment ends on a cut and the next part starts.
  struct Crossing {
    double level;          ///< This is the coordinate along the cut.
    std::size_t sequence;  ///< Crossings at one level keep the order in which they were added.
    bool is_on_outline;
    std::size_t ending_strip;
    std::size_t ending_part;
    std::size_t starting_strip;
    std::size_t starting_part;
  };

  /// Returns the strip that holds a point. The numbering continues through the periods.
  [[nodiscard]] std::int64_t strip_of(Point p) const {
    const std::vector<double>& positions = cuts_->positions;
    const double period = cuts_->period;
    const double periods = period > 0.0 ? std::floor((p.x - positions.front()) / period) : 0.0;
    const auto above = std::upper_bound(positions.begin() + 1, positions.end() - 1,
                                        p.*cuts_->across - periods * period);
    return static_cast<std::int64_t>(periods) * count_ + (above - positions.begin() - 1);
  }

  [[nodiscard]] std::size_t wrapped(std::int64_t strip) const {
    return strip >= 0 && strip < count_ ? strip : (strip % count_ + count_) % count_;
  }

  [[nodiscard]] double shift_of(std::int64_t strip) const {
    const std::int64_t periods = (strip - static_cast<std::int64_t>(wrapped(strip))) / count_;
    return cuts_->period * static_cast<double>(periods);
  }

  [[nodiscard]] Point moved_into(std::int64_t strip, Point p) const {
    return cuts_->period > 0.0 ? Point{p.x - shift_of(strip), p.y} : p;
  }

  [[nodiscard]] Point on_cut(std::size_t cut, double level) const {
    Point p;
    p.*cuts_->across = cuts_->positions[cut];
    p.*cuts_->along = level;
    return p;
  }

  /// Lines that touch must meet a cut at one point, or the two strips might merge them differently.
  void move_crossing(Crossing& crossing, double level) {
    crossing.level = level;
    parts_[crossing.ending_strip][crossing.ending_part].segment.to.*cuts_->along = level;
    parts_[crossing.starting_strip][crossing.starting_part].segment.from.*cuts_->along = level;
  }

  void add_seam(std::size_t cut, double low, double high, Index tag) {
    const std::size_t before = (cut > 0 ? cut : parts_.size()) - 1;
    parts_[before].push_back({{on_cut(before + 1, low), on_cut(before + 1, high)}, tag, true});
    parts_[cut].push_back({{on_cut(cut, low), on_cut(cut, high)}, tag, true});
  }

  const Cuts* cuts_;
  std::int64_t count_;
  std::vector<std::vector<TaggedSegment>> parts_;
  std::vector<std::vector<Crossing>> crossings_;  ///< These lie on the lower cut of each strip.
};

}  // namespace

Cuts choose_cuts(std::span<const Point> points, const Box& bounds, double period,
                 double resolution) {
  const Point extent = bounds.high - bounds.low;
  if (period > 0.0) {
    const std::size_t count = strip_count(points.size(), extent.x / extent.y);
    return periodic_cuts(points, std::max<std::size_t>(count, 2), period);
  }
  Cuts cuts;
  if (strip_count(points.size(), 1.0) == 1) return cuts;
  // The spread of the points tells more than the bounds do, when the streams keep to one end.
  Point mean;
  for (const Point p : points) mean = mean + (1.0 / static_cast<double>(points.size())) * p;
  Point spread;
  for (const Point p : points)
    spread = spread + Point{std::abs(p.x - mean.x), std::abs(p.y - mean.y)};
  if (spread.y > spread.x) std::swap(cuts.across, cuts.along);
  const double aspect = extent.*cuts.across / std::max(extent.*cuts.along, resolution);
  const std::size_t count = strip_count(points.size(), aspect);
  std::vector<double> sorted(points.size());
  std::ranges::transform(points, sorted.begin(), cuts.across);
  std::ranges::sort(sorted);
  cuts.positions.pop_back();
  const std::size_t per_strip = sorted.size() / count;
  for (std::size_t k = 1; k < count; ++k) {
    const double low = sorted[k * per_strip - per_strip / 16];
    const double high = sorted[k * per_strip + per_strip / 16];
    const Candidate cut = best_cut_near((low + high) / 2.0, (high - low) / 2.0, sorted);
    if (cut.clearance > 1e5 * resolution) cuts.positions.push_back(cut.position);
  }
  cuts.positions.push_back(HUGE_VAL);
  return cuts;
}

Cuts vertical_cuts(std::span<const Point> points, std::size_t count, double resolution) {
  // A sample gives the quantiles, and only the points near those need to be sorted.
  std::vector<double> sample;
  for (std::size_t k = 0; k < points.size(); k += 1 + points.size() / (1024 * count))
    sample.push_back(points[k].x);
  std::ranges::sort(sample);
  const std::size_t per_strip = sample.size() / count;
  std::vector<double> limits;
  for (std::size_t k = 1; k < count; ++k)
    limits.insert(limits.end(),
                  {sample[k * per_strip - per_strip / 64], sample[k * per_strip + per_strip / 64]});
  std::vector<double> sorted = limits;
  for (const Point p : points) {
    const auto is_west = [&](double limit) { return limit < p.x; };
    if (std::ranges::count_if(limits, is_west) % 2 == 1) sorted.push_back(p.x);
  }
  std::ranges::sort(sorted);
  Cuts cuts;
  cuts.positions.pop_back();
  for (std::size_t k = 0; k < limits.size(); k += 2) {
    // On a lattice both limits may be one column, and the cut then goes before the next column.
    const auto next = std::ranges::upper_bound(sample, limits[k]);
    if (next == sample.end() || limits[k] < cuts.positions.back()) continue;
    if (*next > limits[k + 1]) {
      double east = *next;
      for (const Point p : points) east = p.x > limits[k] ? lesser(east, p.x) : east;
      sorted.insert(std::ranges::upper_bound(sorted, east), limits[k + 1] = east);
    }
    const Candidate cut =
        best_cut_near((limits[k] + limits[k + 1]) / 2.0, (limits[k + 1] - limits[k]) / 2.0, sorted);
    if (cut.clearance > 1e3 * resolution) cuts.positions.push_back(cut.position);
  }
  cuts.positions.push_back(HUGE_VAL);
  return cuts;
}

std::vector<std::vector<TaggedSegment>> cut_into_strips(std::span<const TaggedSegment> segments,
                                                        const Cuts& cuts, Index seam_tag,
                                                        double resolution) {
  if (cuts.strips() == 1) return {{segments.begin(), segments.end()}};
  Cutter cutter(cuts);
  for (const TaggedSegment& segment : segments) cutter.add(segment);
  return cutter.finish(seam_tag, resolution);
}

}  // namespace thalweg::detail
