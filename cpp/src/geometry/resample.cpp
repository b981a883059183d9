#include "geometry/resample.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/check.hpp"
#include "core/simd.hpp"
#include "geometry/polyline.hpp"

namespace thalweg {
namespace detail {
namespace {

/// This many segments are resampled on each side of an uneven one, so that a whole number of new
/// segments fits well.
constexpr std::size_t margin = 4;

/// Each pass rounds a sharp corner further, and a few passes leave no short chord across it.
constexpr int max_passes = 8;

}  // namespace

void Resampler::resample_range(const Polyline& line, std::size_t begin, std::size_t end,
                               Polyline& out) {
  // pieces_[k] is segment begin + k - 1. Those beyond the line's ends have no length.
  const std::size_t count = end - begin;
  pieces_.assign(count + 2, {});
  double total = 0.0;
  for (std::size_t k = begin == 0 ? 1 : 0; k < count + 2 && begin + k < line.size(); ++k) {
    const Point step = at(line, begin + k) - at(line, begin + k - 1);
    const double length = norm(step);
    if (length > 0.0) pieces_[k] = {(1.0 / length) * step, length};
    if (k >= 1 && k <= count) total += length;
  }

  // This is the Hermite tangent less the chord, at the end of `piece` that meets `neighbour`. The
  // cap keeps a short, noisy neighbour from bowing a long piece.
  const auto tangent_offset = [](const Piece& piece, const Piece& neighbour) {
    const double capped_length = lesser(piece.length, 2.0 * neighbour.length);
    return (capped_length * piece.length / (piece.length + neighbour.length)) *
           (neighbour.direction - piece.direction);
  };

  require_point_count(total, spacing_);
  const auto parts = static_cast<std::size_t>(std::max(1.0, std::round(total / spacing_)));
  const double stride = total / static_cast<double>(parts);
  std::size_t k = 1;
  double passed = 0.0;
  for (std::size_t part = 1; part < parts; ++part) {
    const double target = stride * static_cast<double>(part);
    while (k < count && passed + pieces_[k].length <= target) passed += pieces_[k++].length;
    const Piece& piece = pieces_[k];
    Point entry = tangent_offset(piece, pieces_[k - 1]);
    Point exit = tangent_offset(piece, pieces_[k + 1]);
    if (begin + k == 1) entry = -1.0 * exit;
    if (begin + k + 1 == line.size()) exit = -1.0 * entry;
    const double t = (target - passed) / piece.length;
    append(out,
           segment(line, begin + k - 1).at(t) + t * (1.0 - t) * ((1.0 - t) * entry - t * exit));
  }
  append(out, at(line, end));
}

std::size_t Resampler::next_uneven_segment(const Polyline& line, std::size_t from) const {
  const double low = shortest * shortest * spacing_ * spacing_;
  const double high = longest * longest * spacing_ * spacing_;
  const std::size_t segments = line.size() - 1;
  return vectorised([&] {
    const auto is_uneven = [&](std::size_t i) -> std::size_t {
      const double size = squared(at(line, i + 1) - at(line, i));
      return static_cast<std::size_t>(size < low) | static_cast<std::size_t>(size > high);
    };
    constexpr std::size_t block = 4 * lanes;
    std::size_t i = from;
    for (; i + block <= segments; i += block) {
      std::size_t any = 0;
      for (std::size_t k = 0; k < block; ++k) any |= is_uneven(i + k);
      if (any != 0) break;
    }
    while (i < segments && is_uneven(i) == 0) ++i;
    return i;
  });
}

void Resampler::redraw_until_even(const Polyline& line, std::size_t begin, std::size_t end,
                                  Polyline& out) {
  const std::size_t start = out.size() - 1;
  resample_range(line, begin, end, out);
  for (int pass = 1; pass < max_passes && next_uneven_segment(out, start) + 1 < out.size();
       ++pass) {
    resize(previous_pass_, 0);
    append(previous_pass_, out, start, out.size());
    resize(out, start + 1);
    resample_range(previous_pass_, 0, previous_pass_.size() - 1, out);
  }
}

bool Resampler::resample_uneven(Polyline& line, Polyline& scratch) {
  const std::size_t segments = line.size() - 1;
  std::size_t uneven = next_uneven_segment(line, 0);
  if (uneven == segments) return false;

  resize(scratch, 0);
  append(scratch, at(line, 0));
  std::size_t done = 0;
  while (uneven < segments) {
    const std::size_t begin = std::max(done, uneven - std::min(uneven, margin));
    std::size_t end = begin;
    while (uneven < segments && uneven <= end + margin) {
      end = std::min(segments, uneven + margin + 1);
      uneven = next_uneven_segment(line, uneven + 1);
    }
    append(scratch, line, done + 1, begin + 1);
    redraw_until_even(line, begin, end, scratch);
    done = end;
  }
  append(scratch, line, done + 1, line.size());
  std::swap(line, scratch);
  return true;
}

}  // namespace detail

Polyline resample(const Polyline& line, double spacing) {
  detail::require_line("line", line);
  detail::require_positive("spacing", spacing);
  const Polyline distinct = detail::without_repeats(line);
  if (distinct.size() < 2) detail::fail("line has no length: all its points are the same");
  Polyline result;
  append(result, detail::at(distinct, 0));
  detail::Resampler(spacing).resample_range(distinct, 0, distinct.size() - 1, result);
  return result;
}

}  // namespace thalweg
