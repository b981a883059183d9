// Adds tributaries to a trunk (Kelley, Malin and Nielson 1988, section 3.2).
//
// The constant of channel maintenance is C = A / L (equation 1), so a link of length L that drains
// the area A has a deficit of A / C - L metres of channel. The link with the greatest deficit is
// split first. Growth ends when the basin as a whole meets equation 1, since splitting every link
// that has a deficit would overshoot the drainage density by a third.
#include <algorithm>
#include <optional>
#include <queue>
#include <string>
#include <utility>

#include "core/check.hpp"
#include "core/random.hpp"
#include "geometry/predicates.hpp"
#include "terrain/growth.hpp"
#include "terrain/laws.hpp"

namespace thalweg::detail {
namespace {

double chain_length(const Chain& chain) {
  double total = 0.0;
  for (std::size_t k = 1; k < chain.size(); ++k) total += norm(chain[k] - chain[k - 1]);
  return total;
}

/// Joins `start`, the points of `chain` from `begin` up to `end`, and `finish`.
Chain spliced(std::initializer_list<Point> start, const Chain& chain, std::size_t begin,
              std::size_t end, std::initializer_list<Point> finish) {
  Chain joined;
  joined.reserve(start.size() + end - begin + finish.size());
  joined.insert(joined.end(), start);
  joined.insert(joined.end(), chain.data() + begin, chain.data() + end);
  joined.insert(joined.end(), finish);
  return joined;
}

class TributaryGrower {
 public:
  TributaryGrower(GrowingLink trunk, const terrain::GrowthOptions& growth,
                  const terrain::Options& options)
      : growth_(&growth),
        gradient_(gradient_law(options)),
        side_slope_(greater(slope_of(options.sidewall_slope), min_side_slope_ratio * gradient_(1))),
        random_(options.seed, 1),
        area_(trunk.area(0) + trunk.area(1)),
        maintenance_(growth.maintenance.value_or(std::sqrt(area_) / 32.0)) {
    require_positive("maintenance", maintenance_);
    // Links average somewhat more than the constant of maintenance in length.
    const double expected = area_ / (1.1 * maintenance_ * maintenance_);
    if (expected > terrain::max_links) {
      fail("maintenance " + show(maintenance_) + " would give about " + show(std::round(expected)) +
           " links, past the limit of " + std::to_string(terrain::max_links) + ": use at least " +
           show(1.001 * maintenance_ * std::sqrt(expected / terrain::max_links)));
    }
    links_.reserve(static_cast<std::size_t>(1.1 * expected));
    links_.push_back(std::move(trunk));
    enqueue(0);
  }

  std::vector<GrowingLink> grow(Ticker& ticker) {
    // Bending and trimming the links will lengthen them by about this much.
    const double wanted = area_ / maintenance_ / 1.04;
    std::size_t counted = 1;
    while (length_ < wanted && !queue_.empty() && links_.size() + 2 <= terrain::max_links) {
      const auto [deficit, parent] = queue_.top();
      queue_.pop();
      // Bends of a given trunk can block the usual junctions, and a large polygon must not stay
      // without a channel.
      const int attempts = deficit > 3.0 * maintenance_ ? 200 : 12;
      for (int attempt = 0; attempt < attempts && !split(parent, attempt >= 12); ++attempt) {
      }
      ticker.tick(500 + links_[parent].divides[0].size() + links_[parent].divides[1].size());
      if (4 * links_.size() > 5 * counted) counted = count_magnitudes();
    }
    count_magnitudes();
    return std::move(links_);
  }

 private:
  /// A new junction, and the points where its tributary and its three divides meet the divides of
  /// the parent link.
  struct Junction {
    std::size_t segment = 0;
    double along = 0.0;     ///< The junction is at this fraction of the segment.
    double fraction = 0.0;  ///< The junction is at this fraction of the link.
    int side = 0;
    Point point;
    RayHit lower, head, upper, opposite;
  };

  /// Returns mean + spread U, where U is uniform from -1 to 1 (equation 2).
  double vary(double mean, double spread) { return mean + spread * random_.uniform(-1.0, 1.0); }
  double draw_extension() {
    return lesser(vary(growth_->extension, growth_->extension_spread), 0.98);
  }

