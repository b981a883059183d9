#include "mesh/seams.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <memory>
#include <numeric>
#include <utility>

#include "core/check.hpp"

namespace thalweg::detail {
namespace {

class Strip {
 public:
  Strip(UnrefinedStrip start, const Cuts& cuts, std::size_t index, Index seam_tag)
      : cuts_(&cuts),
        index_(index),
        seam_tag_(seam_tag),
        triangulation_(std::move(start.triangulation)),
        refiner_(triangulation_, std::move(start.sizing)) {}

  [[nodiscard]] std::size_t triangle_count() const { return triangulation_.triangle_count(); }

  Seams refine(Ticker& ticker) {
    refiner_.run(ticker);
    Seams seams;
    for (Index side = 0; cuts_->strips() > 1 && side < 3 * triangulation_.triangle_count();
         ++side) {
      if (triangulation_.tag(side) != seam_tag_ || !triangulation_.is_inside(side / 3)) continue;
      add_seam_edge(triangulation_.segment(side), triangulation_.origin(side),
                    triangulation_.origin(Triangulation::next(side)), 0, seams);
    }
    for (auto& seam : seams) std::ranges::sort(seam, {}, &SeamEdge::low);
    return seams;
  }

  /// Splits the edges `ours` wherever the neighbour's edges on the same seam end.
  void match(const std::vector<SeamEdge>& ours, const std::vector<SeamEdge>& theirs) {
    auto other = theirs.begin();
    for (const SeamEdge& edge : ours) {
      // The two strips may round the middle of an edge differently.
      const double slack = triangulation_.resolution();
      Index from = edge.low_vertex;
      for (; other != theirs.end() && other->low < edge.high - slack; ++other) {
        if (other->low <= edge.low + slack) continue;
        Point p = triangulation_.point(from);
        p.*cuts_->along = other->low;
        const Index side = triangulation_.side_between(from, edge.high_vertex);
        from = side == Triangulation::none ? side : refiner_.split(side, p);
        if (from == Triangulation::none) throw SeamMismatch(p);
      }
    }
  }

  Mesh finish(Seams& seams) const {
    Mesh mesh = mesh_of(triangulation_);
    seams = {};
    for (Index e = 0; e < std::ssize(mesh.edges); ++e) {
      auto& [from, to, tag] = mesh.edges[e];
      if (tag != seam_tag_) continue;
      add_seam_edge({mesh.points[from], mesh.points[to]}, from, to, e, seams);
      tag = -1;
    }
    for (auto& seam : seams) std::ranges::sort(seam, {}, &SeamEdge::low);
    return mesh;
  }

 private:
  void add_seam_edge(Segment ends, Index from, Index to, Index edge, Seams& seams) const {
    const double position = ends.from.*cuts_->across;
    const bool is_upper = std::abs(position - cuts_->positions[index_ + 1]) <
                          std::abs(position - cuts_->positions[index_]);
    const double a = ends.from.*cuts_->along;
    const double b = ends.to.*cuts_->along;
    seams[is_upper ? 1 : 0].push_back(a < b ? SeamEdge{a, b, from, to, edge}
                                            : SeamEdge{b, a, to, from, edge});
  }

  const Cuts* cuts_;
  std::size_t index_;
  Index seam_tag_;
  Triangulation triangulation_;
  Refiner refiner_;
};

void require_matching_seams(const StripMeshes& strips, double resolution) {
  const auto is_same = [&](const SeamEdge& a, const SeamEdge& b) {
    return std::abs(a.low - b.low) <= resolution && std::abs(a.high - b.high) <= resolution;
  };
  const std::size_t count = strips.meshes.size();
  for (std::size_t k = 0; k < count; ++k) {
    const std::size_t before = (k + count - 1) % count;
    const auto [ours, theirs] =
        std::ranges::mismatch(strips.seams[k][0], strips.seams[before][1], is_same);
    if (ours != strips.seams[k][0].end())
      throw SeamMismatch(strips.meshes[k].points[ours->low_vertex]);
    if (theirs != strips.seams[before][1].end())
      throw SeamMismatch(strips.meshes[before].points[theirs->low_vertex]);
  }
}

/// Numbers the vertices and edges of all strips. Those on a strip's lower cut take the numbers that
/// they have in the strip before it.
class Joiner {
 public:
  Joiner(const std::vector<Mesh>& meshes, const std::vector<Seams>& seams)
      : meshes_(&meshes), seams_(&seams), vertices_(meshes.size()), edges_(meshes.size()) {
    for (std::size_t k = 0; k < meshes.size(); ++k) {
      vertices_[k].resize(meshes[k].points.size());
      edges_[k].resize(meshes[k].edges.size());
    }
  }

  Mesh run(Ticker& ticker) {
    const std::vector<Mesh>& meshes = *meshes_;
    std::size_t triangles = 0;
    for (const Mesh& mesh : meshes) triangles += mesh.triangles.size();
    whole_.triangles.reserve(triangles);
    whole_.triangle_edges.reserve(triangles);
    whole_.points.reserve(triangles);
    whole_.edges.reserve(2 * triangles);
    for (std::size_t k = 0; k < meshes.size(); ++k) {
      add_points_and_edges(k);
      ticker.tick(meshes[k].edges.size());
    }
    if (!lower_seam(0).empty()) close_ring();
    for (std::size_t k = 0; k < meshes.size(); ++k) {
      for (const auto& [a, b, c] : meshes[k].triangles)
        whole_.triangles.push_back({vertices_[k][a], vertices_[k][b], vertices_[k][c]});
      for (const auto& [a, b, c] : meshes[k].triangle_edges)
        whole_.triangle_edges.push_back({edges_[k][a], edges_[k][b], edges_[k][c]});
    }
    return std::move(whole_);
  }

