// Inserts many points on all threads.
//
// The Hilbert curve is cut into parts, and a triangle belongs to a part if its three vertices do.
// Each part inserts its points by the algorithm of Bowyer and Watson, which replaces the cavity of
// triangles whose circumcircles hold the point. A point whose cavity leaves the part is put off,
// and is inserted serially at the end of its round. No triangle has two vertices in each of two
// parts, so none is next to the cavities of both, and the parts need no locks.
//
// The parts depend on the points alone. So do the numbers of the new vertices and triangles, which
// are reserved beforehand: vertex v brings the triangles 2v - 6 and 2v - 5.
#include <algorithm>
#include <bit>

#include "geometry/predicates.hpp"
#include "mesh/triangulation.hpp"

namespace thalweg::detail {
namespace {

using Part = std::uint8_t;
constexpr Part no_part = 255;

Index first_triangle_of(Index vertex) { return 2 * vertex - 6; }

}  // namespace

class Triangulation::PartInserter {
 public:
  PartInserter(Triangulation& mesh, std::span<const Part> part_of, Part part)
      : mesh_(&mesh), part_of_(part_of), part_(part) {}

  /// Makes the next search start at a vertex, and tells whether that is in the part.
  bool start_at(Index vertex) {
    if (part_of_[vertex] == part_) triangle_ = mesh_->leaving_[vertex] / 3;
    return part_of_[vertex] == part_;
  }

  /// Tells whether the point could be inserted, as this vertex.
  bool insert(Point p, Index vertex) {
    if (triangle_ == none || !walk_to(p) || !find_cavity(p)) return false;
    mesh_->points_[vertex] = p;
    cavity_.insert(cavity_.end(), {first_triangle_of(vertex), first_triangle_of(vertex) + 1});
    Side* const sides = mesh_->sides_.data();
    for (std::size_t k = 0, before = rim_.size() - 1; k < rim_.size(); before = k++) {
      const Index side = 3 * cavity_[k];
      sides[side] = rim_[k];
      sides[rim_[k].twin].twin = mesh_->leaving_[rim_[k].origin] = side;
      sides[side + 2] = {vertex, 3 * cavity_[before] + 1};
      sides[3 * cavity_[before] + 1] = {rim_[k].origin, side + 2};
    }
    triangle_ = cavity_.back();
    mesh_->leaving_[vertex] = 3 * triangle_ + 2;
    return true;
  }

 private:
  [[nodiscard]] Part part_at(Index side) const { return part_of_[mesh_->origin(side)]; }

  /// Walks as `locate` does, but never across an edge of another part, beyond which the triangles
  /// may be changing. Tells whether it found `p` in a triangle of this part.
  bool walk_to(Point p) {
    for (Index side = 3 * triangle_, passed = 0; passed < 3; side = next(side), ++passed) {
      const Segment edge = mesh_->segment(side);
      if (orientation(edge.from, edge.to, p) >= 0) continue;
      if (part_at(side) != part_ && part_at(side) == part_at(next(side))) return false;
      side = mesh_->twin(side);
      triangle_ = side / 3;
      passed = 0;
    }
    const Index first = 3 * triangle_;
    return part_at(first) == part_ && part_at(first + 1) == part_ && part_at(first + 2) == part_;
  }

  /// Lists the cavity's triangles, and its sides anticlockwise. Tells whether it is within the
  /// part, and has no vertex that touches `p`.
  bool find_cavity(Point p) {
    cavity_.assign(1, triangle_);
    rim_.clear();
    pending_.assign({3 * triangle_ + 2, 3 * triangle_ + 1, 3 * triangle_});
    while (!pending_.empty()) {
      const Side side = mesh_->sides_[pending_.back()];
      pending_.pop_back();
      const Point from = mesh_->point(side.origin);
      const Index apex = mesh_->origin(previous(side.twin));
      if (in_circle(mesh_->point(mesh_->origin(side.twin)), from, mesh_->point(apex), p) <= 0) {
        if (squared(from - p) <= mesh_->resolution_ * mesh_->resolution_) return false;
        rim_.push_back(side);
        continue;
      }
      if (part_of_[apex] != part_) return false;
      cavity_.push_back(side.twin / 3);
      pending_.push_back(previous(side.twin));
      pending_.push_back(next(side.twin));
    }
    return true;
  }