  /// Updates the magnitudes and returns the number of links. This is done only now and then, since
  /// a walk to the outlet at every split would dominate the time.
  std::size_t count_magnitudes() {
    std::vector<Index> receivers(links_.size());
    std::ranges::transform(links_, receivers.begin(), &GrowingLink::receiver);
    const std::vector<Index> magnitudes = shreve(Forest(std::move(receivers)));
    for (std::size_t k = 0; k < links_.size(); ++k) links_[k].magnitude = magnitudes[k];
    return links_.size();
  }

  void enqueue(Index index) {
    const GrowingLink& link = links_[index];
    const double length = chain_length(link.channel());
    length_ += length;
    // A short link needs a greater deficit, or one beside a sliver would be halved for ever.
    const double deficit = (link.area(0) + link.area(1)) / maintenance_ - length;
    if (deficit > 0.0 && length * (deficit + maintenance_) > 0.6 * maintenance_ * maintenance_)
      queue_.emplace(deficit, index);
  }

  int choose_side(const GrowingLink& link, double fraction, double length) {
    const double position = link.from + fraction * (link.to - link.from);
    int side = 0;
    double chance = 0.5;
    if (position < 1.0 / 3.0 && link.outer_side >= 0) {
      side = link.outer_side;
      chance = growth_->obtuse_bias;
    } else if (position >= 1.0 / 3.0 && position < 2.0 / 3.0 && link.downstream_side >= 0) {
      side = 1 - link.downstream_side;
      chance = growth_->alternation;
    }
    if (random_.uniform() >= chance) side = 1 - side;
    // A side that is drained already, or far the smaller, leaves the tributary to the other.
    const double side_area = link.area(side);
    const bool switches_side =
        side_area < 0.5 * maintenance_ * length || 4.0 * side_area < link.area(1 - side);
    return switches_side ? 1 - side : side;
  }

  /// The junction moves toward its tributary, which turns the upstream link away (equation 5).
  void displace_junction(const GrowingLink& link, Junction& junction) {
    const Segment line{link.path[junction.segment], link.path[junction.segment + 1]};
    const Point turn = entrance_angle(gradient_, link.magnitude, link.magnitude + 1);
    const double angle = lesser(turn.y, 0.6) * random_.uniform(0.5, 1.0);
    const double offset =
        angle * junction.along * (1.0 - junction.along) * norm(line.to - line.from);
    const Point normal = sign_of_side(junction.side) * left_of(unit(line.to - line.from));
    const Point moved = junction.point + offset * normal;
    for (const Chain* chain : {&link.divides[junction.side], &link.path}) {
      const std::size_t skip = chain == &link.path ? junction.segment : SIZE_MAX;
      if (cast_ray(junction.point, normal, *chain, skip).distance < 3.0 * offset ||
          crosses({line.from, moved}, *chain) || crosses({moved, line.to}, *chain))
        return;
    }
    junction.point = moved;
  }

  /// Returns the tributary's direction. It has the entrance angle of equation 4, unless the line
  /// through the polygon's centroid is much longer. A long, narrow polygon would otherwise stay
  /// without a channel.
  [[nodiscard]] Point heading_of_branch(const GrowingLink& link, const Junction& junction,
                                        Point down, Point up) const {
    const double sign = sign_of_side(junction.side);
    const Chain& boundary = link.divides[junction.side];
    const Point entering = turned(down, entrance_angle(gradient_, 1, link.magnitude + 1), sign);
    Point moment;
    for (std::size_t k = 1; k < boundary.size(); ++k) {
      const Point a = boundary[k - 1] - junction.point;
      const Point b = boundary[k] - junction.point;
      moment = moment + sign * cross(b, a) * (a + b);
    }
    const Point central = unit(moment);
    const bool is_open = sign * cross(up, central) > 0.3 && sign * cross(down, central) > 0.3;
    const auto clearance = [&](Point direction) {
      return cast_ray(junction.point, direction, boundary).distance;
    };
    return is_open && clearance(central) > 1.3 * clearance(entering) ? central : entering;
  }

