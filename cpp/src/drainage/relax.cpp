// The entry points of valley migration: the checks of their arguments, and their results.
//
// relax_flow.hpp defines the power and its gradient. relax_published.cpp has the paper's procedure,
// and relax_convergence.cpp has the default one.
#include <algorithm>
#include <utility>

#include "core/check.hpp"
#include "core/elementary.hpp"
#include "drainage/relax_local_flow.hpp"

namespace thalweg::drainage {
namespace migration {
namespace {

constexpr int rounds_of_new_streams = 4;

/// Returns the drop in elevation along a segment, which is the integral of the slope Q^z.
double drop_along(const Flow& flow, Index i, PowerLaw law) {
  const double gained = flow.outflow[i] - flow.inflow[i];
  if (gained <= 1e-6 * flow.outflow[i])
    return flow.length[i] == 0.0 ? 0.0 : flow.length[i] * flow.outflow_cost[i] / flow.outflow[i];
  if (law.exponent > 1e-6)
    return (flow.outflow_cost[i] - flow.inflow_cost[i]) / (law.alpha * law.exponent);
  // At z = -1 a source without discharge would be infinitely high.
  return core::math::log(flow.outflow[i] / std::max(flow.inflow[i], 1e-6 * gained)) / law.alpha;
}

/// Joins the parts into the result's network, with its discharges, elevations and areas.
void assemble(const std::vector<Channels>& parts, const RelaxOptions& options, double mean_segment,
              Relaxation& result) {
  const PowerLaw law(options.hydrology);
  std::vector<Index> receiver;
  double source_discharge = 0.0;
  double sources = 0.0;
  Flow flow;
  for (const Channels& part : parts) {
    flow.update(part, law);
    const auto first = static_cast<Index>(receiver.size());
    core::append(result.network.points, part.points, 0, part.receiver.size());
    result.discharge.insert(result.discharge.end(), flow.outflow.begin(), flow.outflow.end());
    for (Index i = 0; i < part.size(); ++i) {
      receiver.push_back(part.is_outlet(i) ? -1 : first + part.receiver[i]);
      result.elevation.push_back(drop_along(flow, i, law));
      if (!options.area.empty()) result.area.push_back(std::max(0.0, part.state[i].local_area));
      if (!part.is_source(i)) continue;
      source_discharge += part.source_discharge[i];
      sources += 1.0;
    }
  }
  const double typical = source_discharge / std::max(sources, 1.0) + law.alpha * mean_segment;
  const double steepness =
      typical > 0.0 ? options.gradient * core::math::pow(typical, -options.hydrology.z) : 0.0;
  for (auto i = std::ssize(receiver) - 1; i >= 0; --i) {
    result.elevation[i] =
        receiver[i] < 0 ? 0.0 : result.elevation[receiver[i]] + steepness * result.elevation[i];
  }
  result.network.forest = Forest(std::move(receiver));
  if (!options.area.empty())
    result.area = accumulate(result.network.forest, std::move(result.area));
}

void require_options(const RelaxOptions& options) {
  core::require_within("relaxation", options.relaxation, 1e-6, 0.5);
  core::require_within("tolerance", options.tolerance, 1e-9, 0.1);
  core::require_within("max_steps", static_cast<double>(options.max_steps), 1.0, 1e8);
  core::require_positive("gradient", options.gradient);
  if (!options.stream_spacing) return;
  core::require_positive("stream_spacing", *options.stream_spacing);
  if (options.published) core::fail("the published procedure starts no new streams");
}

double mean_segment_of(const Network& network) {
  double total = 0.0;
  for (const double length : segment_lengths(network)) total += length;
  const std::span<const Index> receiver = network.forest.receiver();
  const auto segments = std::ssize(receiver) - std::ranges::count(receiver, -1);
  return total / static_cast<double>(std::max<std::ptrdiff_t>(1, segments));
}

void relax_with_new_streams(Channels& channels, const Polyline& ground, const RelaxOptions& options,
                            double mean_segment, const Progress& progress, Relaxation& result) {
  relax_to_convergence(channels, options, mean_segment, progress, result);
  for (int round = 0; options.stream_spacing && round < rounds_of_new_streams; ++round) {
    if (result.reason == Stop::step_limit) break;
    const std::size_t started = start_streams(channels, ground, *options.stream_spacing);
    if (started == 0) break;
    result.events.new_streams += started;
    relax_to_convergence(channels, options, mean_segment, progress, result);
  }
}

Polyline local_gradient(const Channels& basin, PowerLaw law) {
  LocalFlow flow;
  flow.index(basin);
  flow.update(basin, law, false);
  return std::move(flow.gradient);
}

}  // namespace
}  // namespace migration

Power power(const Network& network, const Hydrology& hydrology, bool published) {
  migration::require_inputs(network, hydrology, {});
  const migration::PowerLaw law(hydrology);
  std::vector<std::vector<Index>> origins;
  const auto basins = migration::basins_of(network, hydrology, {}, &origins);
  Power result{0.0, network.points};
  migration::Flow flow;
  for (std::size_t b = 0; b < basins.size(); ++b) {
    flow.update(basins[b], law);
    result.total += flow.power(law);
    const Polyline gradient =
        published ? migration::local_gradient(basins[b], law) : flow.gradient(basins[b]);
    for (std::size_t k = 0; k < gradient.size(); ++k)
      migration::put(result.gradient, origins[b][k], migration::at(gradient, k));
  }
  return result;
}

Relaxation relax(const Network& network, const RelaxOptions& options, const Progress& progress) {
  migration::require_options(options);
  migration::require_inputs(network, options.hydrology, options.area);
  std::vector<migration::Channels> parts;
  if (options.published) {
    parts = migration::basins_of(network, options.hydrology, options.area);
  } else {
    parts.push_back(migration::channels_of(network, options.hydrology, options.area));
  }
  const double mean_segment = migration::mean_segment_of(network);
  Relaxation result;
  if (mean_segment < 1e-12) {
    result.history.push_back(0.0);
  } else if (options.published) {
    migration::relax_as_published(parts, options, progress, result);
  } else {
    migration::relax_with_new_streams(parts.front(), network.points, options, mean_segment,
                                      progress, result);
  }
  migration::assemble(parts, options, mean_segment, result);
  return result;
}

}  // namespace thalweg::drainage
