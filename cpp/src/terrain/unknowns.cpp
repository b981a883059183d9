#include "terrain/unknowns.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <utility>

#include "core/memory.hpp"
#include "geometry/locality.hpp"

namespace thalweg::detail {
namespace {

/// Returns the free points in their given order if few triangles then span two blocks, and
/// otherwise sorted by position.
std::vector<Index> free_points_in_local_order(const terrain::Samples& samples) {
  std::size_t spanning = 0;
  constexpr std::size_t stride = 64;
  for (std::size_t t = 0; t < samples.triangles.size(); t += stride) {
    const auto [low, high] = std::ranges::minmax(samples.triangles[t]);
    spanning += low / Unknowns::block_size == high / Unknowns::block_size ? 0 : stride;
  }
  std::vector<Index> order = large_vector<Index>(samples.z.size());
  if (4 * spanning <= samples.triangles.size()) {
    std::iota(order.begin(), order.end(), 0);
  } else {
    const std::vector<Index> ranks = spatial_ranks(samples.points);
    for (Index i = 0; i < std::ssize(ranks); ++i) order[ranks[i]] = i;
  }
  std::size_t count = 0;
  for (const Index i : order) {
    order[count] = i;
    count += std::isnan(samples.gradients[i][0]) ? 1 : 0;
  }
  order.resize(count);
  return order;
}

std::vector<Index> positions_in(const std::vector<Index>& order, std::size_t count) {
  std::vector<Index> positions = large_vector<Index>(count, -1);
  for (Index n = 0; n < std::ssize(order); ++n) positions[order[n]] = n;
  return positions;
}

Bins bin_triangles(std::span<const terrain::Triangle> triangles, std::span<const Index> numbers,
                   std::size_t block_count, Ticker& ticker) {
  return {triangles.size(), block_count, ticker, [&](std::size_t t, const auto& add) {
            const auto block_of = [&](std::size_t k) {
              // A fixed point has the number -1, and so the block -1.
              return (numbers[triangles[t][k]] + Unknowns::block_size) / Unknowns::block_size - 1;
            };
            const std::array<Index, 3> blocks{block_of(0), block_of(1), block_of(2)};
            const Index highest = std::max({blocks[0], blocks[1], blocks[2]});
            if (highest >= 0) add(highest);
            for (std::size_t k = 0; k < 3; ++k) {
              const bool is_lower =
                  static_cast<unsigned>(blocks[k]) < static_cast<unsigned>(highest);
              if (is_lower && blocks[k] != blocks[(k + 1) % 3]) add(blocks[k]);
            }
          }};
}

/// Hashes a point. Two different sets of points have the same sum of hashes with a probability of
/// about 2^-64.
std::uint64_t hash_of(Index point) {
  std::uint64_t bits = static_cast<std::uint64_t>(point + 1) * 0x9e3779b97f4a7c15U;
  bits = (bits ^ (bits >> 32U)) * 0xbf58476d1ce4e5b9U;
  return bits ^ (bits >> 29U);
}

}  // namespace

Unknowns::Unknowns(const terrain::Samples& samples, Ticker& ticker)
    : triangles_(samples.triangles),
      points_(free_points_in_local_order(samples)),
      numbers_(positions_in(points_, samples.z.size())),
      triangles_of_block_(bin_triangles(triangles_, numbers_, block_count(), ticker)) {}

std::span<const Index> Unknowns::points_of(std::size_t block) const {
  const std::size_t first = block * block_size;
  return {points_.data() + first, std::min<std::size_t>(block_size, points_.size() - first)};
}

/// Pairs each point of the block with each of its neighbours, once. If a point's triangles have one
/// orientation and close around it, each neighbour follows it in one of them and precedes it in
/// another. Only the other points, such as those of the outline, need a sort to find the repeats.
std::vector<Unknowns::Edge> Unknowns::neighbours_of(std::size_t block) const {
  const std::size_t size = points_of(block).size();
  // All points outside the block have the local index `size`.
  const auto local = [&](Index point) {
    return std::min(numbers_[point] - block * block_size, size);
  };
  std::vector<std::uint64_t> imbalance(size + 1);
  std::vector<Edge> edges(3 * triangles_of_block_.size(block) + 1);
  std::size_t count = 0;
  triangles_of_block_.for_each(block, [&](Index t) {
    const terrain::Triangle corners = triangles_[t];
    const std::array hashes{hash_of(corners[0]), hash_of(corners[1]), hash_of(corners[2])};
    for (std::size_t k = 0; k < 3; ++k) {
      const std::size_t from = local(corners[k]);
      imbalance[from] += hashes[(k + 1) % 3] - hashes[(k + 2) % 3];
      edges[count] = {static_cast<Index>(from), corners[(k + 1) % 3]};
      count += from < size ? 1 : 0;
    }
  });
  edges.resize(count);
  imbalance[size] = 0;
  if (std::erase_if(edges, [&](Edge edge) { return imbalance[edge.from] != 0; }) == 0) return edges;
  std::vector<std::pair<Index, Index>> others;
  triangles_of_block_.for_each(block, [&](Index t) {
    for (std::size_t k = 0; k < 3; ++k) {
      const std::size_t from = local(triangles_[t][k]);
      if (imbalance[from] == 0) continue;
      for (const std::size_t step : {1, 2})
        others.emplace_back(from, triangles_[t][(k + step) % 3]);
    }
  });
  std::ranges::sort(others);
  for (std::size_t k = 0; k < others.size(); ++k) {
    if (k == 0 || others[k] != others[k - 1]) edges.push_back({others[k].first, others[k].second});
  }
  return edges;
}

Unknowns::Edges Unknowns::edges_of(std::size_t block) const {
  std::vector<Edge> inner = neighbours_of(block);
  std::vector<Edge> fixed(inner.size());
  std::vector<Edge> border;
  std::size_t inner_count = 0;
  std::size_t fixed_count = 0;
  // Each edge is written to both lists and counted in one, which spares a branch.
  for (const Edge edge : inner) {
    const Index number = numbers_[edge.to];
    const std::size_t to = number - block * block_size;
    inner[inner_count] = fixed[fixed_count] = edge;
    inner_count += to - edge.from < static_cast<std::size_t>(block_size - edge.from) ? 1 : 0;
    fixed_count += number < 0 ? 1 : 0;
    if (static_cast<int>(number >= 0) + static_cast<int>(to >= block_size) == 2)
      border.push_back(edge);
  }
  inner.resize(inner_count);
  fixed.resize(fixed_count);
  return {std::move(inner), std::move(border), std::move(fixed)};
}

}  // namespace thalweg::detail
