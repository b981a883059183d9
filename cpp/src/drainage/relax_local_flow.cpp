#include "drainage/relax_local_flow.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/elementary.hpp"
#include "core/simd.hpp"

namespace thalweg::drainage::migration {

/// A run of nodes whose columns fit in the L1 cache.
struct LocalFlow::Block {
  static constexpr std::size_t capacity = 256;
  using Column = std::array<double, capacity>;

  std::size_t first = 0;
  std::size_t count = 0;
  Column x, y;  ///< These hold the direction of each segment, and later the gradient.
  Column length, inverse_length, inflow, outflow, inflow_cost, outflow_cost;
};

void LocalFlow::index(const Channels& basin) {
  depth_.resize(basin.receiver.size());
  depth_.back() = 1;
  Index deepest = 1;
  for (Index i = basin.size() - 2; i >= 0; --i) {
    depth_[i] = depth_[basin.receiver[i]] + 1;
    deepest = std::max(deepest, depth_[i]);
  }
  discharges_.assign(deepest + 1, 0.0);
  pulls_.assign(deepest + 1, {});
  core::resize(gradient, depth_.size());
  length.resize(depth_.size());
}

void LocalFlow::add_discharges(const Channels& basin, double alpha, Block& block) {
  for (std::size_t k = 0; k < block.count; ++k) {
    double* const at_depth = &discharges_[depth_[block.first + k]];
    block.inflow[k] = std::exchange(*at_depth, 0.0) + basin.source_discharge[block.first + k];
    block.outflow[k] = block.inflow[k] + alpha * block.length[k];
    at_depth[-1] += block.outflow[k];
  }
}

void LocalFlow::add_pulls(Block& block) {
  for (std::size_t k = 0; k < block.count; ++k) {
    Pulls* const at_depth = &pulls_[depth_[block.first + k]];
    const Point direction{block.x[k], block.y[k]};
    const Point pull = block.outflow_cost[k] * direction;
    const double gained = block.outflow_cost[k] - block.inflow_cost[k];
    const Point sum = at_depth->weighted + gained * at_depth->unweighted - pull;
    *at_depth = {};
    at_depth[-1] = {at_depth[-1].weighted + pull, at_depth[-1].unweighted + direction};
    block.x[k] = sum.x;
    block.y[k] = sum.y;
  }
}

void LocalFlow::update(const Channels& basin, PowerLaw law, bool zero_at_fixed_nodes) {
  total_length = power = largest_gradient = 0.0;
  const std::size_t nodes = depth_.size();
  const SegmentPower power_of(law);
  double largest_inverse = 0.0;
  Block block;  // NOLINT(*-member-init): each column is written before it is read
  for (block.first = 0; block.first < nodes; block.first += block.count) {
    const std::size_t first = block.first;
    const std::size_t count = block.count = std::min(Block::capacity, nodes - first);
    const std::size_t segments = std::min(count, nodes - 1 - first);
    for (std::size_t k = 0; k < count; ++k) {
      const Point along = at(basin.points, basin.receiver[first + k]) - at(basin.points, first + k);
      block.x[k] = along.x;
      block.y[k] = along.y;
    }
    core::vectorised([&] {
      for (std::size_t k = 0; k < count; ++k) {
        block.length[k] = std::sqrt(block.x[k] * block.x[k] + block.y[k] * block.y[k]);
        block.inverse_length[k] = 1.0 / core::greater(block.length[k], 1e-300);
        block.x[k] *= block.inverse_length[k];
        block.y[k] *= block.inverse_length[k];
      }
      largest_inverse = core::greater(largest_inverse, core::largest(segments, [&](std::size_t k) {
                                        return block.inverse_length[k];
                                      }));
    });
    add_discharges(basin, law.alpha, block);
    core::math::raise({block.inflow.data(), count}, law.exponent, block.inflow_cost);
    core::math::raise({block.outflow.data(), count}, law.exponent, block.outflow_cost);
    add_pulls(block);
    core::vectorised([&] {
      total_length += core::sum(count, [&](std::size_t k) { return block.length[k]; });
      power += core::sum(count, [&](std::size_t k) {
        return power_of(block.length[k], block.inflow[k], block.outflow[k], block.inflow_cost[k],
                        block.outflow_cost[k]);
      });
      const Index* const donor_count = &basin.donor_count[first];
      for (std::size_t k = 0; zero_at_fixed_nodes && k < count; ++k) {
        const double mask = donor_count[k] > 0 ? 1.0 : 0.0;
        block.x[k] *= mask;
        block.y[k] *= mask;
      }
      largest_gradient =
          core::greater(largest_gradient, core::largest(segments, [&](std::size_t k) {
                          return block.x[k] * block.x[k] + block.y[k] * block.y[k];
                        }));
    });
    std::copy_n(block.x.data(), count, &gradient.x[first]);
    std::copy_n(block.y.data(), count, &gradient.y[first]);
    std::copy_n(block.length.data(), count, &length[first]);
    outlet_cost = block.inflow_cost[count - 1];
  }
  if (zero_at_fixed_nodes) put(gradient, nodes - 1, {});
  largest_gradient = std::sqrt(largest_gradient);
  shortest = 1.0 / core::greater(largest_inverse, 1e-300);
}

}  // namespace thalweg::drainage::migration
