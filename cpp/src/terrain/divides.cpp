// Each valley side is the plane through its stream with the sidewall slope, and the ground is the
// lowest of these planes. On an edge between two links' valleys, the divide is the root of
//   z_a(t) - z_b(t) = 0,
// where z_a and z_b are the heights of the valley sides of the edge's two ends. So a point of a
// divide has the same height from both sides.
#include "terrain/divides.hpp"

#include <algorithm>
#include <limits>

#include "core/check.hpp"
#include "terrain/slivers.hpp"

namespace thalweg::detail {
namespace {

bool drain_apart(const VertexState& a, const VertexState& b) {
  return a.link != b.link && a.link != shared_vertex && b.link != shared_vertex;
}

/// Finds the root of an increasing function by false position. The result is kept within 0.15 and
/// 0.85, since a root nearer to an end of the edge would make slivers.
template <class Function>
double interior_root(const Function& residual) {
  Point low{0.15, residual(0.15)};
  if (low.y >= 0.0) return low.x;
  Point high{0.85, residual(0.85)};
  if (high.y <= 0.0) return high.x;
  const auto root = [&] { return low.x + (high.x - low.x) * low.y / (low.y - high.y); };
  for (int step = 0; step < 2; ++step) {
    const Point middle{root(), residual(root())};
    // Between two planes, the first step is exact but for rounding.
    if (std::abs(middle.y) < 1e-11 * (high.y - low.y)) return middle.x;
    (middle.y < 0.0 ? low : high) = middle;
  }
  return root();
}

class DivideCutter {
 public:
  DivideCutter(const Mesh& mesh, const std::vector<VertexState>& states,
               const std::vector<ValleySegment>& valleys)
      : mesh_(&mesh),
        states_(states),
        valleys_(&valleys),
        next_label_(static_cast<Index>(2 * mesh.edges.size() + 1)) {}

  DividedMesh run(const Crossings& crossings, Ticker& ticker) {
    result_.points.reserve(crossings.points);
    result_.triangles.resize(crossings.triangles);
    result_.drain.resize(crossings.triangles);
    labels_.resize(3 * crossings.triangles);
    height_offsets_.reserve(states_.size());
    for (Index v = 0; v < std::ssize(states_); ++v) add_vertex(v);
    for (std::size_t e = 0; e < mesh_->edges.size(); ++e) {
      if (crossings.of_edge[e] >= 0) result_.points.push_back(divide_on(mesh_->edges[e]));
      ticker.tick(10);
    }
    for (std::size_t t = 0; t < mesh_->triangles.size(); ++t) {
      split(t, crossings);
      ticker.tick(5);
    }
    flip_slivers(result_, states_, labels_, next_label_, ticker);
    return std::move(result_);
  }

 private:
  [[nodiscard]] const ValleySegment& valley_at(Index v) const {
    return (*valleys_)[states_[v].valley];
  }
  [[nodiscard]] Point position(Index v) const { return result_.points[v].position; }

  void add_vertex(Index v) {
    const Point p = mesh_->points[v];
    if (states_[v].valley < 0)
      fail("no stream drains the part of the basin at " + show_point(p.x, p.y));
    result_.points.push_back({p, states_[v].z, valley_at(v).distance(p)});
    height_offsets_.push_back(greater(states_[v].z - valley_at(v).height(p), 0.0));
  }

  [[nodiscard]] GroundPoint divide_on(const Mesh::Edge& edge) const {
    const VertexState& a = states_[edge.from];
    const VertexState& b = states_[edge.to];
    const Segment line{mesh_->points[edge.from], mesh_->points[edge.to]};
    const auto height_from = [&](Index v, double t) {
      return lowest_valley(*valleys_, states_[v].valley, line.at(t)).first + height_offsets_[v];
    };
    const auto residual = [&](double t) {
      return height_from(edge.from, t) - height_from(edge.to, t);
    };
    const double t = drain_apart(a, b) ? interior_root(residual) : 0.5;
    const double z_a = height_from(edge.from, t);
    const double z_b = height_from(edge.to, t);
    double z = lesser(z_a, z_b);
    // A stream keeps its bank, even where a much lower valley comes close.
    if (drain_apart(a, b) && a.is_stream) z = greater(z, 0.5 * (a.z + z_a));
    if (drain_apart(a, b) && b.is_stream) z = greater(z, 0.5 * (b.z + z_b));
    const Point p = line.at(t);
    return {p, z, lesser(valley_at(edge.from).distance(p), valley_at(edge.to).distance(p))};
  }

  /// Adds the point where three divides meet.
  Index add_summit(const terrain::Triangle& corners, const std::array<Index, 3>& cuts) {
    Point p;
    double mean = 0.0;
    for (const Index cut : cuts) {
      p = p + (1.0 / 3.0) * position(cut);
      mean += result_.points[cut].z / 3.0;
    }
    std::pair<double, Index> lowest{std::numeric_limits<double>::infinity(), 0};
    for (const Index corner : corners)
      lowest = std::min(lowest, lowest_valley(*valleys_, states_[corner].valley, p));
    result_.points.push_back(
        {p, greater(lowest.first, mean), (*valleys_)[lowest.second].distance(p)});
    return static_cast<Index>(result_.points.size() - 1);
  }

  /// Returns the link of the first of these vertices that belongs to only one.
  [[nodiscard]] Index link_of(Index first, Index second, Index third) const {
    for (const Index v : {first, second, third}) {
      if (states_[v].link != shared_vertex) return states_[v].link;
    }
    return valley_at(first).link;
  }

