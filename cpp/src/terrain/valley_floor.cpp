// A point at a distance d from the axis takes the level L, the edge e and the half-width h of the
// nearest point of the axis. Within e it is set to L. Further out, its height r above L is
//
//  1. scaled down and lowered by a share of S h, where S is the mean slope of the sides. The
//     floodplain then reaches into side valleys and around spurs, along the old contours.
//  2. rounded where it meets L, which makes the foot of the slope concave.
//  3. limited to a bluff that rises from e, which truncates the spurs that the river has cut into.
//
// All three fade to nothing within `side_reach` half-widths. Ground beyond e is never raised.
#include "thalweg/valley_floor.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "core/check.hpp"
#include "core/parallel.hpp"
#include "core/ticker.hpp"
#include "geometry/point.hpp"
#include "geometry/polyline.hpp"
#include "geometry/segment_index.hpp"

namespace thalweg::detail {
namespace {

class FloorShape {
 public:
  explicit FloorShape(const terrain::ValleyFloor& floor)
      : floor_(checked(&floor)), index_(segments_of(floor.axis)) {
    for (std::size_t i = 0; i < floor.axis.size(); ++i) {
      tangents_.push_back(-1.0 * left_of(normal_at(floor.axis, i)));
      const double edge = greater(greater(floor.left[i], floor.right[i]), floor.half_width[i]);
      reach_ = greater(reach_, edge + side_reach * floor.half_width[i]);
    }
  }

  void apply(Point p, float& z, float& weight) const {
    if (squared_gap(index_.bounds(), around(p)) > reach_ * reach_) return;
    std::size_t index = index_.nearest(p).segment;
    walk(p, index);
    apply(p, index, z, weight);
  }

  /// Changes a row of cells. The index is searched only at the ends of each short span, and the
  /// cells between walk along the axis from those two answers.
  void apply_to_row(Point first, double step, std::span<float> z, std::span<float> weight) const {
    constexpr std::size_t span = 16;
    const auto centre = [&](std::size_t k) {
      return first + Point{static_cast<double>(k) * step, 0.0};
    };
    const double limit = reach_ + span * step;
    std::optional<SegmentIndex::Nearest> next;
    for (std::size_t begin = 0; begin < z.size(); begin += span) {
      const std::optional<SegmentIndex::Nearest> known = std::exchange(next, std::nullopt);
      if (squared_gap(index_.bounds(), around(centre(begin))) > limit * limit) continue;
      const SegmentIndex::Nearest start = known ? *known : index_.nearest(centre(begin));
      std::size_t one = start.segment;
      next = index_.nearest(centre(begin + span), one, segment(floor_->axis, one));
      if (start.squared_distance > limit * limit) continue;
      std::size_t other = next->segment;
      for (std::size_t k = begin; k < std::min(begin + span, z.size()); ++k) {
        const double squared_distance = walk(centre(k), one);
        const bool is_other = other != one && walk(centre(k), other) < squared_distance;
        apply(centre(k), is_other ? other : one, z[k], weight[k]);
      }
    }
  }

 private:
  static constexpr double side_reach = 4.0;

  /// Moves `index` to the segment between whose end normals `p` lies, and gives the squared gap.
  double walk(Point p, std::size_t& index) const {
    while (index + 2 < tangents_.size() && ahead(p, index + 1) > 0.0) ++index;
    while (index > 0 && ahead(p, index) < 0.0) --index;
    const Segment piece = segment(floor_->axis, index);
    return squared(p - piece.at(piece.project(p)));
  }

  /// Returns how far `p` is downstream of the normal at one point of the axis.
  [[nodiscard]] double ahead(Point p, std::size_t point) const {
    return dot(p - at(floor_->axis, point), tangents_[point]);
  }

