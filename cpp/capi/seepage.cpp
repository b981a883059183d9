#include "thalweg/seepage.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "arguments.hpp"
#include "handles.hpp"

using namespace thalweg;
using namespace thalweg::capi;

static_assert(THALWEG_BRANCHING_NONE == static_cast<int>(seepage::Branching::none) &&
              THALWEG_BRANCHING_A1 == static_cast<int>(seepage::Branching::a1) &&
              THALWEG_BRANCHING_A3 == static_cast<int>(seepage::Branching::a3) &&
              THALWEG_BRANCHING_RANDOM == static_cast<int>(seepage::Branching::random));

template <>
thalweg_seepage_domain capi::defaults() {
  const seepage::Domain core;
  thalweg_seepage_domain domain{};
  domain.recharge = core.recharge;
  domain.conductivity = core.conductivity;
  return domain;
}

template <>
thalweg_seepage_solve_options capi::defaults() {
  thalweg_seepage_solve_options options{};
  options.tolerance = seepage::default_tolerance;
  return options;
}

template <>
thalweg_seepage_grow_options capi::defaults() {
  const seepage::GrowOptions core;
  thalweg_seepage_grow_options options{};
  options.eta = core.law.eta;
  options.rate = core.law.rate;
  options.threshold = core.law.threshold;
  options.sleep = core.sleep;
  options.opening = core.opening;
  options.length = options.years = options.step = unset;
  options.tolerance = options.branch_at = options.min_link = unset;
  options.steps = unset_integer;
  return options;
}

namespace {

constexpr double retraction_tolerance = 1e-3;

std::vector<seepage::Boundary> boundaries_of(const thalweg_seepage_domain& given) {
  std::size_t edges = 0;
  for (const Polyline& ring : given.outline->polygon.rings) edges += ring.size();
  const bool has_values = given.heads != nullptr || given.inflows != nullptr;
  if (!has_values && given.edge_count == 0) return {};
  if (!has_values) fail("heads and inflows must not both be NULL, unless edge_count is 0");
  if (given.edge_count != edges) {
    fail("edge_count is " + std::to_string(given.edge_count) + ", but the outline has " +
         std::to_string(edges) + " edges");
  }
  std::vector<seepage::Boundary> boundaries;
  for (std::size_t edge = 0; edge < edges; ++edge) {
    const double inflow = given.inflows == nullptr ? 0.0 : given.inflows[edge];
    const bool is_head = given.heads != nullptr && !std::isnan(given.heads[edge]);
    if (is_head && if_set(inflow).value_or(0.0) != 0.0)
      fail("edge " + std::to_string(edge) + " has both a head and an inflow");
    boundaries.push_back({is_head, is_head ? given.heads[edge] : inflow});
  }
  return boundaries;
}

seepage::Domain domain_of(const thalweg_seepage_domain* domain) {
  const auto given = completed("domain", &required("domain", domain));
  seepage::Domain core;
  core.outline = required("the domain's outline", given.outline).polygon;
  core.boundaries = boundaries_of(given);
  core.recharge = given.recharge;
  core.conductivity = given.conductivity;
  core.is_periodic = flag("periodic", given.periodic);
  return core;
}

seepage::Streams streams_of(const thalweg_network* network, std::int64_t use_elevation) {
  seepage::Streams streams;
  streams.network = required("network", network).network;
  streams.age = network->age;
  if (flag("use_elevation", use_elevation)) {
    if (network->elevation.empty()) fail("use_elevation needs a network with elevations");
    streams.elevation = network->elevation;
  }
  return streams;
}

seepage::GrowOptions core_options(const thalweg_seepage_grow_options& given,
                                  const seepage::Domain& domain, double default_tolerance) {
  seepage::GrowOptions core;
  core.length = if_set(given.length);
  core.years = if_set(given.years);
  core.steps = if_set("steps", given.steps);
  double default_step = std::sqrt(area(domain.outline)) / 400.0;
  if (given.length > 0.0) default_step = std::min(default_step, given.length / 20.0);
  core.step = if_set(given.step).value_or(default_step);
  core.law = {given.eta, given.rate, given.threshold};
  core.sleep = given.sleep;
  core.tolerance = if_set(given.tolerance).value_or(default_tolerance);
  core.branching = choice("branching", given.branching, seepage::Branching::random);
  if (core.branching != seepage::Branching::none && std::isnan(given.branch_at))
    fail("branching needs branch_at");
  core.branch_at = if_set(given.branch_at).value_or(core.branch_at);
  core.opening = given.opening;
  core.min_link = if_set(given.min_link);
  core.seed = given.seed;
  return core;
}

thalweg_result result_of(seepage::Streams streams, seepage::Clipping clipping, bool has_elevation) {
  thalweg_network network = network_of(std::move(streams.network));
  if (has_elevation) network.elevation = std::move(streams.elevation);
  network.age = std::move(streams.age);
  thalweg_result made;
  made.add_network(std::move(network));
  made.add_count("clipped_ends", clipping.ends);
  return made;
}

thalweg_result result_of(seepage::Growth growth, bool has_elevation) {
  thalweg_result made = result_of(std::move(growth.streams), growth.clipping, has_elevation);
  made.add("times", std::move(growth.times));
  made.add_number("length", growth.length);
  made.add_count("branchings", growth.branchings);
  made.add_count("stopped_tips", growth.stopped_tips);
  made.add_text("reason", name_of(growth.reason));
  return made;
}

}  // namespace

