// Surveyed lines make a graph, which may have loops and whose edges may point upstream.
#pragma once

#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include "core/disjoint_sets.hpp"
#include "core/ticker.hpp"
#include "geometry/point.hpp"
#include "thalweg/linework.hpp"

namespace thalweg::detail {

struct Edge {
  Index from = 0;
  Index to = 0;
  Index line = 0;

  [[nodiscard]] Index other(Index node) const { return node == from ? to : from; }
};

struct Vertex {
  Point point;
  Index origin = 0;     ///< This is the index of a point of the Linework.
  bool is_end = false;  ///< This is set if any line starts or ends here.
};

class Graph {
 public:
  /// Equal points become one vertex.
  explicit Graph(const Linework& lines);

  std::vector<Vertex> vertices;
  std::vector<Edge> edges;  ///< The edges are in order along each line.

  /// Drops edges that have no line, join a vertex to itself or repeat another edge. It then indexes
  /// the edges at each vertex.
  void connect();

  [[nodiscard]] std::span<const Index> edges_at(Index vertex) const {
    return {incident_.data() + first_[vertex], incident_.data() + first_[vertex + 1]};
  }
  [[nodiscard]] Segment segment(const Edge& edge) const {
    return {vertices[edge.from].point, vertices[edge.to].point};
  }
  [[nodiscard]] double length(const Edge& edge) const {
    return norm(vertices[edge.to].point - vertices[edge.from].point);
  }

 private:
  void index_edges();

  std::vector<std::size_t> first_;
  std::vector<Index> incident_;
};

/// Moves ends of lines onto ends and sides within `tolerance`, and fills in that part of `report`.
void snap(Graph& graph, double tolerance, Assembly& report, Ticker& ticker);

struct Outlets {
  std::vector<Index> vertices;

  /// A vertex has 1 if the lines of its connected component are drawn downstream, -1 if they are
  /// drawn upstream, and 0 if they are mixed.
  std::vector<std::int8_t> flow_sign;
};

/// Finds at least one outlet for each connected component of the lines that aren't minor. If one
/// can't be told, it sets the candidates of `report` instead.
Outlets find_outlets(const Graph& graph, const Linework& lines, Assembly& report);

inline bool is_minor(const Linework& lines, const Edge& edge) {
  return !lines.minor.empty() && lines.minor[edge.line] != 0;
}

}  // namespace thalweg::detail
