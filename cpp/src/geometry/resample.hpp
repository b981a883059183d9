// Resampling spaces points evenly along a line without cutting its bends.
//
// New points lie on a cubic Hermite curve whose tangent at each old point is that of the parabola
// through it and its neighbours. A wave sampled h apart loses at most 3 (k h)^4 / 128 of its
// amplitude, where straight segments would lose (k h)^2 / 8.
#pragma once

#include <cstddef>
#include <vector>

#include "geometry/point.hpp"
#include "thalweg/geometry.hpp"

namespace thalweg::detail {

class Resampler {
 public:
  /// After `resample_uneven`, segments are between these multiples of the spacing.
  static constexpr double shortest = 0.8;
  static constexpr double longest = 1.2;

  explicit Resampler(double spacing) : spacing_(spacing) {}

  /// Appends to `out` evenly spaced points that replace those of `line` after `begin`, up to and
  /// including `end`.
  void resample_range(const Polyline& line, std::size_t begin, std::size_t end, Polyline& out);

  /// Resamples only the stretches around segments that are too short or too long, so that most
  /// points stay as they are. Returns whether there were any. `scratch` is overwritten.
  bool resample_uneven(Polyline& line, Polyline& scratch);

 private:
  struct Piece {
    Point direction;
    double length = 0.0;
  };

  [[nodiscard]] std::size_t next_uneven_segment(const Polyline& line, std::size_t from) const;
  void redraw_until_even(const Polyline& line, std::size_t begin, std::size_t end, Polyline& out);

  double spacing_;
  std::vector<Piece> pieces_;
  Polyline previous_pass_;
};

}  // namespace thalweg::detail
