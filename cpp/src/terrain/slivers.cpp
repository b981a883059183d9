#include "terrain/slivers.hpp"

#include <array>
#include <cstdint>
#include <utility>

#include "geometry/predicates.hpp"

namespace thalweg::detail {
namespace {

struct TwinSides {
  std::uint32_t side = 0;
  std::uint32_t twin = 0;
};

/// Returns the edges that have a candidate triangle on either side. The loop has no branch.
std::vector<TwinSides> candidate_edges(std::span<const Index> labels, std::size_t label_count,
                                       const std::vector<std::uint8_t>& is_candidate) {
  std::vector<std::uint32_t> after_twin(label_count);
  std::vector<TwinSides> edges(labels.size() / 2 + 1);
  std::size_t count = 0;
  for (std::uint32_t side = 0; side < labels.size(); ++side) {
    const std::uint32_t after = std::exchange(after_twin[labels[side]], side + 1);
    after_twin[fixed_side] = 0;
    const auto has_twin = static_cast<std::uint32_t>(after != 0);
    edges[count] = {side, after - has_twin};
    count += has_twin &
             (unsigned{is_candidate[side / 3]} | unsigned{is_candidate[(after - has_twin) / 3]});
  }
  edges.resize(count);
  return edges;
}

/// Flips an edge that isn't Delaunay, unless it is a divide, or it or its replacement joins two
/// stream vertices.
bool flip_if_thin(DividedMesh& mesh, std::span<const VertexState> states, std::span<Index> labels,
                  TwinSides edge) {
  const std::size_t one = edge.side / 3;
  const std::size_t other = edge.twin / 3;
  const Index a = mesh.triangles[one][edge.side % 3];
  const Index b = mesh.triangles[one][(edge.side + 1) % 3];
  const Index c = mesh.triangles[one][(edge.side + 2) % 3];
  const Index d = mesh.triangles[other][(edge.twin + 2) % 3];
  const auto position = [&](Index v) { return mesh.points[v].position; };
  const auto is_on_divide = [&](Index v) { return v >= std::ssize(states); };
  const auto is_stream = [&](Index v) { return !is_on_divide(v) && states[v].is_stream; };
  if (in_circle(position(a), position(b), position(c), position(d)) <= 0 ||
      mesh.drain[one] != mesh.drain[other] || (is_stream(a) && is_stream(b)) ||
      (is_stream(c) && is_stream(d)))
    return false;
  mesh.triangles[one] = {a, d, c};
  mesh.triangles[other] = {b, c, d};
  const Index diagonal = is_on_divide(c) && is_on_divide(d) ? fixed_side : labels[edge.side];
  const std::array<Index, 3> first{labels[3 * other + (edge.twin + 1) % 3], diagonal,
                                   labels[3 * one + (edge.side + 2) % 3]};
  const std::array<Index, 3> second{labels[3 * one + (edge.side + 1) % 3], diagonal,
                                    labels[3 * other + (edge.twin + 2) % 3]};
  std::ranges::copy(first, &labels[3 * one]);
  std::ranges::copy(second, &labels[3 * other]);
  return true;
}

}  // namespace

void flip_slivers(DividedMesh& mesh, std::span<const VertexState> states, std::span<Index> labels,
                  std::size_t label_count, Ticker& ticker) {
  std::vector<std::uint8_t> is_flipped(mesh.triangles.size(), 1);
  for (int pass = 0; pass < 2; ++pass) {
    const std::vector<TwinSides> edges = candidate_edges(labels, label_count, is_flipped);
    std::ranges::fill(is_flipped, 0);
    for (const TwinSides edge : edges) {
      ticker.tick(2);
      if ((is_flipped[edge.side / 3] | is_flipped[edge.twin / 3]) == 0 &&
          flip_if_thin(mesh, states, labels, edge))
        is_flipped[edge.side / 3] = is_flipped[edge.twin / 3] = 1;
    }
  }
}

}  // namespace thalweg::detail
