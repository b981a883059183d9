#include <algorithm>
#include <cmath>

#include "core/elementary.hpp"
#include "core/simd.hpp"
#include "drainage/basin.hpp"

namespace thalweg::drainage::detail {

namespace core = thalweg::detail;

void Flow::update(const Basin& basin, const Polyline& points, Law law) {
  const std::size_t count = basin.next.size();
  core::resize(direction, count);
  for (auto* const column : {&length, &leaving, &cost_entering, &cost_leaving})
    column->resize(count);
  const Index* const next = basin.next.data();
  for (std::size_t i = 0; i < count; ++i) put(direction, i, at(points, next[i]) - at(points, i));
  core::vectorised([&] {
    for (std::size_t i = 0; i < count; ++i) {
      length[i] = norm(at(direction, i));
      put(direction, i, (1.0 / core::greater(length[i], 1e-300)) * at(direction, i));
    }
  });
  entering = basin.spring;
  for (std::size_t i = 0; i + 1 < count; ++i) {
    leaving[i] = entering[i] + law.alpha * length[i];
    entering[next[i]] += leaving[i];
  }
  leaving.back() = entering.back();
  core::math::raise(entering, law.exponent, cost_entering);
  core::math::raise(leaving, law.exponent, cost_leaving);
}

double Flow::power(Law law) const {
  const SegmentPower power_of(law);
  return core::vectorised([&] {
    return core::sum(length.size(), [&](std::size_t i) {
      return power_of(length[i], entering[i], leaving[i], cost_entering[i], cost_leaving[i]);
    });
  });
}

void Flow::find_weights(const Basin& basin) {
  weight.resize(length.size());
  below.resize(length.size());
  weight.back() = below.back() = 0.0;
  for (Index i = basin.segments() - 1; i >= 0; --i) {
    weight[i] = cost_leaving[i] + below[basin.next[i]];
    below[i] = weight[i] - cost_entering[i];
  }
}

void Flow::exact_gradient(const Basin& basin, Polyline& gradient) const {
  gradient.x.assign(length.size(), 0.0);
  gradient.y.assign(length.size(), 0.0);
  for (Index i = 0; i < basin.segments(); ++i) {
    const Point pull = weight[i] * at(direction, i);
    put(gradient, i, at(gradient, i) - pull);
    put(gradient, basin.next[i], at(gradient, basin.next[i]) + pull);
  }
}

}  // namespace thalweg::drainage::detail