  void apply(Point p, std::size_t index, float& z, float& weight) const {
    if (std::isnan(z) || weight == 0.0F) return;
    const Segment piece = segment(floor_->axis, index);
    // A plain projection would stall at each corner of the axis, and leave stripes on the sides.
    const double behind = greater(ahead(p, index), 0.0);
    const double t = behind / (behind + greater(-ahead(p, index + 1), 0.0) + 1e-300);
    const Point offset = p - piece.at(t);
    const double distance = norm(offset);
    const auto here = [&](const std::vector<double>& values) {
      return values[index] + t * (values[index + 1] - values[index]);
    };
    // Beyond an end of the axis the two edges are blended, so that they meet without a step.
    const double side =
        distance > 0.0 ? cross(unit(piece.to - piece.from), offset) / distance : 0.0;
    const double edge =
        0.5 * ((1.0 + side) * here(floor_->left) + (1.0 - side) * here(floor_->right));
    const double level = here(floor_->level);
    const double scale = here(floor_->half_width);
    const double target =
        distance <= edge ? level : level + side_height(z - level, distance, edge, scale);
    z = static_cast<float>(z + weight * (target - z));
    weight *= static_cast<float>(ease((distance - edge) / (0.5 * scale)));
  }

  static const terrain::ValleyFloor* checked(const terrain::ValleyFloor* given) {
    const terrain::ValleyFloor& floor = *given;
    require_points("the axis", floor.axis);
    require_within("side_slope", floor.side_slope, 0.0, max_coordinate);
    if (floor.axis.size() < 2) fail("the axis must have two points or more");
    for (const auto* values : {&floor.level, &floor.left, &floor.right, &floor.half_width}) {
      if (values->size() != floor.axis.size())
        fail("a floor needs values at each point of its axis");
    }
    for (std::size_t i = 0; i < floor.axis.size(); ++i) {
      require_within("level", floor.level[i], -1e12, 1e12);
      require_within("left", floor.left[i], 0.0, max_coordinate);
      require_within("right", floor.right[i], 0.0, max_coordinate);
      require_positive("half_width", floor.half_width[i]);
    }
    return given;
  }

  static double ease(double x) {
    const double t = std::clamp(x, 0.0, 1.0);
    return t * t * (3.0 - 2.0 * t);
  }

  [[nodiscard]] double side_height(double height, double distance, double edge,
                                   double scale) const {
    // The scallops of the edge shape only the bluff, or they would run as ribs up the whole side.
    const double beyond = (distance - edge) / scale;
    const double out = (distance - scale) / scale;
    const double fade = 1.0 - ease(out / side_reach) * ease(beyond);
    if (height <= 0.0 || fade <= 0.0) return height;
    const double rise = floor_->side_slope * scale;
    const double near = 1.0 - ease(out / (0.7 * side_reach));
    const double scaled = height * (1.0 - 0.45 * fade * scale / greater(distance, scale));
    const double lowered = greater(scaled - 0.22 * near * rise, 0.0);
    const double rounded = lowered * lowered / (lowered + 0.06 * near * rise + 1e-300);
    // A little of the old height is kept, so that the floors of side valleys slope outward.
    const double ground = rounded + 0.05 * (scaled - rounded);
    const double bluff = 2.2 * rise * beyond * beyond / (beyond + 0.05);
    // A share of the ground above the bluff stays, so that gullies run down its face.
    const double excess = greater(ground - bluff, 0.0) * (1.0 - 0.4 * ease(3.0 * beyond));
    return ground - excess * (1.0 - ease(beyond - 1.0));
  }