int thalweg_seepage_domain_init(thalweg_seepage_domain* domain, size_t size) {
  return initialise("domain", domain, size);
}

int thalweg_seepage_solve_options_init(thalweg_seepage_solve_options* options, size_t size) {
  return initialise("options", options, size);
}

int thalweg_seepage_solve(const thalweg_network* network, const thalweg_seepage_domain* domain,
                          const thalweg_seepage_solve_options* options, thalweg_result** result) {
  return create("result", result, [&] {
    const auto given = completed("options", options);
    seepage::Solution found =
        seepage::solve(streams_of(network, given.use_elevation), domain_of(domain), given.tolerance,
                       progress_of(given.progress, given.progress_data));
    if (network->age.empty()) found.streams.age.clear();
    thalweg_result made =
        result_of(std::move(found.streams), found.clipping, given.use_elevation == 1);
    made.add("tips", std::move(found.tips));
    made.add("a1", std::move(found.a1));
    made.add("a2", std::move(found.a2));
    made.add("a3", std::move(found.a3));
    made.add("discharge", std::move(found.discharge));
    made.add_number("outflow", found.outflow);
    made.water_table.emplace(std::move(found.field));
    return made;
  });
}

int thalweg_seepage_sample(const thalweg_result* solution, const double* x, const double* y,
                           size_t count, thalweg_result** result) {
  return create("result", result, [&] {
    const auto& water_table = required("solution", solution).water_table;
    if (!water_table) fail("solution must be a result of thalweg_seepage_solve");
    seepage::Sampler::Samples samples = (*water_table)(line_of(x, y, count));
    thalweg_result made;
    made.add("potential", std::move(samples.potential));
    made.add("flux_x", std::move(samples.flux.x));
    made.add("flux_y", std::move(samples.flux.y));
    return made;
  });
}

int thalweg_seepage_grow_options_init(thalweg_seepage_grow_options* options, size_t size) {
  return initialise("options", options, size);
}

int thalweg_seepage_grow(const thalweg_network* network, const thalweg_seepage_domain* domain,
                         const thalweg_seepage_grow_options* options, thalweg_result** result) {
  return create("result", result, [&] {
    const auto given = completed("options", &required("options", options));
    const seepage::Domain aquifer = domain_of(domain);
    return result_of(seepage::grow(streams_of(network, given.use_elevation), aquifer,
                                   core_options(given, aquifer, seepage::default_tolerance),
                                   progress_of(given.progress, given.progress_data)),
                     given.use_elevation == 1);
  });
}

int thalweg_seepage_retract(const thalweg_network* network, const thalweg_seepage_domain* domain,
                            const thalweg_seepage_grow_options* options, thalweg_result** result) {
  return create("result", result, [&] {
    const auto given = completed("options", options);
    const seepage::Domain aquifer = domain_of(domain);
    seepage::Retraction run = seepage::retract(streams_of(network, given.use_elevation), aquifer,
                                               core_options(given, aquifer, retraction_tolerance),
                                               progress_of(given.progress, given.progress_data));
    return result_of(std::move(run.past), given.use_elevation == 1);
  });
}
