// Draws the medial axis in pixels, and removes each pixel that isn't needed to keep its connected
// components and holes.
#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "core/batches.hpp"
#include "skeleton/axis.hpp"

namespace thalweg::skeleton {
namespace detail {
namespace {

constexpr std::array<Offset, 8> ring{
    {{0, 1}, {1, 1}, {1, 0}, {1, -1}, {0, -1}, {-1, -1}, {-1, 0}, {-1, 1}}};

/// Each 3 x 3 neighbourhood has its number of neighbours here if its centre is simple, and
/// otherwise 0. A pixel is simple if clearing it keeps the topology, which is when Yokoi's
/// connectivity number is 1.
constexpr auto simple_neighbours = [] {
  std::array<std::uint8_t, 512> table{};
  for (unsigned bits = 0; bits < table.size(); ++bits) {
    const auto is_set = [bits](std::size_t k) {
      return ((bits >> static_cast<unsigned>(3 * ring[k % 8].row + ring[k % 8].column + 4)) & 1U) !=
             0;
    };
    int arcs = 0;
    for (std::size_t k = 0; k < 8; k += 2)
      arcs += static_cast<int>(!is_set(k) && (is_set(k + 1) || is_set(k + 2)));
    if (arcs == 1) table[bits] = static_cast<std::uint8_t>(std::popcount(bits & ~16U));
  }
  return table;
}();

/// A pixel that the axis passes through.
struct AxisPixel {
  /// This is minus the squared distance from the pixel's centre to the axis.
  double nearness = -HUGE_VAL;
  Index row = 0;
  Index column = 0;
  bool is_end = false;

  [[nodiscard]] bool is_at(const AxisPixel& other) const {
    return row == other.row && column == other.column;
  }
  friend bool operator<(const AxisPixel& a, const AxisPixel& b) {
    return std::tie(a.nearness, a.row, a.column) < std::tie(b.nearness, b.row, b.column);
  }
};

/// The axis is sampled at this step, in pixels, and a sample may be moved as far to reach the mask.
constexpr double sampling_step = 0.3;

/// Returns the pixel that holds `p`, or the nearest set one if `p` is on the corner of a clear
/// pixel.
AxisPixel pixel_at(const Bits& mask, Point p) {
  const auto candidate = [&](double x, double y) {
    const Index row = static_cast<Index>(std::clamp(y, -1.0, 1.0 * mask.rows) + 1.0) - 1;
    const Index column = static_cast<Index>(std::clamp(x, -1.0, 1.0 * mask.columns) + 1.0) - 1;
    if (!mask.at(row, column)) return AxisPixel{};
    return AxisPixel{-squared(p - Point{column + 0.5, row + 0.5}), row, column};
  };
  AxisPixel best = candidate(p.x, p.y);
  if (best.nearness > -HUGE_VAL) return best;
  for (const double y : {p.y - sampling_step, p.y + sampling_step}) {
    for (const double x : {p.x - sampling_step, p.x + sampling_step})
      best = std::max(best, candidate(x, y));
  }
  return best;
}

/// Appends the pixels of a node and of its links to later nodes.
void sample_links(const Axis& axis, Index n, const Bits& mask, std::vector<AxisPixel>& pixels) {
  const auto add = [&](Point p, bool is_end) {
    const AxisPixel pixel = pixel_at(mask, p);
    if (pixel.nearness == -HUGE_VAL) return;
    if (pixels.empty() || !pixels.back().is_at(pixel)) pixels.push_back(pixel);
    pixels.back().nearness = std::max(pixels.back().nearness, pixel.nearness);
    pixels.back().is_end |= is_end;
  };
  const Axis::Node& node = axis.nodes[n];
  int degree = 0;
  for (const Index other : node.links) {
    if (other < 0 || !axis.nodes[other].is_kept) continue;
    ++degree;
    if (other < n) continue;
    const thalweg::detail::Segment link{node.position, axis.nodes[other].position};
    const int parts = 1 + static_cast<int>(norm(link.to - link.from) / sampling_step);
    for (int k = 1; k < parts; ++k) add(link.at(static_cast<double>(k) / parts), false);
  }
  add(node.position, degree <= 1);
}

class Thinner {
 public:
  explicit Thinner(const Bits& mask)
      : mask_(&mask), line_(mask.rows, mask.columns), ends_(mask.rows, mask.columns) {}

  std::vector<Index> run(const Axis& axis, Ticker& ticker) {
    draw(axis, ticker);
    // Branches that part slowly can enclose specks of the mask, which are filled beside the sort.
    const auto prepare = [&](std::size_t task, Ticker& task_ticker) {
      if (task == 0) {
        sort_furthest_first(task_ticker);
      } else {
        fill_holes(line_, mask_);
      }
    };
    ticker.parallel_for(2, prepare, drawn_.size() > 8192);
    for (const AxisPixel& pixel : drawn_) {
      const Offset at{pixel.row, pixel.column};
      if (is_redundant(at) && !ends_.at(at.row, at.column)) line_.clear(at.row, at.column);
    }
    // What is left over is mostly at junctions. An end goes only if it doubles another pixel.
    thin([&](Offset pixel) { return is_simple(pixel) && !ends_.at(pixel.row, pixel.column); },
         ticker);
    thin([&](Offset pixel) { return is_redundant(pixel); }, ticker);
    std::vector<Index> cells;
    for (const Offset pixel : set_pixels(ticker))
      cells.push_back(pixel.row * line_.columns + pixel.column);
    return cells;
  }

