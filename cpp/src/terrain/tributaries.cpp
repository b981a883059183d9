// Section 3.2. The link that lacks the most channel is split first, and growth ends when the basin
// as a whole meets equation 1: splitting every link that fails it would overshoot by a third.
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

/// `start`, then the points of `chain` from `begin` up to `end`, then `finish`.
Chain spliced(std::initializer_list<Point> start, const Chain& chain, std::size_t begin,
              std::size_t end, std::initializer_list<Point> finish) {
  Chain joined;
  joined.reserve(start.size() + end - begin + finish.size());
  joined.insert(joined.end(), start);
  joined.insert(joined.end(), chain.data() + begin, chain.data() + end);
  joined.insert(joined.end(), finish);
  return joined;
}

class Basin {
 public:
  Basin(GrowingLink trunk, const terrain::GrowthOptions& growth, const terrain::Options& options)
      : growth_(&growth),
        gradient_(gradient_law(options)),
        wall_(greater(slope_of(options.sidewall_slope), least_steepening * gradient_(1))),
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
    enter(0);
  }

  std::vector<GrowingLink> grow(Ticker& ticker) {
    // Bending and trimming the links will lengthen them by about this much.
    const double wanted = area_ / maintenance_ / 1.04;
    std::size_t counted = 1;
    while (length_ < wanted && !waiting_.empty() && links_.size() + 2 <= terrain::max_links) {
      const auto [lack, parent] = waiting_.top();
      waiting_.pop();
      // Bends of a given trunk can block the usual places, and a large polygon must not stay dry.
      const int attempts = lack > 3.0 * maintenance_ ? 200 : 12;
      for (int attempt = 0; attempt < attempts && !split(parent, attempt >= 12); ++attempt) {
      }
      ticker.tick(500 + links_[parent].rims[0].size() + links_[parent].rims[1].size());
      if (4 * links_.size() > 5 * counted) counted = count_magnitudes();
    }
    count_magnitudes();
    return std::move(links_);
  }

 private:
  /// A tributary's point, and where it and the three divides meet the parent's rims.
  struct Fork {
    std::size_t segment = 0;
    double along = 0.0;  ///< The share of that segment.
    double share = 0.0;  ///< That of the link.
    int side = 0;
    Point point;
    Hit lower, head, upper, opposite;
  };

  /// Equation 2.
  double vary(double mean, double spread) { return mean + spread * random_.uniform(-1.0, 1.0); }
  double draw_reach() { return lesser(vary(growth_->extension, growth_->extension_spread), 0.98); }

  /// Recounted now and then, since a walk to the outlet at every split would dominate the time.
  std::size_t count_magnitudes() {
    std::vector<Index> below(links_.size());
    std::ranges::transform(links_, below.begin(), &GrowingLink::below);
    const std::vector<Index> magnitudes = shreve(Forest(std::move(below)));
    for (std::size_t k = 0; k < links_.size(); ++k) links_[k].magnitude = magnitudes[k];
    return links_.size();
  }

  void enter(Index index) {
    const GrowingLink& link = links_[index];
    const double length = chain_length(link.channel());
    length_ += length;
    // A short link must lack more, or one beside a sliver would be halved for ever.
    const double lack = (link.area(0) + link.area(1)) / maintenance_ - length;
    if (lack > 0.0 && length * (lack + maintenance_) > 0.6 * maintenance_ * maintenance_)
      waiting_.emplace(lack, index);
  }

  int choose_side(const GrowingLink& link, double share, double length) {
    const double position = link.from + share * (link.to - link.from);
    int side = 0;
    double chance = 0.5;
    if (position < 1.0 / 3.0 && link.outer_side >= 0) {
      side = link.outer_side;
      chance = growth_->obtuse_bias;
    } else if (position >= 1.0 / 3.0 && position < 2.0 / 3.0 && link.side_below >= 0) {
      side = 1 - link.side_below;
      chance = growth_->alternation;
    }
    if (random_.uniform() >= chance) side = 1 - side;
    // A side that is drained already, or far the smaller, leaves the tributary to the other.
    const double side_area = link.area(side);
    const bool yields =
        side_area < 0.5 * maintenance_ * length || 4.0 * side_area < link.area(1 - side);
    return yields ? 1 - side : side;
  }

  /// The junction moves toward its tributary, which turns the upstream link away (equation 5).
  void pull_aside(const GrowingLink& link, Fork& fork) {
    const Segment line{link.path[fork.segment], link.path[fork.segment + 1]};
    const Point turn = entrance(gradient_, link.magnitude, link.magnitude + 1);
    const double angle = lesser(turn.y, 0.6) * random_.uniform(0.5, 1.0);
    const double offset = angle * fork.along * (1.0 - fork.along) * norm(line.to - line.from);
    const Point normal = sign_of_side(fork.side) * left_of(unit(line.to - line.from));
    const Point moved = fork.point + offset * normal;
    for (const Chain* chain : {&link.rims[fork.side], &link.path}) {
      const std::size_t skip = chain == &link.path ? fork.segment : SIZE_MAX;
      if (cast_ray(fork.point, normal, *chain, skip).distance < 3.0 * offset ||
          crosses({line.from, moved}, *chain) || crosses({moved, line.to}, *chain))
        return;
    }
    fork.point = moved;
  }

  /// At the entrance angle of equation 4, unless that is far the shorter way across the polygon
  /// than the one through its centroid. A long, narrow polygon would otherwise stay dry.
  [[nodiscard]] Point heading_of_branch(const GrowingLink& link, const Fork& fork, Point down,
                                        Point up) const {
    const double sign = sign_of_side(fork.side);
    const Chain& rim = link.rims[fork.side];
    const Point entering = turned(down, entrance(gradient_, 1, link.magnitude + 1), sign);
    Point moment;
    for (std::size_t k = 1; k < rim.size(); ++k) {
      const Point a = rim[k - 1] - fork.point;
      const Point b = rim[k] - fork.point;
      moment = moment + sign * cross(b, a) * (a + b);
    }
    const Point central = unit(moment);
    const bool is_open = sign * cross(up, central) > 0.3 && sign * cross(down, central) > 0.3;
    const auto reach = [&](Point direction) {
      return cast_ray(fork.point, direction, rim).distance;
    };
    return is_open && reach(central) > 1.3 * reach(entering) ? central : entering;
  }

  /// Aims the tributary and the divides. Each divide is where the two valley sides beside it are
  /// equally high, which is along the sum of their gradients.
  bool aim(const GrowingLink& link, Fork& fork, bool at_random) {
    const double sign = sign_of_side(fork.side);
    const Point down = unit(fork.point - link.path[fork.segment]);
    const Point up = unit(link.path[fork.segment + 1] - fork.point);
    const Point branch = at_random ? turned(up, heading(random_.uniform(0.1, 2.8)), sign)
                                   : heading_of_branch(link, fork, down, up);
    const auto rising = [&](Point upstream, Index magnitude, double toward) {
      const double cos = gradient_(magnitude) / wall_;
      return turned(upstream, {cos, std::sqrt(1.0 - cos * cos)}, toward);
    };
    bool is_clear = true;
    const auto cast = [&](Point direction, int side) {
      const Hit hit = cast_ray(fork.point, unit(direction), link.rims[side]);
      const Hit blocked = cast_ray(fork.point, unit(direction), link.path, fork.segment);
      is_clear = is_clear && hit.distance < blocked.distance && hit.distance > 1e-3 * maintenance_;
      return hit;
    };
    const Index outflow = link.magnitude + 1;
    // In a very sharp wedge that sum can fall outside, and the wedge is halved instead.
    const auto within = [&](Point divide, Point from, Point to) {
      return sign * cross(from, divide) > 0.0 && sign * cross(divide, to) > 0.0 ? divide
                                                                                : from + to;
    };
    fork.lower =
        cast(within(rising(down, outflow, sign) + rising(branch, 1, sign), branch, -1.0 * down),
             fork.side);
    fork.head = cast(branch, fork.side);
    fork.upper = cast(
        within(rising(branch, 1, -sign) + rising(up, link.magnitude, sign), up, branch), fork.side);
    fork.opposite =
        cast(rising(down, outflow, -sign) + rising(up, link.magnitude, -sign), 1 - fork.side);
    return is_clear && sign * cross(up, branch) > 1e-3 && sign * cross(down, branch) > 1e-3 &&
           fork.head.distance > 0.5 * maintenance_ && fork.lower.edge <= fork.head.edge &&
           fork.head.edge <= fork.upper.edge;
  }

  bool split(Index parent, bool at_random) {
    const GrowingLink& link = links_[parent];
    const Chain channel = link.channel();
    const double length = chain_length(channel);
    Fork fork;
    fork.share = at_random ? random_.uniform() : vary(growth_->junction, growth_->junction_spread);
    double left = fork.share * length;
    for (; fork.segment + 2 < channel.size(); ++fork.segment) {
      const double step = norm(channel[fork.segment + 1] - channel[fork.segment]);
      if (left <= step) break;
      left -= step;
    }
    const Segment line{link.path[fork.segment], link.path[fork.segment + 1]};
    fork.along = std::clamp(left / norm(line.to - line.from), 0.02, 0.98);
    fork.point = line.at(fork.along);
    fork.side = choose_side(link, fork.share, length);
    if (!link.is_given) pull_aside(link, fork);
    if (!aim(link, fork, at_random)) return false;
    length_ -= length;
    divide(parent, fork);
    return true;
  }

  void divide(Index parent, const Fork& fork) {
    const auto next = static_cast<Index>(links_.size());
    // Without their chains, the two parts of the link are cheap to copy.
    const Chain path = std::exchange(links_[parent].path, {});
    const std::array<Chain, 2> rims = std::exchange(links_[parent].rims, {});
    const GrowingLink old = links_[parent];
    const auto& [k, along, share, side, point, lower, head, upper, opposite] = fork;
    const Chain& near = rims[side];
    const Chain& far = rims[1 - side];
    const double position = old.from + share * (old.to - old.from);

    GrowingLink down = old;
    down.path = spliced({}, path, 0, k + 1, {point});
    down.rims[side] = spliced({}, near, 0, lower.edge + 1, {lower.point, point});
    down.rims[1 - side] = spliced({}, far, 0, opposite.edge + 1, {opposite.point, point});
    down.reach = 1.0;
    down.above = {next, next + 1};
    down.magnitude = old.magnitude + 1;
    down.to = position;

    GrowingLink up = old;
    up.path = spliced({point}, path, k + 1, path.size(), {});
    up.rims[side] = spliced({point, upper.point}, near, upper.edge + 1, near.size(), {});
    up.rims[1 - side] = spliced({point, opposite.point}, far, opposite.edge + 1, far.size(), {});
    up.below = parent;
    up.from = position;
    up.side_below = side;
    if (old.above[0] >= 0) {
      for (const Index inflow : old.above) links_[inflow].below = next;
    } else if (up.path.size() == 2) {
      // The source advances, or the ground beyond a long stream's head would never be drained.
      up.reach = greater((old.reach - along) / (1.0 - along), draw_reach());
    }

    GrowingLink branch;
    branch.path = {point, head.point};
    branch.reach = draw_reach();
    branch.rims[side] =
        spliced({point, lower.point}, near, lower.edge + 1, head.edge + 1, {head.point});
    branch.rims[1 - side] =
        spliced({head.point}, near, head.edge + 1, upper.edge + 1, {upper.point, point});
    std::ranges::reverse(branch.rims[1 - side]);
    branch.below = parent;
    branch.outer_side = side;

    links_[parent] = std::move(down);
    links_.push_back(std::move(up));
    links_.push_back(std::move(branch));
    for (const Index index : {parent, next, next + 1}) enter(index);
  }

  const terrain::GrowthOptions* growth_;
  MagnitudeLaw gradient_;
  double wall_;  ///< The slope of the valley sides.
  Random random_;
  double area_;
  double maintenance_;
  double length_ = 0.0;
  std::vector<GrowingLink> links_;
  std::priority_queue<std::pair<double, Index>> waiting_;
};

}  // namespace

