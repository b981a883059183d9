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

  /// Refines the strip, and returns the edges on its seams.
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

  /// Splits this strip's seam edges wherever the neighbour's edges on the same seam end.
  void match(const std::vector<SeamEdge>& local, const std::vector<SeamEdge>& facing) {
    auto other = facing.begin();
    for (const SeamEdge& edge : local) {
      // The two strips may round the middle of an edge differently.
      const double tolerance = triangulation_.resolution();
      Index from = edge.low_vertex;
      for (; other != facing.end() && other->low < edge.high - tolerance; ++other) {
        if (other->low <= edge.low + tolerance) continue;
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
    const auto [local, facing] =
        std::ranges::mismatch(strips.seams[k][0], strips.seams[before][1], is_same);
    if (local != strips.seams[k][0].end())
      throw SeamMismatch(strips.meshes[k].points[local->low_vertex]);
    if (facing != strips.seams[before][1].end())
      throw SeamMismatch(strips.meshes[before].points[facing->low_vertex]);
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
    joined_.triangles.reserve(triangles);
    joined_.triangle_edges.reserve(triangles);
    joined_.points.reserve(triangles);
    joined_.edges.reserve(2 * triangles);
    for (std::size_t k = 0; k < meshes.size(); ++k) {
      add_points_and_edges(k);
      ticker.tick(meshes[k].edges.size());
    }
    if (!lower_seam(0).empty()) close_ring();
    for (std::size_t k = 0; k < meshes.size(); ++k) {
      for (const auto& [a, b, c] : meshes[k].triangles)
        joined_.triangles.push_back({vertices_[k][a], vertices_[k][b], vertices_[k][c]});
      for (const auto& [a, b, c] : meshes[k].triangle_edges)
        joined_.triangle_edges.push_back({edges_[k][a], edges_[k][b], edges_[k][c]});
    }
    return std::move(joined_);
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
      const SeamEdge& local = lower_seam(k)[n];
      const SeamEdge& facing = facing_seam(k)[n];
      edges_[k][local.edge] = k > 0 ? edges_[k - 1][facing.edge] : 0;  // See close_ring.
      if (k == 0) continue;
      vertices_[k][local.low_vertex] = vertices_[k - 1][facing.low_vertex];
      vertices_[k][local.high_vertex] = vertices_[k - 1][facing.high_vertex];
    }
    for (std::size_t v = 0; v < mesh.points.size(); ++v) {
      if (vertices_[k][v] >= 0) continue;
      vertices_[k][v] = static_cast<Index>(joined_.points.size());
      joined_.points.push_back(mesh.points[v]);
    }
    for (std::size_t e = 0; e < mesh.edges.size(); ++e) {
      if (edges_[k][e] >= 0) continue;
      edges_[k][e] = static_cast<Index>(joined_.edges.size());
      const auto [from, to, tag] = mesh.edges[e];
      joined_.edges.push_back({vertices_[k][from], vertices_[k][to], tag});
    }
  }

  /// Identifies the first strip's lower seam with the last strip's upper seam, in a periodic mesh.
  void close_ring() {
    joined_.periodic_image.resize(joined_.points.size());
    std::iota(joined_.periodic_image.begin(), joined_.periodic_image.end(), 0);
    for (std::size_t n = 0; n < lower_seam(0).size(); ++n) {
      const SeamEdge& local = lower_seam(0)[n];
      const SeamEdge& facing = facing_seam(0)[n];
      edges_[0][local.edge] = edges_.back()[facing.edge];
      joined_.periodic_image[vertices_[0][local.low_vertex]] = vertices_.back()[facing.low_vertex];
      joined_.periodic_image[vertices_[0][local.high_vertex]] =
          vertices_.back()[facing.high_vertex];
    }
  }

  const std::vector<Mesh>* meshes_;
  const std::vector<Seams>* seams_;
  std::vector<std::vector<Index>> vertices_;
  std::vector<std::vector<Index>> edges_;
  Mesh joined_;
};

}  // namespace

SeamMismatch::SeamMismatch(Point where)
    : std::invalid_argument("the lines at " + show_point(where.x, where.y) +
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
  for_each_strip([&](std::size_t k, Ticker& task_ticker) {
    strips[k] = std::make_unique<Strip>(triangulate(k, task_ticker), cuts, k, seam_tag);
    seams[k] = strips[k]->refine(task_ticker);
    require_mesh_within_limit(triangles += strips[k]->triangle_count());
  });
  std::vector<Seams> next_seams(count);
  std::vector<Mesh> meshes(count);
  if (count == 1) {
    meshes[0] = strips[0]->finish(next_seams[0]);
    return {std::move(meshes), std::move(next_seams)};
  }

  const auto match = [&](std::size_t k) {
    strips[k]->match(seams[k][0], seams[(k + count - 1) % count][1]);
    strips[k]->match(seams[k][1], seams[(k + 1) % count][0]);
  };
  for_each_strip([&](std::size_t k, Ticker& task_ticker) {
    match(k);
    next_seams[k] = strips[k]->refine(task_ticker);
  });
  // The few points of the second exchange are taken without refinement, so that the seams agree.
  std::swap(seams, next_seams);
  for_each_strip([&](std::size_t k, Ticker&) {
    match(k);
    meshes[k] = strips[k]->finish(next_seams[k]);
    strips[k].reset();
  });
  StripMeshes result{std::move(meshes), std::move(next_seams)};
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
