#include <algorithm>
#include <numeric>
#include <utility>

#include "core/check.hpp"
#include "core/elementary.hpp"
#include "core/parallel.hpp"
#include "core/ticker.hpp"
#include "drainage/descent.hpp"
#include "drainage/local_flow.hpp"
#include "geometry/predicates.hpp"
#include "network/checks.hpp"

namespace thalweg::drainage {
namespace detail {
namespace {

namespace core = thalweg::detail;

constexpr int rounds_of_new_streams = 4;

/// The fall of a segment, if the gradient is Q^z.
double fall(const Flow& flow, Index i, Law law) {
  const double gained = flow.leaving[i] - flow.entering[i];
  if (gained <= 1e-6 * flow.leaving[i]) {
    return flow.length[i] == 0.0 ? 0.0 : flow.length[i] * flow.cost_leaving[i] / flow.leaving[i];
  }
  if (law.exponent > 1e-6)
    return (flow.cost_leaving[i] - flow.cost_entering[i]) / (law.alpha * law.exponent);
  // At z = -1 a source without discharge would be infinitely high.
  return core::math::log(flow.leaving[i] / std::max(flow.entering[i], 1e-6 * gained)) / law.alpha;
}

void gather(const std::vector<Basin>& basins, const RelaxOptions& options, double mean_segment,
            Relaxation& result) {
  const Law law = law_of(options.hydrology);
  std::vector<Index> receiver;
  double springs = 0.0;
  double sources = 0.0;
  Flow flow;
  for (const Basin& basin : basins) {
    flow.update(basin, basin.points, law);
    const auto first = static_cast<Index>(receiver.size());
    core::append(result.network.points, basin.points, 0, basin.next.size());
    for (Index i = 0; i <= basin.segments(); ++i) {
      receiver.push_back(i == basin.segments() ? -1 : first + basin.next[i]);
      result.discharge.push_back(flow.leaving[i]);
      result.elevation.push_back(fall(flow, i, law));
      if (!options.area.empty()) result.area.push_back(std::max(0.0, basin.cargo[i].area));
      if (basin.inflows[i] > 0 || i == basin.segments()) continue;
      springs += basin.spring[i];
      sources += 1.0;
    }
  }
  const double typical = springs / std::max(sources, 1.0) + law.alpha * mean_segment;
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

}  // namespace

void relax_fully(std::vector<Basin>& basins, const RelaxOptions& options, double mean_segment,
                 const Progress& progress, Relaxation& result) {
  std::vector<Descent> descents;
  descents.reserve(basins.size());
  for (Basin& basin : basins) descents.emplace_back(basin, options, mean_segment);
  const auto record = [&] {
    result.history.push_back(
        std::accumulate(descents.begin(), descents.end(), 0.0,
                        [](double total, const Descent& own) { return total + own.power; }));
  };
  const auto for_each = [&](const auto& wanted, const auto& action) {
    std::vector<Descent*> some;
    for (Descent& own : descents) {
      if (wanted(own)) some.push_back(&own);
    }
    std::ranges::sort(some, {}, [](const Descent* own) { return -own->basin->segments(); });
    core::parallel_for(some.size(), [&](std::size_t k) { action(*some[k]); });
  };
  core::Ticker ticker(progress);
  if (result.history.empty()) record();
  result.reason = Stop::step_limit;
  bool dry = false;
  while (result.history.size() <= options.max_steps) {
    for_each([](const Descent& own) { return !own.stop; }, [](Descent& own) { own.propose(); });
    if (std::ranges::none_of(descents, &Descent::is_moving)) {
      if (!std::exchange(dry, true)) {
        for (Descent& own : descents) own.dry_anchors();
        continue;
      }
      const bool stalled = std::ranges::count(descents, Stop::stalled, &Descent::stop) > 0;
      result.reason = stalled ? Stop::stalled : Stop::converged;
      break;
    }
    ticker.tick(1'000'000);
    keep_apart(descents, mean_segment);
    for_each([](const Descent& own) { return own.is_moving(); },
             [](Descent& own) { own.commit(); });
    record();
    const auto steps = static_cast<double>(result.history.size());
    ticker.set_fraction(steps / (steps + 50.0));
  }
  for (Descent& own : descents) {
    own.dry_anchors();
    result.events += own.events;
  }
  result.history.pop_back();
  record();
}

}  // namespace detail

Power power(const Network& network, const Hydrology& hydrology, bool published) {
  std::vector<std::vector<Index>> origins;
  const std::vector<detail::Basin> basins = detail::basins_of(network, hydrology, {}, &origins);
  Power result{0.0, network.points};
  detail::Flow flow;
  Polyline gradient;
  for (std::size_t b = 0; b < basins.size(); ++b) {
    flow.update(basins[b], basins[b].points, detail::law_of(hydrology));
    result.total += flow.power(detail::law_of(hydrology));
    if (published) {
      detail::LocalFlow local;
      local.index(basins[b]);
      local.update(basins[b], detail::law_of(hydrology), false);
      gradient = std::move(local.gradient);
    } else {
      flow.find_weights(basins[b]);
      flow.exact_gradient(basins[b], gradient);
    }
    for (std::size_t k = 0; k < gradient.size(); ++k)
      detail::put(result.gradient, origins[b][k], detail::at(gradient, k));
  }
  return result;
}

Relaxation relax(const Network& network, const RelaxOptions& options, const Progress& progress) {
  detail::require_options(options);
  std::vector<detail::Basin> basins = detail::basins_of(network, options.hydrology, options.area);
  double mean_segment = 0.0;
  for (const double length : segment_lengths(network)) mean_segment += length;
  mean_segment /=
      static_cast<double>(std::max<std::size_t>(1, network.forest.size() - basins.size()));

  Relaxation result;
  if (mean_segment < 1e-12) {
    result.history.push_back(0.0);
  } else if (options.published) {
    detail::relax_as_published(basins, options, progress, result);
  } else {
    if (const auto place = find_crossing(thalweg::detail::segments_of(network))) {
      thalweg::detail::fail("two streams cross at " +
                            thalweg::detail::show_place(place->x, place->y) +
                            ": join or part them first");
    }
    detail::relax_fully(basins, options, mean_segment, progress, result);
    for (int round = 0; options.stream_spacing && round < detail::rounds_of_new_streams; ++round) {
      if (result.reason == Stop::step_limit) break;
      const std::size_t started =
          detail::start_streams(basins, network.points, *options.stream_spacing);
      if (started == 0) break;
      result.events.new_streams += started;
      detail::relax_fully(basins, options, mean_segment, progress, result);
    }
  }
  detail::gather(basins, options, mean_segment, result);
  return result;
}

}  // namespace thalweg::drainage
