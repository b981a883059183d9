#include "drainage/relax_flow.hpp"

#include <algorithm>
#include <functional>

#include "core/parallel.hpp"

namespace thalweg::drainage::migration {
namespace {

/// Calls task(first, count) on blocks of nodes, in parallel.
void for_node_blocks(std::size_t nodes, const std::function<void(std::size_t, std::size_t)>& task) {
  constexpr std::size_t block = 16384;
  core::parallel_for((nodes + block - 1) / block,
                     [&](std::size_t k) { task(k * block, std::min(block, nodes - k * block)); });
}

}  // namespace

void Flow::update(const Channels& channels, PowerLaw law) {
  const std::vector<Index>& receiver = channels.receiver;
  for (auto* const column :
       {&length, &inflow, &outflow, &inflow_cost, &outflow_cost, &downstream_cost}) {
    column->resize(receiver.size());
    // A network loses nodes as it relaxes, and their memory is released.
    if (column->size() < column->capacity() / 5 * 4) column->shrink_to_fit();
  }
  for_node_blocks(receiver.size(), [&](std::size_t first, std::size_t count) {
    for (std::size_t i = first; i < first + count; ++i) {
      length[i] = norm(at(channels.points, receiver[i]) - at(channels.points, i));
      inflow[i] = channels.source_discharge[i];
    }
  });
  for (Index i = 0; i < channels.size(); ++i) {
    outflow[i] = inflow[i] + law.alpha * length[i];
    if (receiver[i] != i) inflow[receiver[i]] += outflow[i];
  }
  for_node_blocks(receiver.size(), [&](std::size_t first, std::size_t count) {
    core::math::raise({&inflow[first], count}, law.exponent, {&inflow_cost[first], count});
    core::math::raise({&outflow[first], count}, law.exponent, {&outflow_cost[first], count});
    std::fill_n(&downstream_cost[first], count, 0.0);
  });
  for (Index i = channels.size() - 1; i >= 0; --i)
    downstream_cost[i] = outflow_cost[i] + downstream_cost[receiver[i]] - inflow_cost[i];
}

double Flow::power(PowerLaw law) const {
  const SegmentPower power_of(law);
  return core::vectorised([&] {
    return core::sum(length.size(), [&](std::size_t i) {
      return power_of(length[i], inflow[i], outflow[i], inflow_cost[i], outflow_cost[i]);
    });
  });
}

Polyline Flow::gradient(const Channels& channels) const {
  Polyline result;
  core::resize(result, length.size());
  for (Index i = 0; i < channels.size(); ++i) {
    const Index receiver = channels.receiver[i];
    const Segment segment = channels.segment(i);
    const Point pull =
        (outflow_cost[i] + downstream_cost[receiver]) * unit(segment.to - segment.from);
    put(result, i, at(result, i) - pull);
    put(result, receiver, at(result, receiver) + pull);
  }
  return result;
}

}  // namespace thalweg::drainage::migration