  void add(terrain::Triangle triangle, std::array<Index, 3> labels, Index link) {
    result_.triangles[triangle_count_] = triangle;
    std::ranges::copy(labels, &labels_[3 * triangle_count_]);
    result_.drain[triangle_count_++] = link;
  }

  /// A side of a triangle of the mesh, with the labels of its parts before and after its cut.
  struct Side {
    Index start = 0;
    Index cut = -1;
    Index before = 0;
    Index after = 0;
  };

  [[nodiscard]] Side side_of(std::size_t t, std::size_t k, const Crossings& crossings) const {
    const Index e = mesh_->triangle_edges[t][k];
    const Index start = mesh_->triangles[t][k];
    const Index cut = crossings.of_edge[e];
    const Index is_reversed =
        static_cast<Index>(cut >= 0) * static_cast<Index>(start > mesh_->triangles[t][(k + 1) % 3]);
    return {start, cut, 2 * e + 1 + is_reversed, 2 * e + 2 - is_reversed};
  }

  void split(std::size_t t, const Crossings& crossings) {
    const std::array sides{side_of(t, 0, crossings), side_of(t, 1, crossings),
                           side_of(t, 2, crossings)};
    unsigned cut_sides = 0;
    for (unsigned k = 0; k < 3; ++k) cut_sides |= static_cast<unsigned>(sides[k].cut >= 0) << k;
    if (cut_sides == 7) {
      split_in_six(sides);
      return;
    }
    // The side that is cut, and follows one that isn't, goes first.
    constexpr std::array<std::size_t, 7> first{0, 0, 1, 0, 2, 2, 1};
    const std::size_t k = first[cut_sides];
    split_in_three_at_most(sides[k], sides[(k + 1) % 3], sides[(k + 2) % 3]);
  }

  void split_in_three_at_most(const Side& ab, const Side& bc, const Side& ca) {
    const auto [a, b, c] = std::array{ab.start, bc.start, ca.start};
    if (ab.cut < 0) {
      add({a, b, c}, {ab.before, bc.before, ca.before}, link_of(a, b, c));
      return;
    }
    const Index diagonal = next_label_++;
    if (bc.cut < 0) {
      add({a, ab.cut, c}, {ab.before, diagonal, ca.before}, link_of(a, c, b));
      add({ab.cut, b, c}, {ab.after, bc.before, diagonal}, link_of(b, c, a));
      return;
    }
    add({ab.cut, b, bc.cut}, {ab.after, bc.before, fixed_side}, link_of(b, a, c));
    if (squared(position(bc.cut) - position(a)) < squared(position(ab.cut) - position(c))) {
      add({a, ab.cut, bc.cut}, {ab.before, fixed_side, diagonal}, link_of(a, c, b));
      add({a, bc.cut, c}, {diagonal, bc.after, ca.before}, link_of(c, a, b));
    } else {
      add({a, ab.cut, c}, {ab.before, diagonal, ca.before}, link_of(a, c, b));
      add({ab.cut, bc.cut, c}, {fixed_side, bc.after, diagonal}, link_of(c, a, b));
    }
  }

  void split_in_six(const std::array<Side, 3>& sides) {
    const Index summit = add_summit({sides[0].start, sides[1].start, sides[2].start},
                                    {sides[0].cut, sides[1].cut, sides[2].cut});
    for (std::size_t k = 0; k < 3; ++k) {
      const Side& next = sides[(k + 1) % 3];
      const Side& previous = sides[(k + 2) % 3];
      const Index corner = sides[k].start;
      const Index spoke = next_label_++;
      add({corner, sides[k].cut, summit}, {sides[k].before, fixed_side, spoke},
          link_of(corner, next.start, previous.start));
      add({corner, summit, previous.cut}, {spoke, fixed_side, previous.after},
          link_of(corner, previous.start, next.start));
    }
  }

  const Mesh* mesh_;
  std::span<const VertexState> states_;
  const std::vector<ValleySegment>* valleys_;
  std::vector<double>
      height_offsets_;         ///< Each vertex is this far above the plane of its valley side.
  std::vector<Index> labels_;  ///< Each side of a triangle has a label for flip_slivers.
  Index next_label_;
  std::size_t triangle_count_ = 0;
  DividedMesh result_;
};

}  // namespace

Crossings find_divides(const Mesh& mesh, const std::vector<VertexState>& states) {
  Crossings crossings{std::vector<Index>(mesh.edges.size()), mesh.points.size(), 0};
  for (std::size_t e = 0; e < mesh.edges.size(); ++e) {
    const VertexState& a = states[mesh.edges[e].from];
    const VertexState& b = states[mesh.edges[e].to];
    // An edge from stream to stream crosses a ridge, even within one link.
    const bool is_cut =
        mesh.edges[e].tag <= 0 && (drain_apart(a, b) || (a.is_stream && b.is_stream));
    crossings.of_edge[e] = is_cut ? static_cast<Index>(crossings.points) : -1;
    crossings.points += is_cut ? 1 : 0;
  }
  constexpr std::array<std::size_t, 4> pieces{1, 2, 3, 6};
  for (const auto& edges : mesh.triangle_edges) {
    std::size_t cuts = 0;
    for (const Index e : edges) cuts += crossings.of_edge[e] >= 0 ? 1 : 0;
    crossings.triangles += pieces[cuts];
    crossings.points += cuts / 3;
  }
  return crossings;
}

DividedMesh cut_divides(const Mesh& mesh, const std::vector<VertexState>& states,
                        const Crossings& crossings, const std::vector<ValleySegment>& valleys,
                        Ticker& ticker) {
  return DivideCutter(mesh, states, valleys).run(crossings, ticker);
}

}  // namespace thalweg::detail