  Triangulation* mesh_;
  std::span<const Part> part_of_;
  Part part_;
  Index triangle_ = none;
  std::vector<Index> cavity_;
  std::vector<Side> rim_;
  std::vector<Index> pending_;
};

void Triangulation::insert_in_parallel(std::span<const Point> given,
                                       std::span<const Insertion> order, Ticker& ticker) {
  const auto before = [&](std::uint64_t round) {
    return order.first(std::ranges::lower_bound(order, round, {}, &Insertion::round) -
                       order.begin());
  };
  const std::uint64_t last = order.back().round();
  const std::span<const Insertion> largest = order.subspan(before(last).size());
  const std::size_t parts = std::min<std::size_t>(std::bit_floor(order.size() / 8192), 128);
  std::vector<std::uint64_t> cuts(parts - 1);
  for (std::size_t k = 1; k < parts; ++k)
    cuts[k - 1] = largest[k * largest.size() / parts].position();

  insert_in_turn(given, before(last - 1), ticker);
  for (const std::uint64_t number : {last - 1, last}) {
    const std::span<const Insertion> round = before(number + 1).subspan(before(number).size());
    const std::vector<Index> put_off = insert_by_parts(given, before(number), round, cuts, ticker);
    close_gaps(round, put_off);
    // Every eighth point goes first, since neighbours in a row would take many flips.
    std::vector<Insertion> remaining;
    for (const bool is_early : {true, false}) {
      for (std::size_t k = 0; k < put_off.size(); ++k) {
        if ((k % 8 == 0) == is_early) remaining.push_back(round[put_off[k]]);
      }
    }
    insert_in_turn(given, remaining, ticker);
  }
}

/// Inserts a round in the parts between `cuts`, and returns the positions in it of the points that
/// were put off.
std::vector<Index> Triangulation::insert_by_parts(std::span<const Point> given,
                                                  std::span<const Insertion> done,
                                                  std::span<const Insertion> round,
                                                  std::span<const std::uint64_t> cuts,
                                                  Ticker& ticker) {
  const auto part_of_point = [&](const Insertion& insertion) {
    return static_cast<Part>(std::ranges::upper_bound(cuts, insertion.position()) - cuts.begin());
  };
  // This finds a vertex of the round before that is near along the curve.
  const auto vertex_near_to = [&](const Insertion& insertion) {
    const Insertion earlier{insertion.key - (std::uint64_t{1} << Insertion::hilbert_bits)};
    return vertex_of_[std::ranges::lower_bound(done.first(done.size() - 1), earlier)->point];
  };
  const Index first = vertex_count();
  resize(first + static_cast<Index>(round.size()));
  std::vector<Part> part_of(points_.size(), no_part);
  for (const Insertion& insertion : done)
    part_of[vertex_of_[insertion.point]] = part_of_point(insertion);

  std::vector<std::vector<Index>> put_off(cuts.size() + 1);
  ticker.parallel_for(put_off.size(), [&](std::size_t number, Ticker& task_ticker) {
    const auto part = static_cast<Part>(number);
    const auto end = std::ranges::upper_bound(round, part, {}, part_of_point);
    PartInserter inserter(*this, part_of, part);
    for (auto at = std::ranges::lower_bound(round, part, {}, part_of_point); at != end; ++at) {
      const auto k = static_cast<Index>(at - round.begin());
      const Point p = rounded(given[at->point]);
      part_of[vertex_of_[at->point] = first + k] = part;
      if (!inserter.insert(p, first + k) &&
          !(inserter.start_at(vertex_near_to(*at)) && inserter.insert(p, first + k)))
        put_off[part].push_back(k);
      task_ticker.tick(30);
    }
  });
  std::vector<Index> all;
  for (const std::vector<Index>& some : put_off) all.insert(all.end(), some.begin(), some.end());
  return all;
}

void Triangulation::resize(Index vertices) {
  points_.resize(vertices);
  leaving_.resize(vertices);
  inside_.resize(first_triangle_of(vertices));
  sides_.resize(3 * inside_.size());
}

/// The last vertices were reserved for the points of `round`. This moves the last of them, with
/// their triangles, into the places of the `unused` ones, whose positions in the round must rise.
void Triangulation::close_gaps(std::span<const Insertion> round, std::span<const Index> unused) {
  const auto first = static_cast<Index>(points_.size() - round.size());
  Index count = vertex_count();
  while (!unused.empty()) {
    const Index from = --count;
    if (first + unused.back() == from) {
      unused = unused.first(unused.size() - 1);
      continue;
    }
    const Index to = vertex_of_[round[from - first].point] = first + unused.front();
    unused = unused.subspan(1);
    points_[to] = points_[from];
    leaving_[to] = leaving_[from];
    around_vertex(to, [&](Index side) {
      sides_[side].origin = to;
      return false;
    });
    for (const Index k : {0, 1}) {
      const Index side = 3 * (first_triangle_of(from) + k);
      write(first_triangle_of(to) + k, {sides_[side], sides_[side + 1], sides_[side + 2]});
    }
  }
  resize(count);
}

}  // namespace thalweg::detail