 private:
  [[nodiscard]] std::size_t before(std::size_t k) const { return (k > 0 ? k : edges_.size()) - 1; }
  [[nodiscard]] const std::vector<SeamEdge>& lower_seam(std::size_t k) const {
    return (*seams_)[k][0];
  }
  [[nodiscard]] const std::vector<SeamEdge>& facing_seam(std::size_t k) const {
    return (*seams_)[before(k)][1];
  }

  void add_points_and_edges(std::size_t k) {
    const Mesh& mesh = (*meshes_)[k];
    std::ranges::fill(vertices_[k], -1);
    std::ranges::fill(edges_[k], -1);
    for (std::size_t n = 0; n < lower_seam(k).size(); ++n) {
      const SeamEdge& ours = lower_seam(k)[n];
      const SeamEdge& theirs = facing_seam(k)[n];
      edges_[k][ours.edge] = k > 0 ? edges_[k - 1][theirs.edge] : 0;  // See close_ring.
      if (k == 0) continue;
      vertices_[k][ours.low_vertex] = vertices_[k - 1][theirs.low_vertex];
      vertices_[k][ours.high_vertex] = vertices_[k - 1][theirs.high_vertex];
    }
    for (std::size_t v = 0; v < mesh.points.size(); ++v) {
      if (vertices_[k][v] >= 0) continue;
      vertices_[k][v] = static_cast<Index>(whole_.points.size());
      whole_.points.push_back(mesh.points[v]);
    }
    for (std::size_t e = 0; e < mesh.edges.size(); ++e) {
      if (edges_[k][e] >= 0) continue;
      edges_[k][e] = static_cast<Index>(whole_.edges.size());
      const auto [from, to, tag] = mesh.edges[e];
      whole_.edges.push_back({vertices_[k][from], vertices_[k][to], tag});
    }
  }

  void close_ring() {
    whole_.periodic_image.resize(whole_.points.size());
    std::iota(whole_.periodic_image.begin(), whole_.periodic_image.end(), 0);
    for (std::size_t n = 0; n < lower_seam(0).size(); ++n) {
      const SeamEdge& ours = lower_seam(0)[n];
      const SeamEdge& theirs = facing_seam(0)[n];
      edges_[0][ours.edge] = edges_.back()[theirs.edge];
      whole_.periodic_image[vertices_[0][ours.low_vertex]] = vertices_.back()[theirs.low_vertex];
      whole_.periodic_image[vertices_[0][ours.high_vertex]] = vertices_.back()[theirs.high_vertex];
    }
  }

  const std::vector<Mesh>* meshes_;
  const std::vector<Seams>* seams_;
  std::vector<std::vector<Index>> vertices_;
  std::vector<std::vector<Index>> edges_;
  Mesh whole_;
};

}  // namespace

SeamMismatch::SeamMismatch(Point where)
    : std::invalid_argument("the lines at " + show_place(where.x, where.y) +
                            " are too close together to mesh") {}

StripMeshes refine_strips(const Cuts& cuts, Index seam_tag, double resolution,
                          const std::function<UnrefinedStrip(std::size_t, Ticker&)>& triangulate,
                          Ticker& ticker, bool is_threaded) {
  const std::size_t count = cuts.strips();
  std::vector<std::unique_ptr<Strip>> strips(count);
  std::vector<Seams> seams(count);
  const auto for_each_strip = [&](const auto& work) {
    ticker.parallel_for(count, work, is_threaded);
  };
  std::atomic<std::size_t> triangles = 0;
  for_each_strip([&](std::size_t k, Ticker& own) {
    strips[k] = std::make_unique<Strip>(triangulate(k, own), cuts, k, seam_tag);
    seams[k] = strips[k]->refine(own);
    require_mesh_within_limit(triangles += strips[k]->triangle_count());
  });
  std::vector<Seams> later(count);
  std::vector<Mesh> meshes(count);
  if (count == 1) {
    meshes[0] = strips[0]->finish(later[0]);
    return {std::move(meshes), std::move(later)};
  }

  const auto match = [&](std::size_t k) {
    strips[k]->match(seams[k][0], seams[(k + count - 1) % count][1]);
    strips[k]->match(seams[k][1], seams[(k + 1) % count][0]);
  };
  for_each_strip([&](std::size_t k, Ticker& own) {
    match(k);
    later[k] = strips[k]->refine(own);
  });
  // The few points of the second exchange are taken without refinement, so that the seams agree.
  std::swap(seams, later);
  for_each_strip([&](std::size_t k, Ticker&) {
    match(k);
    meshes[k] = strips[k]->finish(later[k]);
    strips[k].reset();
  });
  StripMeshes result{std::move(meshes), std::move(later)};
  require_matching_seams(result, resolution);
  return result;
}

Mesh mesh_strips(const Cuts& cuts, Index seam_tag, double resolution,
                 const std::function<UnrefinedStrip(std::size_t, Ticker&)>& triangulate,
                 Ticker& ticker, bool is_threaded) {
  StripMeshes strips = refine_strips(cuts, seam_tag, resolution, triangulate, ticker, is_threaded);
  if (cuts.strips() == 1) return std::move(strips.meshes[0]);
  return Joiner(strips.meshes, strips.seams).run(ticker);
}

}  // namespace thalweg::detail