 private:
  void draw(const Axis& axis, Ticker& ticker) {
    constexpr std::size_t batch_size = 2048;
    std::vector<std::vector<AxisPixel>> batches(
        thalweg::detail::batch_count(axis.nodes.size(), batch_size));
    thalweg::detail::for_batches(axis.nodes.size(), batch_size, ticker,
                                 [&](std::size_t begin, std::size_t end) {
                                   std::vector<AxisPixel> pixels;
                                   for (std::size_t n = begin; n < end; ++n) {
                                     if (axis.nodes[n].is_kept)
                                       sample_links(axis, static_cast<Index>(n), *mask_, pixels);
                                   }
                                   batches[begin / batch_size] = std::move(pixels);
                                 });
    for (const std::vector<AxisPixel>& pixels : batches) {
      for (const AxisPixel& pixel : pixels) draw(pixel);
      ticker.tick(pixels.size());
    }
  }

  /// A pixel's nearness is that of the links that reach it before another pixel is drawn.
  void draw(const AxisPixel& pixel) {
    if (pixel.is_end) ends_.set(pixel.row, pixel.column);
    if (!line_.at(pixel.row, pixel.column)) {
      drawn_.push_back(pixel);
    } else if (drawn_.back().is_at(pixel)) {
      drawn_.back() = std::max(drawn_.back(), pixel);
    }
    line_.set(pixel.row, pixel.column);
  }

  void sort_furthest_first(Ticker& ticker) {
    const std::size_t buckets = drawn_.size() / 4 + 1;
    thalweg::detail::bucket_sort(drawn_, buckets, ticker, [&](const AxisPixel& pixel) {
      const double fraction = std::max(1.0 + 2.0 * pixel.nearness, 0.0);
      return static_cast<std::size_t>(fraction * static_cast<double>(buckets - 1));
    });
  }

  /// Returns the 3 x 3 pixels around one, as nine bits row by row.
  [[nodiscard]] unsigned neighbourhood(Offset pixel) const {
    return line_.three_at(pixel.row - 1, pixel.column) |
           (line_.three_at(pixel.row, pixel.column) << 3U) |
           (line_.three_at(pixel.row + 1, pixel.column) << 6U);
  }

  [[nodiscard]] bool is_simple(Offset pixel) const {
    return simple_neighbours[neighbourhood(pixel)] > 0;
  }

  /// Tells whether a pixel is simple and isn't the end of a line.
  [[nodiscard]] bool is_redundant(Offset pixel) const {
    return simple_neighbours[neighbourhood(pixel)] > 1;
  }

  [[nodiscard]] std::vector<Offset> set_pixels(Ticker& ticker) const {
    const std::size_t band_rows = 1 + 65'536 / (line_.words + 1);
    std::vector<std::vector<Offset>> bands(thalweg::detail::batch_count(line_.rows, band_rows));
    thalweg::detail::for_batches(
        line_.rows, band_rows, ticker, [&](std::size_t top, std::size_t bottom) {
          std::vector<Offset> pixels;
          for (auto r = static_cast<Index>(top); std::cmp_less(r, bottom); ++r) {
            line_.for_runs(r, [&](Index begin, Index end) {
              for (Index c = begin; c < end; ++c) pixels.push_back({r, c});
            });
          }
          bands[top / band_rows] = std::move(pixels);
        });
    std::vector<Offset> all;
    for (const std::vector<Offset>& band : bands) all.insert(all.end(), band.begin(), band.end());
    return all;
  }

  template <class IsRemovable>
  void thin(const IsRemovable& is_removable, Ticker& ticker) {
    std::vector<Offset> pending = set_pixels(ticker);
    for (std::size_t k = 0; k < pending.size(); ++k) {
      const Offset pixel = pending[k];
      if (!line_.at(pixel.row, pixel.column) || !is_removable(pixel)) continue;
      line_.clear(pixel.row, pixel.column);
      for (const Offset step : ring)
        pending.push_back({pixel.row + step.row, pixel.column + step.column});
    }
  }

  const Bits* mask_;
  Bits line_;
  Bits ends_;
  std::vector<AxisPixel> drawn_;
};

}  // namespace
}  // namespace detail

std::vector<Index> medial_axis(const Mask& mask, const AxisOptions& options,
                               const Progress& progress) {
  detail::Ticker ticker(progress);
  detail::Bits bits(mask, ticker);
  if (options.fill_holes) fill_holes(bits);
  return detail::Thinner(bits).run(detail::Axis(bits, options, 1.0, ticker), ticker);
}

}  // namespace thalweg::skeleton