  const terrain::ValleyFloor* floor_;
  SegmentIndex index_;
  std::vector<Point> tangents_;
  double reach_ = 0.0;
};

void require_grid_of(const Window& window, std::size_t cells) {
  require_positive("cell_size", window.cell_size);
  require_points("the grid's corner", {{window.left}, {window.top}});
  if (cells != window.rows * window.columns) fail("heights must have one value for each cell");
}

Point cell_centre_in(const Window& window, std::size_t row, std::size_t column) {
  return {window.left + (static_cast<double>(column) + 0.5) * window.cell_size,
          window.top - (static_cast<double>(row) + 0.5) * window.cell_size};
}

/// Returns the first index and the end of the cells that overlap a range, which is given in cells.
std::pair<std::size_t, std::size_t> cells_overlapping(double low, double high, std::size_t count) {
  const auto clipped = [&](double x) {
    return static_cast<std::size_t>(std::clamp(x, 0.0, static_cast<double>(count)));
  };
  return {clipped(low), clipped(high + 1.0)};
}

}  // namespace
}  // namespace thalweg::detail

namespace thalweg::terrain {

void level_floor(const ValleyFloor& floor, const Window& window, const Heights& heights,
                 const Progress& progress) {
  using namespace detail;
  require_grid_of(window, heights.z.size());
  require_grid_of(window, heights.weight.size());
  const FloorShape shape(floor);
  parallel_for(window.rows, progress, [&](std::size_t row, const Progress&) {
    const std::size_t first = row * window.columns;
    shape.apply_to_row(cell_centre_in(window, row, 0), window.cell_size,
                       heights.z.subspan(first, window.columns),
                       heights.weight.subspan(first, window.columns));
  });
}

void level_floor(const ValleyFloor& floor, const Polyline& points, const Heights& heights) {
  using namespace detail;
  require_points("points", points);
  if (heights.z.size() != points.size() || heights.weight.size() != points.size())
    fail("heights must have one value for each point");
  const FloorShape shape(floor);
  for (std::size_t i = 0; i < points.size(); ++i)
    shape.apply(at(points, i), heights.z[i], heights.weight[i]);
}

void cut_channels(const ChannelPieces& pieces, const Window& window, std::span<float> heights,
                  const Progress& progress) {
  using namespace detail;
  require_grid_of(window, heights.size());
  require_points("from", pieces.from);
  require_points("to", pieces.to);
  const std::size_t count = pieces.from.size();
  if (pieces.to.size() != count || pieces.from_z.size() != count || pieces.to_z.size() != count ||
      pieces.width.size() != count)
    fail("channels must have one value of each kind for each piece");

  // Banks are blended with the ground as it was, so that overlapping pieces don't deepen them.
  const std::vector<float> ground(heights.begin(), heights.end());
  const double size = window.cell_size;
  Ticker ticker(progress);
  for (std::size_t k = 0; k < count; ++k) {
    require_within("width", pieces.width[k], 0.0, max_coordinate);
    const Segment piece{at(pieces.from, k), at(pieces.to, k)};
    // The bed is at least half a diagonal wide on each side, to take in every cell that it crosses.
    const double bed = greater(0.5 * (pieces.width[k] - size), 0.71 * size);
    const double reach = bed + size;
    const Box box = around(piece);
    const auto [top, bottom] =
        cells_overlapping((window.top - box.high.y - reach) / size,
                          (window.top - box.low.y + reach) / size, window.rows);
    const auto [left, right] =
        cells_overlapping((box.low.x - reach - window.left) / size,
                          (box.high.x + reach - window.left) / size, window.columns);
    for (std::size_t row = top; row < bottom; ++row) {
      ticker.tick(right - left);
      for (std::size_t column = left; column < right; ++column) {
        const Point p = cell_centre_in(window, row, column);
        const double t = piece.project(p);
        const double bank = greater((norm(p - piece.at(t)) - bed) / size, 0.0);
        if (bank >= 1.0) continue;
        const std::size_t cell = row * window.columns + column;
        const double z = pieces.from_z[k] + t * (pieces.to_z[k] - pieces.from_z[k]);
        const auto cut = static_cast<float>(z + std::sqrt(bank) * (ground[cell] - z));
        heights[cell] = std::min(heights[cell], cut);
      }
    }
  }
}

}  // namespace thalweg::terrain