Chain GrowingLink::channel() const {
  Chain wet = path;
  wet.back() = Segment{path[path.size() - 2], path.back()}.at(reach);
  return wet;
}

double GrowingLink::area(int side) const {
  const auto swept = [&](const Chain& chain) {
    double twice = 0.0;
    for (std::size_t k = 1; k < chain.size(); ++k)
      twice += cross(chain[k - 1] - path[0], chain[k] - path[0]);
    return twice / 2.0;
  };
  return sign_of_side(side) * (swept(path) - swept(rims[side]));
}

bool crosses(const Segment& line, const Chain& chain) {
  for (std::size_t k = 1; k < chain.size(); ++k) {
    if (crosses(line, Segment{chain[k - 1], chain[k]})) return true;
  }
  return false;
}

Hit cast_ray(Point from, Point direction, const Chain& chain, std::size_t skip) {
  Hit first;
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
  const auto require_share = [](const std::string& name, double mean, double spread) {
    require_within(name, mean, 0.01, 1.0);
    require_within(name + "_spread", spread, 0.0, lesser(mean - 0.005, 1.0 - mean + 1e-12));
  };
  require_share("junction", growth.junction, growth.junction_spread);
  require_share("extension", growth.extension, growth.extension_spread);
  require_within("obtuse_bias", growth.obtuse_bias, 0.0, 1.0);
  require_within("alternation", growth.alternation, 0.0, 1.0);
  return Basin(std::move(trunk), growth, options).grow(ticker);
}

}  // namespace thalweg::detail
