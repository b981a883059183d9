#include "meander/columns.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numeric>
#include <utility>

#include "meander/ground_patch.hpp"

namespace thalweg::detail {
namespace {

/// The columns of one group hold about this many stages in all, which bounds a thread's memory.
constexpr std::size_t max_column_stages = 1'000'000;

/// Numbers the squares that the points fall in. A square is sized to hold most of a patch.
std::vector<std::uint64_t> squares_of(const Polyline& points, double width) {
  Box box;
  for (std::size_t i = 0; i < points.size(); ++i) box = merged(box, around(at(points, i)));
  const Point size = box.high - box.low;
  const double area_each = size.x * size.y / static_cast<double>(points.size());
  const double side = std::clamp(15.0 * std::sqrt(area_each), 0.25 * width, 4.0 * width);
  std::vector<std::uint64_t> squares(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Point position = (1.0 / side) * (at(points, i) - box.low);
    squares[i] = (static_cast<std::uint64_t>(lesser(position.y, 4e9)) << 32U) |
                 static_cast<std::uint64_t>(lesser(position.x, 4e9));
  }
  return squares;
}

}  // namespace

BedColumns::BedColumns(const ChannelHistory& history, std::span<const double> x,
                       std::span<const double> y, Ticker& ticker)
    : history_(&history),
      ground_(x.size()),
      heights_((beds() + 1) * x.size()),
      mud_facies_(history.stages.size() * x.size()) {
  const std::size_t count = x.size();
  GroundPatch patch(history, x, y);
  for (std::size_t i = 0; i < count; ++i) ground_[i] = patch.ground(i);
  patch.copy_heights(heights_.data());
  for (std::size_t k = 0; k < history.stages.size(); ++k) {
    patch.cut_channel(history.stages[k]);
    patch.copy_heights(&heights_[(2 * k + 1) * count]);
    patch.flood(history.stages[k], &mud_facies_[k * count]);
    patch.copy_heights(&heights_[(2 * k + 2) * count]);
    ticker.tick(count + 20);
  }
  // What remains of a surface is the least of it and of all later ones.
  vectorised([&, count] {
    for (std::size_t n = beds(); n > 0; --n) {
      double* const older = &heights_[(n - 1) * count];
      for (std::size_t i = 0; i < count; ++i) older[i] = lesser(older[i], older[i + count]);
    }
  });
}

meander::Bed BedColumns::bed(std::size_t n, std::size_t column) const {
  const std::vector<ChannelStage>& stages = history_->stages;
  return {surface(n, column), surface(n + 1, column),
          stages.back().channel.time - stages[n / 2].channel.time,
          n % 2 == 0 ? meander::Facies::point_bar : mud_facies_[n / 2 * ground_.size() + column]};
}

meander::Bed BedColumns::bed_at(double elevation, std::size_t column) const {
  constexpr double no_age = std::numeric_limits<double>::quiet_NaN();
  constexpr double unbounded = std::numeric_limits<double>::infinity();
  std::size_t below = 0;
  std::size_t above = beds();
  if (const double ground = surface(above, column); elevation > ground)
    return {ground, unbounded, no_age, meander::Facies::air};
  if (const double lowest = surface(below, column); elevation <= lowest)
    return {-unbounded, lowest, no_age, meander::Facies::substrate};
  while (above - below > 1) {
    const std::size_t middle = (below + above) / 2;
    (elevation > surface(middle, column) ? below : above) = middle;
  }
  return bed(below, column);
}

void visit_columns(
    const ChannelHistory& history, const Polyline& points, const Progress& progress,
    const std::function<void(const BedColumns&, std::span<const std::size_t>)>& visit) {
  if (points.size() == 0) return;
  const std::vector<std::uint64_t> squares = squares_of(points, history.model.width);
  std::vector<std::size_t> order(points.size());
  std::iota(order.begin(), order.end(), std::size_t{0});
  std::ranges::sort(order, {}, [&](std::size_t i) { return std::pair(squares[i], i); });
  const std::size_t most =
      std::min(max_column_stages / history.stages.size(), GroundPatch::capacity);
  std::vector<std::size_t> starts{0};
  for (std::size_t i = 1; i < order.size(); ++i) {
    if (i - starts.back() == most || squares[order[i]] != squares[order[i - 1]])
      starts.push_back(i);
  }
  starts.push_back(order.size());
  parallel_for(starts.size() - 1, progress, [&](std::size_t group, const Progress& shared) {
    const auto indices = std::span(order).subspan(starts[group], starts[group + 1] - starts[group]);
    Polyline members;
    for (const std::size_t i : indices) append(members, at(points, i));
    Ticker ticker(shared);
    visit(BedColumns(history, members.x, members.y, ticker), indices);
  });
}

}  // namespace thalweg::detail
