#include "drainage/relax_channels.hpp"

#include <algorithm>
#include <array>
#include <functional>
#include <numeric>
#include <utility>

#include "core/check.hpp"
#include "core/memory.hpp"
#include "core/parallel.hpp"
#include "network/checks.hpp"

namespace thalweg::drainage::migration {
namespace {

/// Fewer nodes than this are renumbered in less time than a thread takes to start.
constexpr Index min_threaded_renumbering = 16384;

template <class T, class Convert = std::identity>
void permute(std::vector<T>& column, std::span<const Index> new_index, Index count,
             const Convert& convert = {}) {
  // The spare capacity lets new nodes be appended without a copy.
  std::vector<T> permuted = core::large_reserved_vector<T>(count + count / 8);
  permuted.resize(count);
  for (std::size_t i = 0; i < new_index.size(); ++i) {
    if (new_index[i] >= 0) permuted[new_index[i]] = convert(column[i]);
  }
  column = std::move(permuted);
}

/// Copies the nodes `origin` of the network, which make up `forest`, and sorts both alike.
Channels copy_of(const Network& network, const Hydrology& hydrology, std::span<const double> area,
                 const Forest& forest, std::vector<Index>& origin) {
  const std::span<const Index> receiver = forest.receiver();
  const std::vector<double>& discharge = hydrology.source_discharge;
  Channels channels{core::gather(network.points, origin),
                    {receiver.begin(), receiver.end()},
                    inflow_counts(forest),
                    std::vector<double>(origin.size()),
                    std::vector<NodeState>(origin.size())};
  for (Index k = 0; k < channels.size(); ++k) {
    if (receiver[k] < 0) channels.receiver[k] = k;
    if (channels.donor_count[k] == 0)
      channels.source_discharge[k] = discharge[discharge.size() == 1 ? 0 : origin[k]];
    if (channels.is_source(k) && channels.source_discharge[k] == 0.0 && hydrology.alpha == 0.0)
      core::fail("with alpha = 0, source_discharge must be positive at every source");
    if (area.empty()) continue;
    channels.state[k].local_area += area[origin[k]];
    if (receiver[k] >= 0) channels.state[receiver[k]].local_area -= area[origin[k]];
  }
  permute(origin, channels.sort_depth_first(), channels.size());
  return channels;
}

}  // namespace

Index Channels::add(Point point, Index new_receiver, double discharge, NodeState new_state) {
  core::append(points, point);
  receiver.push_back(new_receiver);
  donor_count.push_back(0);
  source_discharge.push_back(discharge);
  state.push_back(new_state);
  return size() - 1;
}

void Channels::renumber(std::span<const Index> new_index, Index count) {
  const std::array<std::function<void()>, 6> columns{
      [&] { permute(state, new_index, count); },
      [&] { permute(points.x, new_index, count); },
      [&] { permute(points.y, new_index, count); },
      [&] { permute(source_discharge, new_index, count); },
      [&] {
        permute(receiver, new_index, count, [&](Index node) {
          return new_index[new_index[node] >= 0 ? node : receiver[node]];
        });
      },
      [&] { permute(donor_count, new_index, count); }};
  core::parallel_for(
      columns.size(), [&](std::size_t k) { columns[k](); },
      count < min_threaded_renumbering ? 1 : 0);
}

std::vector<Index> Channels::sort_depth_first() {
  std::vector<Index> forest_receiver = receiver;
  for (Index i = 0; i < size(); ++i) forest_receiver[i] = is_outlet(i) ? -1 : receiver[i];
  const Forest forest(std::move(forest_receiver));
  donor_count = inflow_counts(forest);
  std::vector<Index> subtree_size(receiver.size(), 1);
  for (const Index i : forest.upstream_first()) {
    if (!is_outlet(i)) subtree_size[receiver[i]] += subtree_size[i];
  }
  std::vector<Index> new_index(receiver.size());
  std::vector<Index> last_unused(receiver.size());
  Index numbered = 0;
  for (Index i = 0; i < size(); ++i) {
    if (is_outlet(i)) last_unused[i] = (numbered += subtree_size[i]) - 1;
  }
  for (const Index i : core::downstream_first(forest)) {
    new_index[i] = last_unused[receiver[i]];
    last_unused[receiver[i]] -= subtree_size[i];
    last_unused[i] = new_index[i] - 1;
  }
  renumber(new_index, size());
  return new_index;
}

std::vector<Index> Channels::remove(std::span<const std::uint8_t> marked) {
  std::vector<Index> new_index(receiver.size(), -1);
  std::vector<Index> kept_donor(receiver.size(), -1);
  Index count = 0;
  for (Index i = 0; i < size(); ++i) {
    const Index downstream = receiver[i];
    if (marked[i] == 0) {
      new_index[i] = count++;
      kept_donor[downstream] = i;
      continue;
    }
    // The segment above a bend extends over the bend's segment, and so takes its area.
    const bool is_bend = donor_count[i] == 1 && kept_donor[i] >= 0;
    state[is_bend ? kept_donor[i] : downstream].local_area += state[i].local_area;
    kept_donor[downstream] = std::max(kept_donor[downstream], kept_donor[i]);
    donor_count[downstream] += donor_count[i] - 1;
    if (donor_count[downstream] == 0)
      source_discharge[downstream] = std::max(source_discharge[downstream], source_discharge[i]);
  }
  for (Index i = size() - 1; i >= 0; --i) {
    if (new_index[receiver[i]] < 0) receiver[i] = receiver[receiver[i]];
  }
  // The order is kept, so the nodes can be moved up in place.
  for (Index i = 0; i < size(); ++i) {
    const Index k = new_index[i];
    if (k < 0) continue;
    put(points, k, at(points, i));
    receiver[k] = new_index[receiver[i]];
    donor_count[k] = donor_count[i];
    source_discharge[k] = source_discharge[i];
    state[k] = state[i];
  }
  core::resize(points, count);
  receiver.resize(count);
  donor_count.resize(count);
  source_discharge.resize(count);
  state.resize(count);
  return new_index;
}

void require_inputs(const Network& network, const Hydrology& hydrology,
                    std::span<const double> area) {
  core::require_network(network);
  core::require_within("z", hydrology.z, -1.0, 0.0);
  core::require_within("alpha", hydrology.alpha, 0.0, 1e12);
  if (hydrology.source_discharge.size() != 1)
    core::require_one_each("source_discharge", hydrology.source_discharge.size(), network.forest);
  for (const double discharge : hydrology.source_discharge)
    core::require_within("source_discharge", discharge, 0.0, 1e30);
  if (!area.empty()) core::require_one_each("area", area.size(), network.forest);
}

Channels channels_of(const Network& network, const Hydrology& hydrology,
                     std::span<const double> area) {
  std::vector<Index> origin(network.forest.size());
  std::iota(origin.begin(), origin.end(), 0);
  return copy_of(network, hydrology, area, network.forest, origin);
}

std::vector<Channels> basins_of(const Network& network, const Hydrology& hydrology,
                                std::span<const double> area,
                                std::vector<std::vector<Index>>* origins) {
  std::vector<Channels> basins;
  for (Part& part : split(network.forest)) {
    basins.push_back(copy_of(network, hydrology, area, part.forest, part.origin));
    if (origins != nullptr) origins->push_back(std::move(part.origin));
  }
  return basins;
}

}  // namespace thalweg::drainage::migration
