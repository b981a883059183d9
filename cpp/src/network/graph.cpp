#include "network/graph.hpp"

#include <algorithm>
#include <bit>

#include "core/random.hpp"

namespace thalweg::detail {

Graph::Graph(const Linework& lines) {
  std::vector<Index> table(std::bit_ceil(2 * lines.points.size() + 1), -1);
  const auto vertex_of = [&](Index origin) {
    const Point p = at(lines.points, origin) + Point{};  // Adding zero turns -0 into 0.
    std::size_t slot =
        Random(std::bit_cast<std::uint64_t>(p.x), std::bit_cast<std::uint64_t>(p.y)).bits();
    for (;; ++slot) {
      Index& entry = table[slot & (table.size() - 1)];
      if (entry < 0) {
        entry = static_cast<Index>(vertices.size());
        vertices.push_back({p, origin});
      }
      if (vertices[entry].point == p) return entry;
    }
  };
  vertices.reserve(lines.points.size());
  edges.reserve(lines.points.size());
  for (Index line = 0; line + 1 < std::ssize(lines.offsets); ++line) {
    const auto begin = static_cast<Index>(lines.offsets[line]);
    if (begin == lines.offsets[line + 1]) continue;
    Index from = vertex_of(begin);
    vertices[from].is_end = true;
    for (Index i = begin + 1; i < lines.offsets[line + 1]; ++i) {
      edges.push_back({from, vertex_of(i), line});
      from = edges.back().to;
    }
    vertices[from].is_end = true;
  }
  connect();
}

void Graph::index_edges() {
  first_.assign(vertices.size() + 2, 0);
  for (const Edge& edge : edges) {
    ++first_[edge.from + 2];
    ++first_[edge.to + 2];
  }
  std::partial_sum(first_.begin(), first_.end(), first_.begin());
  incident_.resize(2 * edges.size());
  for (Index e = 0; e < std::ssize(edges); ++e) {
    incident_[first_[edges[e].from + 1]++] = e;
    incident_[first_[edges[e].to + 1]++] = e;
  }
}

void Graph::connect() {
  index_edges();
  std::vector<Index> seen_from(vertices.size(), -1);
  for (Index vertex = 0; vertex < std::ssize(vertices); ++vertex) {
    seen_from[vertex] = vertex;
    for (const Index e : edges_at(vertex)) {
      Index& seen = seen_from[edges[e].other(vertex)];
      if (seen == vertex) edges[e].line = -1;
      seen = vertex;
    }
  }
  if (std::erase_if(edges, [](const Edge& edge) { return edge.line < 0; }) > 0) index_edges();
}

}  // namespace thalweg::detail
