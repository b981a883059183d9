#include <algorithm>
#include <cmath>

#include "core/check.hpp"
#include "core/random.hpp"
#include "geometry/point.hpp"
#include "geometry/polyline.hpp"
#include "thalweg/meander.hpp"

namespace thalweg::meander {

Polyline straight_channel(double length, double width, std::uint64_t seed) {
  detail::require_positive("length", length);
  detail::require_positive("width", width);
  detail::require_point_count(length, width / 4.0);
  const double segments = std::max(1.0, std::round(4.0 * length / width));
  detail::Random random(seed);
  Polyline line;
  detail::resize(line, static_cast<std::size_t>(segments) + 1);
  for (std::size_t i = 1; i + 1 < line.size(); ++i) {
    line.x[i] = length * static_cast<double>(i) / segments;
    line.y[i] = 0.01 * width * random.uniform(-1.0, 1.0);
  }
  line.x.back() = length;
  return line;
}

}  // namespace thalweg::meander
