// Ridge heights and divides.
//
// Each valley side is the plane through its stream with the sidewall slope. The ground is the
// lowest of them, and a divide is where two are equally high, so a point on it has one height from
// both.
#include <algorithm>
#include <limits>
#include <numeric>

#include "core/check.hpp"
#include "geometry/predicates.hpp"
#include "terrain/surface.hpp"
#include "terrain/valleys.hpp"

namespace thalweg::detail {
namespace {

/// The link of a point that belongs to several: a junction, or a point of a divide.
constexpr Index shared_point = -1;

class Hills {
 public:
  Hills(const Mesh& mesh, const std::vector<Trough>& troughs, const terrain::Options& options)
      : mesh_(&mesh), troughs_(&troughs), options_(&options), spots_(mesh.points.size()) {}

  Ground raise(Ticker& ticker) {
    climb(lay_streams(), ticker);
    for (Index v = 0; v < std::ssize(spots_); ++v) add_vertex(v);
    std::vector<Index> cuts(mesh_->edges.size());
    for (std::size_t e = 0; e < cuts.size(); ++e) {
      cuts[e] = cut(mesh_->edges[e]);
      ticker.tick(5);
    }
    ground_.samples.triangles.reserve(3 * mesh_->triangles.size());
    for (std::size_t t = 0; t < mesh_->triangles.size(); ++t) {
      const auto [a, b, c] = mesh_->triangle_edges[t];
      divide(mesh_->triangles[t], {cuts[a], cuts[b], cuts[c]});
      ticker.tick(5);
    }
    for (int pass = 0; pass < 2; ++pass) flip_slivers(ticker);
    return std::move(ground_);
  }

 private:
  struct Spot {
    double z = std::numeric_limits<double>::infinity();
    Index trough = -1;
    Index link = shared_point;
    bool is_wet = false;
  };

  [[nodiscard]] const Trough& trough(Index k) const { return (*troughs_)[k]; }

  std::vector<Index> lay_streams() {
    std::vector<Index> wet;
    for (const Mesh::Edge& edge : mesh_->edges) {
      if (edge.tag <= 0) continue;
      const Trough& own = trough(edge.tag - 1);
      for (const Index v : {edge.from, edge.to}) {
        Spot& spot = spots_[v];
        if (!spot.is_wet) wet.push_back(v);
        spot.link = !spot.is_wet || spot.link == own.link ? own.link : shared_point;
        spot.z = lesser(spot.z, own.bed(mesh_->points[v]));
        if (!spot.is_wet || own.gradient < trough(spot.trough).gradient) spot.trough = edge.tag - 1;
        spot.is_wet = true;
      }
    }
    if (wet.empty()) fail("the network lies outside the basin: check their coordinate systems");
    return wet;
  }

  /// The lowest valley at `p` that a walk along one link from trough `k` finds.
  [[nodiscard]] std::pair<double, Index> lowest(Index k, Point p) const {
    double z = trough(k).height(p);
    for (const auto step : {&Trough::below, &Trough::above}) {
      for (Index next = trough(k).*step; next >= 0 && trough(next).link == trough(k).link;
           next = trough(k).*step) {
        const double other = trough(next).height(p);
        if (other >= z) break;
        z = other;
        k = next;
      }
    }
    return {z, k};
  }

  /// Valleys spread from vertex to vertex, so none reaches across a stream or out of the basin.
  /// Each step rises, which leaves no pit even where the way bends around the outline.
  void climb(std::vector<Index> front, Ticker& ticker) {
    std::vector<Index> start(spots_.size() + 2);
    for (const Mesh::Edge& edge : mesh_->edges) {
      for (const Index v : {edge.from, edge.to}) ++start[v + 2];
    }
    std::partial_sum(start.begin(), start.end(), start.begin());
    std::vector<Index> neighbours(2 * mesh_->edges.size());
    for (const Mesh::Edge& edge : mesh_->edges) {
      neighbours[start[edge.from + 1]++] = edge.to;
      neighbours[start[edge.to + 1]++] = edge.from;
    }
    for (std::vector<Index> next; !front.empty(); std::swap(front, next), next.clear()) {
      std::ranges::sort(front);
      // NOLINTNEXTLINE(modernize-use-ranges): Clang 14 can't compile libstdc++'s subrange
      front.erase(std::unique(front.begin(), front.end()), front.end());
      for (const Index from : front) {
        const Spot source = spots_[from];
        for (Index k = start[from]; k < start[from + 1]; ++k) {
          Spot& spot = spots_[neighbours[k]];
          if (spot.is_wet || spot.z <= source.z) continue;
          const Point p = mesh_->points[neighbours[k]];
          const auto [height, found] = lowest(source.trough, p);
          const double step = 0.3 * trough(found).wall * norm(p - mesh_->points[from]);
          const double z = greater(height, source.z + step);
          if (z >= spot.z - 1e-3 * step) continue;
          spot = {z, found, trough(found).link};
          next.push_back(neighbours[k]);
        }
        ticker.tick(20);
      }
    }
  }

