// Gives each vertex of the mesh the height of the lowest valley side that reaches it.
//
// The heights of the stream vertices are fixed (a Dirichlet condition), and every other vertex v
// takes
//   z(v) = min over its neighbours u of max(valley_u(v), z(u) + 0.3 side_slope |v - u|),
// where valley_u is the valley side on which u lies. Valleys spread only along edges, so none
// reaches across a stream or out of the basin. The second term makes each step rise, which leaves
// no pit even where the flow path bends around the outline.
//
// This is solved by label-correcting sweeps. The strips are swept in parallel, and then exchange
// the vertices of their seams, until no vertex is lowered.
#include "terrain/hillslopes.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <numeric>

#include "core/batches.hpp"
#include "core/check.hpp"

namespace thalweg::detail {
namespace {

class Hillslopes {
 public:
  std::vector<VertexState> states;

  void start(const Mesh& mesh, const std::vector<ValleySegment>& valleys) {
    mesh_ = &mesh;
    valleys_ = &valleys;
    states.resize(mesh.points.size());
    front_.resize(batch_count(states.size(), 64));
    list_neighbours();
    for (const Mesh::Edge& edge : mesh.edges) {
      if (edge.tag <= 0) continue;
      for (const Index v : {edge.from, edge.to}) fix_stream_vertex(v, edge.tag - 1);
    }
  }

  [[nodiscard]] bool is_spreading() const { return is_spreading_; }

  void set(Index v, const VertexState& state) {
    states[v] = state;
    front_[v / 64] |= std::uint64_t{1} << (static_cast<unsigned>(v) % 64U);
    is_spreading_ = true;
  }

  void spread(Ticker& ticker) {
    while (std::exchange(is_spreading_, false)) {
      const std::vector<std::uint64_t> front =
          std::exchange(front_, std::vector<std::uint64_t>(front_.size()));
      for (Index word = 0; word < std::ssize(front); ++word) {
        for (std::uint64_t bits = front[word]; bits != 0; bits &= bits - 1)
          spread_from(64 * word + std::countr_zero(bits));
        ticker.tick(front[word] == 0 ? 1 : 500);
      }
    }
  }

 private:
  void list_neighbours() {
    first_neighbour_.resize(states.size() + 2);
    for (const Mesh::Edge& edge : mesh_->edges) {
      for (const Index v : {edge.from, edge.to}) ++first_neighbour_[v + 2];
    }
    std::partial_sum(first_neighbour_.begin(), first_neighbour_.end(), first_neighbour_.begin());
    neighbours_.resize(2 * mesh_->edges.size());
    for (const Mesh::Edge& edge : mesh_->edges) {
      neighbours_[first_neighbour_[edge.from + 1]++] = edge.to;
      neighbours_[first_neighbour_[edge.to + 1]++] = edge.from;
    }
  }

  /// A junction takes the lowest bed and the gentlest segment of those that meet there.
  void fix_stream_vertex(Index v, Index k) {
    const ValleySegment& valley = (*valleys_)[k];
    const VertexState& old = states[v];
    const bool is_gentlest = !old.is_stream || valley.gradient < (*valleys_)[old.valley].gradient;
    set(v, {lesser(old.z, valley.bed(mesh_->points[v])), is_gentlest ? k : old.valley,
            !old.is_stream || old.link == valley.link ? valley.link : shared_vertex, true});
  }

  void spread_from(Index from) {
    const VertexState source = states[from];
    for (Index k = first_neighbour_[from]; k < first_neighbour_[from + 1]; ++k) {
      const Index to = neighbours_[k];
      if (states[to].is_stream || states[to].z <= source.z) continue;
      const Point p = mesh_->points[to];
      const auto [height, found] = lowest_valley(*valleys_, source.valley, p);
      if (height >= states[to].z) continue;
      const ValleySegment& valley = (*valleys_)[found];
      const double min_rise = 0.3 * valley.side_slope * norm(p - mesh_->points[from]);
      const double z = greater(height, source.z + min_rise);
      if (z < states[to].z - 1e-3 * min_rise) set(to, {z, found, valley.link});
    }
  }

  const Mesh* mesh_ = nullptr;
  const std::vector<ValleySegment>* valleys_ = nullptr;
  std::vector<Index> first_neighbour_;
  std::vector<Index> neighbours_;
  /// A vertex's bit is set if it has changed since it last spread.
  std::vector<std::uint64_t> front_;
  bool is_spreading_ = false;
};

/// Makes two strips agree on a vertex. A stream's state wins, and otherwise the lower one does.
void reconcile(Hillslopes& west, Index in_west, Hillslopes& east, Index in_east) {
  const VertexState a = west.states[in_west];
  const VertexState b = east.states[in_east];
  if (a == b) return;
  if (std::pair(!a.is_stream, a.z) <= std::pair(!b.is_stream, b.z)) {
    east.set(in_east, a);
  } else {
    west.set(in_west, b);
  }
}

}  // namespace

std::vector<std::vector<VertexState>> raise_hillslopes(const StripMeshes& strips,
                                                       const std::vector<ValleySegment>& valleys,
                                                       Ticker& ticker) {
  std::vector<Hillslopes> slopes(strips.meshes.size());
  ticker.parallel_for(slopes.size(),
                      [&](std::size_t k, Ticker&) { slopes[k].start(strips.meshes[k], valleys); });
  if (std::ranges::none_of(slopes, &Hillslopes::is_spreading))
    fail("the network lies outside the basin: check their coordinate systems");
  while (std::ranges::any_of(slopes, &Hillslopes::is_spreading)) {
    ticker.parallel_for(slopes.size(),
                        [&](std::size_t k, Ticker& task_ticker) { slopes[k].spread(task_ticker); });
    for (std::size_t k = 1; k < slopes.size(); ++k) {
      for (std::size_t n = 0; n < strips.seams[k][0].size(); ++n) {
        const SeamEdge& west = strips.seams[k - 1][1][n];
        const SeamEdge& east = strips.seams[k][0][n];
        reconcile(slopes[k - 1], west.low_vertex, slopes[k], east.low_vertex);
        reconcile(slopes[k - 1], west.high_vertex, slopes[k], east.high_vertex);
      }
    }
  }
  std::vector<std::vector<VertexState>> states;
  states.reserve(slopes.size());
  for (Hillslopes& strip : slopes) states.push_back(std::move(strip.states));
  return states;
}

}  // namespace thalweg::detail
