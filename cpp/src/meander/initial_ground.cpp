#include "meander/initial_ground.hpp"

#include <array>
#include <cmath>
#include <cstdint>
#include <limits>

#include "geometry/polyline.hpp"

namespace thalweg::detail {

InitialGround::InitialGround(const Polyline& line, double width, double inlet, double slope)
    : origin_(at(line, 0)), inlet_(inlet), spacing_(5.0 * width) {
  if (slope == 0.0) return;
  // A valley that turns back on itself has no single dip, and is left to the departures.
  const double length = total_length(line);
  if (norm(chord(line)) > 0.1 * length)
    gradient_ = (-slope * length / squared(chord(line))) * chord(line);
  double along = 0.0;
  double next = 0.0;
  for (std::size_t i = 0; i < line.size(); ++i) {
    if (i > 0) along += norm(at(line, i) - at(line, i - 1));
    if (along < next) continue;
    next = along + 0.5 * spacing_;
    const Point offset = at(line, i) - origin_;
    departures_.push_back({(1.0 / spacing_) * offset, -slope * along - dot(gradient_, offset)});
  }
}

double InitialGround::departure_at(Point node) const {
  double total = 0.0;
  double weights = 0.0;
  for (const auto& [point, height] : departures_) {
    const double closeness = 1.0 / (squared(point - node) + 4.0);
    const double weight = closeness * closeness * closeness;
    total += weight * height;
    weights += weight;
  }
  return total / weights;
}

void InitialGround::evaluate(std::span<const double> x, std::span<const double> y,
                             std::span<double> elevations) const {
  if (departures_.empty()) {
    std::ranges::fill(elevations, inlet_);
    return;
  }
  std::array<Departure, 16> cache;
  cache.fill({{std::numeric_limits<double>::infinity(), 0.0}});
  const auto cached = [&](Point node) {
    const auto low_bits = [](double whole) {
      return static_cast<std::size_t>(static_cast<std::int64_t>(std::clamp(whole, -1e18, 1e18))) %
             4;
    };
    Departure& entry = cache[4 * low_bits(node.y) + low_bits(node.x)];
    if (entry.point != node) entry = {node, departure_at(node)};
    return entry.height;
  };
  for (std::size_t i = 0; i < x.size(); ++i) {
    const Point offset = Point{x[i], y[i]} - origin_;
    const Point scaled = (1.0 / spacing_) * offset;
    const Point corner{std::floor(scaled.x), std::floor(scaled.y)};
    const Point t = scaled - corner;
    const auto along_row = [&](double row) {
      return (1.0 - t.x) * cached(corner + Point{0.0, row}) +
             t.x * cached(corner + Point{1.0, row});
    };
    elevations[i] =
        inlet_ + dot(gradient_, offset) + (1.0 - t.y) * along_row(0.0) + t.y * along_row(1.0);
  }
}

}  // namespace thalweg::detail