  Index add_point(Point p, double z, double distance) {
    constexpr double free = std::numeric_limits<double>::quiet_NaN();
    append(ground_.samples.points, p);
    ground_.samples.z.push_back(z);
    ground_.samples.tension.push_back(options_->ridge_tension);
    ground_.samples.gradients.push_back({free, free});
    ground_.distance.push_back(distance);
    return static_cast<Index>(ground_.distance.size() - 1);
  }

  void add_vertex(Index v) {
    const Spot& spot = spots_[v];
    const Point p = mesh_->points[v];
    if (spot.trough < 0) fail("no stream drains the part of the basin at " + show_place(p.x, p.y));
    const Trough& own = trough(spot.trough);
    add_point(p, spot.z, own.distance(p));
    if (!spot.is_wet) return;
    // Left free, the gradient would tilt toward the gentler side and move the valley's floor.
    ground_.samples.gradients[v] = {own.gradient * own.upstream.x, own.gradient * own.upstream.y};
    ground_.samples.tension[v] = options_->stream_tension;
  }

  /// The new point at which a divide crosses an edge, or -1. One between two streams always has
  /// one.
  Index cut(const Mesh::Edge& edge) {
    const Spot& a = spots_[edge.from];
    const Spot& b = spots_[edge.to];
    const bool differ = a.link != b.link && a.link != shared_point && b.link != shared_point;
    if (edge.tag > 0 || !(differ || (a.is_wet && b.is_wet))) return -1;
    const Segment line{mesh_->points[edge.from], mesh_->points[edge.to]};
    const double lift_a = greater(a.z - trough(a.trough).height(line.from), 0.0);
    const double lift_b = greater(b.z - trough(b.trough).height(line.to), 0.0);
    const auto heights = [&](double t) {
      return Point{lowest(a.trough, line.at(t)).first + lift_a,
                   lowest(b.trough, line.at(t)).first + lift_b};
    };
    const double t =
        differ ? level_point([&](double s) { return heights(s).x - heights(s).y; }) : 0.5;
    const Point p = line.at(t);
    const Point both = heights(t);
    double z = lesser(both.x, both.y);
    // A stream keeps its bank, even where a much lower valley comes close.
    if (differ && a.is_wet) z = greater(z, 0.5 * (a.z + both.x));
    if (differ && b.is_wet) z = greater(z, 0.5 * (b.z + both.y));
    return add_point(p, z, lesser(trough(a.trough).distance(p), trough(b.trough).distance(p)));
  }

  /// Where a rising function is zero, by false position, but never so near an end as to make
  /// slivers.
  template <class Function>
  static double level_point(const Function& excess) {
    Point low{0.15, excess(0.15)};
    Point high{0.85, excess(0.85)};
    if (low.y >= 0.0 || high.y <= 0.0) return low.y >= 0.0 ? low.x : high.x;
    const auto root = [&] { return low.x + (high.x - low.x) * low.y / (low.y - high.y); };
    for (int step = 0; step < 2; ++step) {
      const Point middle{root(), excess(root())};
      (middle.y < 0.0 ? low : high) = middle;
    }
    return root();
  }

