#include "drainage/basin.hpp"

#include <algorithm>
#include <utility>

#include "core/check.hpp"
#include "network/checks.hpp"

namespace thalweg::drainage::detail {
namespace {

namespace core = thalweg::detail;

/// `number` gives each node's new place, and `next` is in the old numbers.
void renumber(Basin& basin, const std::vector<Index>& number) {
  const std::size_t count = number.size();
  Basin sorted;
  core::resize(sorted.points, count);
  sorted.next.resize(count);
  sorted.inflows.resize(count);
  sorted.spring.resize(count);
  sorted.cargo.resize(count);
  for (Index i = 0; i < std::ssize(number); ++i) {
    const Index k = number[i];
    put(sorted.points, k, at(basin.points, i));
    sorted.next[k] = number[basin.next[i]];
    sorted.spring[k] = basin.spring[i];
    sorted.cargo[k] = basin.cargo[i];
    if (basin.next[i] != i) ++sorted.inflows[sorted.next[k]];
  }
  basin = std::move(sorted);
}

void require_hydrology(const Hydrology& hydrology, const Forest& forest) {
  core::require_within("z", hydrology.z, -1.0, 0.0);
  core::require_within("alpha", hydrology.alpha, 0.0, 1e12);
  if (hydrology.source_discharge.size() != 1) {
    core::require_one_each("source_discharge", hydrology.source_discharge.size(), forest);
  }
  for (const double discharge : hydrology.source_discharge) {
    core::require_within("source_discharge", discharge, 0.0, 1e30);
  }
}

/// From the areas that nodes drain to those of their own segments.
void set_areas(Basin& basin, const Part& part, std::span<const double> area) {
  for (std::size_t k = 0; k < part.origin.size(); ++k) {
    const Index next = part.forest.receiver()[k];
    basin.cargo[k].area += area[part.origin[k]];
    if (next >= 0) basin.cargo[next].area -= area[part.origin[k]];
  }
}

void require_flow(double spring, double alpha) {
  if (spring > 0.0 || alpha > 0.0) return;
  core::fail("with alpha = 0, source_discharge must be positive at every source");
}

}  // namespace

Index Basin::add(Point point, Index receiver, double discharge, Cargo load) {
  core::append(points, point);
  next.push_back(receiver);
  inflows.push_back(0);
  spring.push_back(discharge);
  cargo.push_back(load);
  return segments();
}

std::vector<Index> Basin::remove(std::span<const std::uint8_t> marked) {
  std::vector<Index> number(next.size(), -1);
  std::vector<Index> heir(next.size(), -1);
  Index count = 0;
  for (Index i = 0; i < segments(); ++i) {
    const Index below = next[i];
    if (marked[i] == 0) {
      number[i] = count++;
      heir[below] = i;
      continue;
    }
    // The segment above a bend takes its place, and so its ground.
    cargo[inflows[i] == 1 && heir[i] >= 0 ? heir[i] : below].area += cargo[i].area;
    cargo[below].splits = std::max(cargo[below].splits, cargo[i].splits);
    heir[below] = std::max(heir[below], heir[i]);
    inflows[below] += inflows[i] - 1;
    if (inflows[below] == 0) spring[below] = std::max(spring[below], spring[i]);
  }
  number.back() = count++;
  for (Index i = segments() - 1; i >= 0; --i) {
    if (number[next[i]] < 0) next[i] = next[next[i]];
  }
  // The order stays, so the nodes can move up in place.
  for (Index i = 0; i < std::ssize(number); ++i) {
    const Index k = number[i];
    if (k < 0) continue;
    put(points, k, at(points, i));
    next[k] = number[next[i]];
    inflows[k] = inflows[i];
    spring[k] = spring[i];
    cargo[k] = cargo[i];
  }
  core::resize(points, count);
  next.resize(count);
  inflows.resize(count);
  spring.resize(count);
  cargo.resize(count);
  return number;
}

std::vector<Index> Basin::reorder(Index mouth) {
  // Each subtree gets a run of numbers that ends at its root, which keeps neighbours near.
  std::vector<Index> receiver = next;
  receiver[mouth] = -1;
  const Forest forest(std::move(receiver));
  std::vector<Index> size(next.size(), 1);
  for (const Index i : forest.upstream_first()) size[next[i]] += i == mouth ? 0 : size[i];
  std::vector<Index> number(next.size());
  std::vector<Index> unused(next.size());
  unused[mouth] = segments();
  for (const Index i : core::downstream_first(forest)) {
    number[i] = unused[next[i]];
    unused[next[i]] -= size[i];
    unused[i] = number[i] - 1;
  }
  renumber(*this, number);
  return number;
}

std::vector<Basin> basins_of(const Network& network, const Hydrology& hydrology,
                             std::span<const double> area,
                             std::vector<std::vector<Index>>* origins) {
  core::require_network(network);
  require_hydrology(hydrology, network.forest);
  if (!area.empty()) core::require_one_each("area", area.size(), network.forest);
  const std::vector<double>& discharge = hydrology.source_discharge;
  std::vector<Basin> basins;
  for (const Part& part : split(network.forest)) {
    const std::span<const Index> receiver = part.forest.receiver();
    const std::vector<Index> inflows = inflow_counts(part.forest);
    Basin basin;
    for (Index k = 0; k < std::ssize(receiver); ++k) {
      const Index i = part.origin[k];
      const double spring = inflows[k] > 0 ? 0.0 : discharge[discharge.size() == 1 ? 0 : i];
      if (inflows[k] == 0 && receiver[k] >= 0) require_flow(spring, hydrology.alpha);
      basin.add(at(network.points, i), receiver[k] < 0 ? k : receiver[k], spring, {});
    }
    if (!area.empty()) set_areas(basin, part, area);
    const std::vector<Index> number = basin.reorder(part.forest.upstream_first().back());
    if (origins != nullptr) {
      std::vector<Index>& origin = origins->emplace_back(number.size());
      for (std::size_t k = 0; k < number.size(); ++k) origin[number[k]] = part.origin[k];
    }
    basins.push_back(std::move(basin));
  }
  return basins;
}

}  // namespace thalweg::drainage::detail
