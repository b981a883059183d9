// Draws the axis in pixels, and removes each one that isn't needed to keep its pieces and holes.
#include <algorithm>
#include <cmath>
#include <tuple>

#include "skeleton/axis.hpp"

namespace thalweg::skeleton {
namespace detail {
namespace {

constexpr std::array<Offset, 8> ring{
    {{0, 1}, {1, 1}, {1, 0}, {1, -1}, {0, -1}, {-1, -1}, {-1, 0}, {-1, 1}}};

class Thinner {
 public:
  explicit Thinner(const Bits& mask)
      : mask_(&mask), line_(mask.rows, mask.columns), ends_(mask.rows, mask.columns) {}

  std::vector<Index> run(const Axis& axis, Ticker& ticker) {
    for (Index n = 0; n < std::ssize(axis.nodes); ++n) {
      if (axis.nodes[n].is_kept) draw_from(axis, n);
      ticker.tick(5);
    }
    // Branches that part slowly can enclose specks of the mask.
    fill_holes(line_, mask_);
    std::ranges::sort(drawn_);
    for (const auto& [nearness, row, column] : drawn_) {
      if (is_spare({row, column}) && neighbours({row, column}) > 1) line_.clear(row, column);
    }
    // What is left over is mostly at junctions. An end goes only if it doubles another pixel.
    thin([&](Offset pixel) { return is_spare(pixel); });
    thin([&](Offset pixel) { return is_simple(pixel) && neighbours(pixel) > 1; });
    std::vector<Index> cells;
    for_pixels([&](Offset pixel) { cells.push_back(pixel.row * line_.columns + pixel.column); });
    return cells;
  }

 private:
  void draw_from(const Axis& axis, Index n) {
    const Axis::Node& node = axis.nodes[n];
    int degree = 0;
    for (const Index other : node.links) {
      if (other < 0 || !axis.nodes[other].is_kept) continue;
      ++degree;
      const thalweg::detail::Segment link{node.place, axis.nodes[other].place};
      const int parts = other < n ? 0 : 1 + static_cast<int>(norm(link.to - link.from) / 0.3);
      for (int k = 1; k < parts; ++k) draw(link.at(static_cast<double>(k) / parts), false);
    }
    draw(node.place, degree <= 1);
  }

  void draw(Point p, bool is_end) {
    // A place on the corner of a clear pixel goes to the nearest set one.
    std::tuple<double, Index, Index> best{-HUGE_VAL, 0, 0};
    for (const double y : {p.y - 0.3, p.y + 0.3}) {
      for (const double x : {p.x - 0.3, p.x + 0.3}) {
        const auto row = static_cast<Index>(std::clamp(std::floor(y), -1.0, 1.0 * mask_->rows));
        const auto column =
            static_cast<Index>(std::clamp(std::floor(x), -1.0, 1.0 * mask_->columns));
        if (mask_->at(row, column))
          best = std::max(best, {-squared(p - Point{column + 0.5, row + 0.5}), row, column});
      }
    }
    const auto [nearness, row, column] = best;
    if (nearness == -HUGE_VAL) return;
    if (is_end) ends_.set(row, column);
    if (!line_.at(row, column)) {
      drawn_.push_back(best);
    } else if (std::get<1>(drawn_.back()) == row && std::get<2>(drawn_.back()) == column) {
      drawn_.back() = std::max(drawn_.back(), best);
    }
    line_.set(row, column);
  }

  [[nodiscard]] bool beside(Offset pixel, std::size_t k) const {
    return line_.at(pixel.row + ring[k % 8].row, pixel.column + ring[k % 8].column);
  }

  [[nodiscard]] int neighbours(Offset pixel) const {
    int count = 0;
    for (std::size_t k = 0; k < 8; ++k) count += static_cast<int>(beside(pixel, k));
    return count;
  }

  /// Whether clearing it changes no piece and no hole: Yokoi's connectivity number is 1.
  [[nodiscard]] bool is_simple(Offset pixel) const {
    int arcs = 0;
    for (std::size_t k = 0; k < 8; k += 2)
      arcs += static_cast<int>(!beside(pixel, k) && (beside(pixel, k + 1) || beside(pixel, k + 2)));
    return arcs == 1;
  }

  [[nodiscard]] bool is_spare(Offset pixel) const {
    return !ends_.at(pixel.row, pixel.column) && is_simple(pixel);
  }

  template <class Visit>
  void for_pixels(const Visit& visit) const {
    for (Index r = 0; r < line_.rows; ++r) {
      line_.for_runs(r, [&](Index begin, Index end) {
        for (Index c = begin; c < end; ++c) visit(Offset{r, c});
      });
    }
  }

  template <class Goes>
  void thin(const Goes& goes) {
    std::vector<Offset> pending;
    for_pixels([&](Offset pixel) { pending.push_back(pixel); });
    for (std::size_t k = 0; k < pending.size(); ++k) {
      const Offset pixel = pending[k];
      if (!line_.at(pixel.row, pixel.column) || !goes(pixel)) continue;
      line_.clear(pixel.row, pixel.column);
      for (const Offset step : ring)
        pending.push_back({pixel.row + step.row, pixel.column + step.column});
    }
  }

  const Bits* mask_;
  Bits line_;
  Bits ends_;
  std::vector<std::tuple<double, Index, Index>>
      drawn_;  ///< With minus the squared distance from the axis.
};

}  // namespace
}  // namespace detail

std::vector<Index> medial_axis(const Mask& mask, const AxisOptions& options,
                               const Progress& progress) {
  detail::Ticker ticker(progress);
  detail::Bits bits(mask);
  if (options.fill_holes) fill_holes(bits);
  return detail::Thinner(bits).run(detail::Axis(bits, options, 1.0, ticker), ticker);
}

}  // namespace thalweg::skeleton
