#include "drainage/local_flow.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/elementary.hpp"
#include "core/simd.hpp"

namespace thalweg::drainage::detail {

namespace core = thalweg::detail;

/// A run of nodes whose columns fit in the first cache.
struct LocalFlow::Tile {
  static constexpr std::size_t most = 256;
  using Column = std::array<double, most>;

  std::size_t first = 0;
  std::size_t count = 0;
  Column x, y;  ///< The direction.
  Column length, entering, leaving, cost_entering, cost_leaving;
};

void LocalFlow::index(const Basin& basin) {
  depth_.resize(basin.next.size());
  depth_.back() = 1;
  Index deepest = 1;
  for (Index i = basin.segments() - 1; i >= 0; --i) {
    depth_[i] = depth_[basin.next[i]] + 1;
    deepest = std::max(deepest, depth_[i]);
  }
  discharges_.assign(deepest + 1, 0.0);
  pulls_.assign(deepest + 1, {});
  core::resize(gradient, depth_.size());
  length.resize(depth_.size());
}

void LocalFlow::add_discharges(const Basin& basin, double alpha, Tile& tile) {
  for (std::size_t k = 0; k < tile.count; ++k) {
    double* const own = &discharges_[depth_[tile.first + k]];
    tile.entering[k] = std::exchange(*own, 0.0) + basin.spring[tile.first + k];
    tile.leaving[k] = tile.entering[k] + alpha * tile.length[k];
    own[-1] += tile.leaving[k];
  }
}

void LocalFlow::add_pulls(Tile& tile) {
  for (std::size_t k = 0; k < tile.count; ++k) {
    Pulls* const own = &pulls_[depth_[tile.first + k]];
    const Point direction{tile.x[k], tile.y[k]};
    const Point pull = tile.cost_leaving[k] * direction;
    const double gained = tile.cost_leaving[k] - tile.cost_entering[k];
    const Point sum = own->weighted + gained * own->plain - pull;
    *own = {};
    own[-1] = {own[-1].weighted + pull, own[-1].plain + direction};
    tile.x[k] = sum.x;
    tile.y[k] = sum.y;
  }
}

void LocalFlow::update(const Basin& basin, Law law, bool hold) {
  total_length = power = steepest = 0.0;
  const std::size_t nodes = depth_.size();
  const SegmentPower power_of(law);
  double most_inverse = 0.0;
  Tile tile;  // NOLINT(*-member-init): each column is written before it is read
  for (tile.first = 0; tile.first < nodes; tile.first += tile.count) {
    const std::size_t first = tile.first;
    const std::size_t count = tile.count = std::min(Tile::most, nodes - first);
    const std::size_t segments = std::min(count, nodes - 1 - first);
    for (std::size_t k = 0; k < count; ++k) {
      const Point along = at(basin.points, basin.next[first + k]) - at(basin.points, first + k);
      tile.x[k] = along.x;
      tile.y[k] = along.y;
    }
    core::vectorised([&] {
      for (std::size_t k = 0; k < count; ++k) {
        tile.length[k] = std::sqrt(tile.x[k] * tile.x[k] + tile.y[k] * tile.y[k]);
        tile.entering[k] = 1.0 / core::greater(tile.length[k], 1e-300);
        tile.x[k] *= tile.entering[k];
        tile.y[k] *= tile.entering[k];
      }
      most_inverse = core::greater(
          most_inverse, core::largest(segments, [&](std::size_t k) { return tile.entering[k]; }));
    });
    add_discharges(basin, law.alpha, tile);
    core::math::raise({tile.entering.data(), count}, law.exponent, tile.cost_entering);
    core::math::raise({tile.leaving.data(), count}, law.exponent, tile.cost_leaving);
    add_pulls(tile);
    core::vectorised([&] {
      total_length += core::sum(count, [&](std::size_t k) { return tile.length[k]; });
      power += core::sum(count, [&](std::size_t k) {
        return power_of(tile.length[k], tile.entering[k], tile.leaving[k], tile.cost_entering[k],
                        tile.cost_leaving[k]);
      });
      const Index* const inflows = &basin.inflows[first];
      for (std::size_t k = 0; hold && k < count; ++k) {
        const double share = inflows[k] > 0 ? 1.0 : 0.0;
        tile.x[k] *= share;
        tile.y[k] *= share;
      }
      steepest = core::greater(steepest, core::largest(segments, [&](std::size_t k) {
                                 return tile.x[k] * tile.x[k] + tile.y[k] * tile.y[k];
                               }));
    });
    std::copy_n(tile.x.data(), count, &gradient.x[first]);
    std::copy_n(tile.y.data(), count, &gradient.y[first]);
    std::copy_n(tile.length.data(), count, &length[first]);
    outlet_cost = tile.cost_entering[count - 1];
  }
  if (hold) put(gradient, nodes - 1, {});
  steepest = std::sqrt(steepest);
  shortest = 1.0 / core::greater(most_inverse, 1e-300);
}

}  // namespace thalweg::drainage::detail