  /// Directs the tributary and the divides, and tells whether they fit. Each divide is where the
  /// two valley sides beside it are equally high, which is along the sum of their gradients.
  bool fit_tributary(const GrowingLink& link, Junction& junction, bool at_random) {
    const double sign = sign_of_side(junction.side);
    const Point down = unit(junction.point - link.path[junction.segment]);
    const Point up = unit(link.path[junction.segment + 1] - junction.point);
    const Point branch = at_random ? turned(up, heading(random_.uniform(0.1, 2.8)), sign)
                                   : heading_of_branch(link, junction, down, up);
    const auto rising = [&](Point upstream, Index magnitude, double toward) {
      const double cos = gradient_(magnitude) / side_slope_;
      return turned(upstream, {cos, std::sqrt(1.0 - cos * cos)}, toward);
    };
    bool is_clear = true;
    const auto cast = [&](Point direction, int side) {
      const RayHit hit = cast_ray(junction.point, unit(direction), link.divides[side]);
      const RayHit blocked = cast_ray(junction.point, unit(direction), link.path, junction.segment);
      is_clear = is_clear && hit.distance < blocked.distance && hit.distance > 1e-3 * maintenance_;
      return hit;
    };
    const Index outflow = link.magnitude + 1;
    // In a very sharp wedge that sum can fall outside, and the wedge is halved instead.
    const auto within = [&](Point sum, Point from, Point to) {
      return sign * cross(from, sum) > 0.0 && sign * cross(sum, to) > 0.0 ? sum : from + to;
    };
    junction.lower =
        cast(within(rising(down, outflow, sign) + rising(branch, 1, sign), branch, -1.0 * down),
             junction.side);
    junction.head = cast(branch, junction.side);
    junction.upper =
        cast(within(rising(branch, 1, -sign) + rising(up, link.magnitude, sign), up, branch),
             junction.side);
    junction.opposite =
        cast(rising(down, outflow, -sign) + rising(up, link.magnitude, -sign), 1 - junction.side);
    return is_clear && sign * cross(up, branch) > 1e-3 && sign * cross(down, branch) > 1e-3 &&
           junction.head.distance > 0.5 * maintenance_ &&
           junction.lower.edge <= junction.head.edge && junction.head.edge <= junction.upper.edge;
  }

  bool split(Index parent, bool at_random) {
    const GrowingLink& link = links_[parent];
    const Chain channel = link.channel();
    const double length = chain_length(channel);
    Junction junction;
    junction.fraction =
        at_random ? random_.uniform() : vary(growth_->junction, growth_->junction_spread);
    double remaining = junction.fraction * length;
    for (; junction.segment + 2 < channel.size(); ++junction.segment) {
      const double step = norm(channel[junction.segment + 1] - channel[junction.segment]);
      if (remaining <= step) break;
      remaining -= step;
    }
    const Segment line{link.path[junction.segment], link.path[junction.segment + 1]};
    junction.along = std::clamp(remaining / norm(line.to - line.from), 0.02, 0.98);
    junction.point = line.at(junction.along);
    junction.side = choose_side(link, junction.fraction, length);
    if (!link.is_given) displace_junction(link, junction);
    if (!fit_tributary(link, junction, at_random)) return false;
    length_ -= length;
    split_link(parent, junction);
    return true;
  }