  /// Cut k is on the edge from corner k to the next.
  void divide(std::array<Index, 3> corners, std::array<Index, 3> cuts) {
    const auto count = std::ranges::count_if(cuts, [](Index cut) { return cut >= 0; });
    while (count > 0 && count < 3 && (cuts[0] < 0 || cuts[2] >= 0)) {
      corners = {corners[1], corners[2], corners[0]};
      cuts = {cuts[1], cuts[2], cuts[0]};
    }
    const auto [a, b, c] = corners;
    const auto add = [&](terrain::Triangle triangle, std::array<Index, 3> claims) {
      const auto* owner =
          std::ranges::find_if(claims, [&](Index v) { return spots_[v].link >= 0; });
      ground_.samples.triangles.push_back(triangle);
      ground_.drain.push_back(
          trough(spots_[owner == claims.end() ? claims[0] : *owner].trough).link);
    };
    const auto place = [&](Index v) { return at(ground_.samples.points, v); };
    if (count == 0) {
      add(corners, corners);
    } else if (count == 1) {
      add({a, cuts[0], c}, {a, c, b});
      add({cuts[0], b, c}, {b, c, a});
    } else if (count == 2) {
      const bool from_a = squared(place(cuts[1]) - place(a)) < squared(place(cuts[0]) - place(c));
      add({cuts[0], b, cuts[1]}, {b, a, c});
      add({a, cuts[0], from_a ? cuts[1] : c}, {a, c, b});
      add({from_a ? a : cuts[0], cuts[1], c}, {c, a, b});
    } else {
      const Index top = add_summit(corners, cuts);
      for (std::size_t k = 0; k < 3; ++k) {
        add({corners[k], cuts[k], top}, {corners[k], corners[(k + 1) % 3], corners[(k + 2) % 3]});
        add({corners[k], top, cuts[(k + 2) % 3]},
            {corners[k], corners[(k + 2) % 3], corners[(k + 1) % 3]});
      }
    }
  }

  /// The cuts leave slivers, which would dent the surface. Streams and divides are never flipped.
  void flip_slivers(Ticker& ticker) {
    std::vector<terrain::Triangle>& triangles = ground_.samples.triangles;
    const std::vector<Index> first = first_sides(triangles, ground_.distance.size());
    const auto is_cut = [&](Index v) { return v >= std::ssize(spots_); };
    const auto is_wet = [&](Index v) { return !is_cut(v) && spots_[v].is_wet; };
    const auto place = [&](Index v) { return at(ground_.samples.points, v); };
    std::vector<bool> flipped(triangles.size());
    for (Index side = 0; side < std::ssize(first); ++side) {
      const Index one = side / 3;
      const Index other = first[side] / 3;
      ticker.tick(2);
      if (one == other || flipped[one] || flipped[other] ||
          ground_.drain[one] != ground_.drain[other])
        continue;
      const Index a = triangles[one][side % 3];
      const Index b = triangles[one][(side + 1) % 3];
      const Index c = triangles[one][(side + 2) % 3];
      const Index d = triangles[other][(first[side] + 2) % 3];
      if ((is_cut(a) && is_cut(b)) || (is_wet(a) && is_wet(b)) || (is_wet(c) && is_wet(d)) ||
          in_circle(place(a), place(b), place(c), place(d)) <= 0)
        continue;
      triangles[one] = {a, d, c};
      triangles[other] = {b, c, d};
      flipped[one] = flipped[other] = true;
    }
  }

  /// Where three divides meet.
  Index add_summit(const std::array<Index, 3>& corners, const std::array<Index, 3>& cuts) {
    Point p;
    double mean = 0.0;
    for (const Index cut : cuts) {
      p = p + (1.0 / 3.0) * at(ground_.samples.points, cut);
      mean += ground_.samples.z[cut] / 3.0;
    }
    std::pair<double, Index> best{std::numeric_limits<double>::infinity(), 0};
    for (const Index corner : corners) best = std::min(best, lowest(spots_[corner].trough, p));
    return add_point(p, greater(best.first, mean), trough(best.second).distance(p));
  }

  const Mesh* mesh_;
  const std::vector<Trough>* troughs_;
  const terrain::Options* options_;
  std::vector<Spot> spots_;
  Ground ground_;
};

}  // namespace

Ground raise_ground(const Mesh& mesh, const std::vector<Trough>& troughs,
                    const terrain::Options& options, Ticker& ticker) {
  return Hills(mesh, troughs, options).raise(ticker);
}

}  // namespace thalweg::detail