  void split_link(Index parent, const Junction& junction) {
    const auto next = static_cast<Index>(links_.size());
    // Without their chains, the two parts of the link are cheap to copy.
    const Chain path = std::exchange(links_[parent].path, {});
    const std::array<Chain, 2> divides = std::exchange(links_[parent].divides, {});
    const GrowingLink old = links_[parent];
    const auto& [k, along, fraction, side, point, lower, head, upper, opposite] = junction;
    const Chain& near = divides[side];
    const Chain& far = divides[1 - side];
    const double position = old.from + fraction * (old.to - old.from);

    GrowingLink down = old;
    down.path = spliced({}, path, 0, k + 1, {point});
    down.divides[side] = spliced({}, near, 0, lower.edge + 1, {lower.point, point});
    down.divides[1 - side] = spliced({}, far, 0, opposite.edge + 1, {opposite.point, point});
    down.channel_fraction = 1.0;
    down.donors = {next, next + 1};
    down.magnitude = old.magnitude + 1;
    down.to = position;

    GrowingLink up = old;
    up.path = spliced({point}, path, k + 1, path.size(), {});
    up.divides[side] = spliced({point, upper.point}, near, upper.edge + 1, near.size(), {});
    up.divides[1 - side] = spliced({point, opposite.point}, far, opposite.edge + 1, far.size(), {});
    up.receiver = parent;
    up.from = position;
    up.downstream_side = side;
    if (old.donors[0] >= 0) {
      for (const Index inflow : old.donors) links_[inflow].receiver = next;
    } else if (up.path.size() == 2) {
      // The source advances, or the ground beyond a long stream's head would never be drained.
      up.channel_fraction =
          greater((old.channel_fraction - along) / (1.0 - along), draw_extension());
    }

    GrowingLink branch;
    branch.path = {point, head.point};
    branch.channel_fraction = draw_extension();
    branch.divides[side] =
        spliced({point, lower.point}, near, lower.edge + 1, head.edge + 1, {head.point});
    branch.divides[1 - side] =
        spliced({head.point}, near, head.edge + 1, upper.edge + 1, {upper.point, point});
    std::ranges::reverse(branch.divides[1 - side]);
    branch.receiver = parent;
    branch.outer_side = side;

    links_[parent] = std::move(down);
    links_.push_back(std::move(up));
    links_.push_back(std::move(branch));
    for (const Index index : {parent, next, next + 1}) enqueue(index);
  }

  const terrain::GrowthOptions* growth_;
  MagnitudeLaw gradient_;
  double side_slope_;
  Random random_;
  double area_;
  double maintenance_;
  double length_ = 0.0;
  std::vector<GrowingLink> links_;
  std::priority_queue<std::pair<double, Index>> queue_;
};

}  // namespace

Chain GrowingLink::channel() const {
  Chain points = path;
  points.back() = Segment{path[path.size() - 2], path.back()}.at(channel_fraction);
  return points;
}

double GrowingLink::area(int side) const {
  const auto swept = [&](const Chain& chain) {
    double twice = 0.0;
    for (std::size_t k = 1; k < chain.size(); ++k)
      twice += cross(chain[k - 1] - path[0], chain[k] - path[0]);
    return twice / 2.0;
  };
  return sign_of_side(side) * (swept(path) - swept(divides[side]));
}

bool crosses(const Segment& line, const Chain& chain) {
  for (std::size_t k = 1; k < chain.size(); ++k) {
    if (crosses(line, Segment{chain[k - 1], chain[k]})) return true;
  }
  return false;
}

RayHit cast_ray(Point from, Point direction, const Chain& chain, std::size_t skip) {
  RayHit first;
  for (std::size_t k = 0; k + 1 < chain.size(); ++k) {
    const double before = cross(direction, chain[k] - from);
    const double after = cross(direction, chain[k + 1] - from);
    if ((before > 0.0) == (after > 0.0) || k == skip) continue;
    const Point point = Segment{chain[k], chain[k + 1]}.at(before / (before - after));
    const double distance = dot(point - from, direction);
    if (distance > 0.0 && distance < first.distance) first = {k, point, distance};
  }
  return first;
}

std::vector<GrowingLink> add_tributaries(GrowingLink trunk, const terrain::GrowthOptions& growth,
                                         const terrain::Options& options, Ticker& ticker) {
  const auto require_fraction = [](const std::string& name, double mean, double spread) {
    require_within(name, mean, 0.01, 1.0);
    require_within(name + "_spread", spread, 0.0, lesser(mean - 0.005, 1.0 - mean + 1e-12));
  };
  require_fraction("junction", growth.junction, growth.junction_spread);
  require_fraction("extension", growth.extension, growth.extension_spread);
  require_within("obtuse_bias", growth.obtuse_bias, 0.0, 1.0);
  require_within("alternation", growth.alternation, 0.0, 1.0);
  return TributaryGrower(std::move(trunk), growth, options).grow(ticker);
}

}  // namespace thalweg::detail
