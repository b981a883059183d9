#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>

#include "core/check.hpp"
#include "core/elementary.hpp"
#include "core/ticker.hpp"
#include "measure/statistics.hpp"
#include "network/checks.hpp"

namespace thalweg {
namespace detail {
namespace {

class Mean {
 public:
  void add(double value) {
    total_ += value;
    count_ += 1.0;
  }
  [[nodiscard]] Measure get(const std::string& if_none) const {
    return count_ > 0.0 ? known(total_ / count_) : missing(if_none);
  }

 private:
  double total_ = 0.0;
  double count_ = 0.0;
};

constexpr const char* needs_streams = "the network has no length";
constexpr const char* needs_junction = "it needs a junction";

/// Returns the node at which the last segment of a path starts.
Index last_segment(std::span<const Index> path) { return path[path.size() - 2]; }

/// Computes all the measures of one network, from arrays that several of them need.
class Morphometry {
 public:
  Morphometry(const Network& network, const MeasureOptions& options, const Progress& progress)
      : network_(&network),
        options_(&options),
        ticker_(progress),
        links_(links(network.forest)),
        lengths_(segment_lengths(network)),
        upstream_length_(accumulate(network.forest, lengths_)),
        to_outlet_(distance_to_outlet(network)),
        magnitude_(shreve(network.forest)),
        area_(options.area.empty() && has_basin() ? drained_area(network, options.basin, progress)
                                                  : options.area),
        total_length_(std::accumulate(lengths_.begin(), lengths_.end(), 0.0)) {}

  Measures run() {
    for (const auto part :
         {&Morphometry::add_sizes, &Morphometry::add_dimensions, &Morphometry::add_orders,
          &Morphometry::add_links, &Morphometry::add_shape, &Morphometry::add_trans_fraction,
          &Morphometry::add_angles, &Morphometry::add_hack, &Morphometry::add_exceedance,
          &Morphometry::add_width_function}) {
      (this->*part)();
      ticker_.tick(lengths_.size());
    }
    return std::move(result_);
  }

 private:
  [[nodiscard]] bool has_basin() const { return !options_->basin.rings.empty(); }
  [[nodiscard]] Point point(Index node) const { return at(network_->points, node); }
  [[nodiscard]] double length_of(std::span<const Index> path) const {
    return std::accumulate(path.begin(), path.end() - 1, 0.0,
                           [&](double total, Index i) { return total + lengths_[i]; });
  }
  Measure& value(const std::string& name) { return result_.values[name]; }

  void add_sizes() {
    OrderTable& table = result_.orders;
    double outlets = 0.0;
    if (!area_.empty()) table.area = 0.0;
    for (Index i = 0; i < std::ssize(lengths_); ++i) {
      if (network_->forest.receiver()[i] >= 0) continue;
      outlets += 1.0;
      if (table.area) *table.area += area_[i];
      if (main_outlet_ < 0 || upstream_length_[i] > upstream_length_[main_outlet_])
        main_outlet_ = i;
    }
    if (has_basin()) {
      table.area = area(options_->basin);
      table.perimeter = perimeter(options_->basin);
    }
    table.main_length = to_outlet_.empty() ? 0.0 : std::ranges::max(to_outlet_);
    value("outlets") = known(outlets);
    value("total_length") = known(total_length_);
    value("main_length") = known(table.main_length);
    value("area") = known(table.area, needs_basin);
    value("perimeter") = known(table.perimeter, needs_basin);
  }

  void add_dimensions() {
    const auto add = [&](const std::string& name, const auto& shape) {
      value(name) = known((result_.box_counts[name] = box_count(shape)).dimension);
    };
    value("network_dimension") = value("main_dimension") = missing(needs_streams);
    value("outline_dimension") = missing(needs_basin);
    if (total_length_ > 1e-9) {
      add("network_dimension", *network_);
      add("main_dimension", gather(network_->points, main_stem(*network_)));
    }
    if (has_basin()) add("outline_dimension", options_->basin);
    result_.orders.main_dimension = value("main_dimension").value;
  }

  void add_orders() {
    OrderTable& table = result_.orders;
    const std::vector<Index> orders = strahler(network_->forest);
    const Paths paths = streams(network_->forest);
    for (std::size_t k = 0; k < paths.size(); ++k) {
      const auto order = static_cast<std::size_t>(orders[paths[k].front()]);
      for (auto* const column : {&table.counts, &table.mean_lengths, &table.mean_areas}) {
        column->resize(std::max(column->size(), order));
      }
      table.counts[order - 1] += 1.0;
      table.mean_lengths[order - 1] += length_of(paths[k]);
      if (!area_.empty()) table.mean_areas[order - 1] += area_[last_segment(paths[k])];
    }
    for (auto* const column : {&table.mean_lengths, &table.mean_areas}) {
      std::ranges::transform(*column, table.counts, column->begin(), std::divides{});
    }
    if (area_.empty()) table.mean_areas.clear();
    value("order") = known(static_cast<double>(table.counts.size()));
    value("sources") = known(table.counts.empty() ? 0.0 : table.counts.front());
    result_.values.merge(order_laws(table));
  }

  void add_links() {
    Mean exterior;
    Mean interior;
    for (std::size_t k = 0; k < links_.size(); ++k) {
      (magnitude_[links_[k].front()] == 1 ? exterior : interior).add(length_of(links_[k]));
    }
    const auto count = static_cast<double>(links_.size());
    value("links") = known(count);
    value("link_length_ratio") =
        derive(std::divides{}, exterior.get(needs_streams), interior.get(needs_junction));
    value("kappa") = derive(
        [&](double area) { return count * area / total_length_ / total_length_; }, value("area"));
  }

  void add_shape() {
    std::vector<Index> outlet(lengths_.size());
    double squared_radius = 0.0;
    for (const Index i : downstream_first(network_->forest)) {
      const Index next = network_->forest.receiver()[i];
      outlet[i] = next < 0 ? i : outlet[next];
      if (outlet[i] == main_outlet_ && !has_basin())
        squared_radius = greater(squared_radius, squared(point(i) - point(main_outlet_)));
    }
    Mean indirectness;
    for (std::size_t k = 0; k < links_.size(); ++k) {
      const Index top = links_[k].front();
      const double straight = norm(point(top) - point(outlet[top]));
      if (straight > 0.0) indirectness.add(to_outlet_[top] / straight);
    }
    value("indirectness") = indirectness.get(needs_streams);

    value("shape_factor") = missing(main_outlet_ < 0 ? needs_streams : needs_basin);
    if (main_outlet_ < 0 || area_.empty()) return;
    for (const Polyline& ring : options_->basin.rings) {
      for (std::size_t i = 0; i < ring.size(); ++i) {
        squared_radius = greater(squared_radius, squared(at(ring, i) - point(main_outlet_)));
      }
    }
    value("shape_factor") =
        known((has_basin() ? area(options_->basin) : area_[main_outlet_]) / squared_radius);
  }

  /// A link is trans if the tributaries at its two ends enter from opposite sides, and cis if not.
  void add_trans_fraction() {
    // The junction at the top of each link gets its inflows, and the side of the smaller one.
    std::vector<std::array<Index, 3>> inflows(links_.size(), {-1, -1, -1});
    for (Index k = 0; k < std::ssize(links_); ++k) {
      const Index next = links_.label[links_[k].back()];
      if (next >= 0) *std::find(inflows[next].begin(), inflows[next].end() - 1, -1) = k;
    }
    std::vector<int> side(links_.size());
    for (std::size_t k = 0; k < links_.size(); ++k) {
      auto& [main, tributary, third] = inflows[k];
      if (tributary < 0 || third >= 0) continue;
      const Index excess = magnitude_[links_[main].front()] - magnitude_[links_[tributary].front()];
      if (excess == 0) continue;
      if (excess < 0) std::swap(main, tributary);
      const Point junction = point(links_[k].front());
      const Point back = junction - point(links_[k][1]);
      const auto turn = [&](Index link) {
        const Point up = point(last_segment(links_[link])) - junction;
        return math::atan2(cross(back, up), dot(back, up));
      };
      side[k] = turn(tributary) > turn(main) ? 1 : -1;
    }
    Mean trans;
    for (std::size_t k = 0; k < links_.size(); ++k) {
      if (side[k] != 0 && side[inflows[k][0]] != 0)
        trans.add(side[k] == side[inflows[k][0]] ? 0 : 1);
    }
    value("trans_share") = trans.get("it needs two tributaries in a row on a larger stream");
  }

  void add_angles() {
    std::vector<double> link_lengths{0.0};
    for (std::size_t k = 0; k < links_.size(); ++k) link_lengths.push_back(length_of(links_[k]));
    const double length =
        options_->angle_length.value_or(std::clamp(median(link_lengths) / 2.0, 1e-6, 1e9));
    result_.junctions =
        observe_junctions(*network_, area_.empty() ? upstream_length_ : area_, length);
    const Junctions& junctions = result_.junctions;
    Mean observed;
    Mean bias;
    for (std::size_t k = 0; k < junctions.node.size(); ++k) {
      const auto [large, small] =
          junction_angles(JunctionModel::minimum_power, junctions.ratio[k], options_->z);
      observed.add(junctions.large[k] + junctions.small[k]);
      bias.add(junctions.large[k] + junctions.small[k] - large - small);
    }
    value("angle_length") = known(length);
    value("junction_angle") = observed.get(needs_junction);
    value("junction_angle_bias") = bias.get(needs_junction);
  }

  void add_hack() {
    value("hack_exponent") = value("beta") = missing(needs_basin);
    if (area_.empty()) return;
    // Hack measured lengths to the divide. The area that drains to a first segment is taken to be
    // twice as long as it is wide.
    std::vector<double> flow_lengths(lengths_.size());
    for (const Index i : network_->forest.upstream_first()) {
      flow_lengths[i] = flow_lengths[i] > 0.0 ? flow_lengths[i] + lengths_[i]
                                              : greater(lengths_[i], std::sqrt(2.0 * area_[i]));
      const Index next = network_->forest.receiver()[i];
      if (next >= 0) flow_lengths[next] = greater(flow_lengths[next], flow_lengths[i]);
    }
    std::vector<double> totals;
    for (std::size_t k = 0; k < links_.size(); ++k) {
      const Index i = last_segment(links_[k]);
      result_.hack.x.push_back(area_[i]);
      result_.hack.y.push_back(flow_lengths[i]);
      totals.push_back(upstream_length_[i]);
    }
    value("beta") = power_law(result_.hack.x, totals, needs_junction);
    fit_hack();
  }

  /// Fits L ~ A^h by least squares on the logarithms, over the areas that were asked for.
  void fit_hack() {
    const AreaRange& range = options_->hack_range;
    Curve fitted;
    bool is_restricted = false;
    for (std::size_t k = 0; k < result_.hack.x.size(); ++k) {
      const double area = result_.hack.x[k];
      const bool is_in_range = area >= range.smallest && area <= range.largest;
      is_restricted = is_restricted || !is_in_range;
      if (!is_in_range || area <= 0.0) continue;
      fitted.x.push_back(area);
      fitted.y.push_back(result_.hack.y[k]);
    }
    const Measure& exponent = value("hack_exponent") = power_law(
        fitted.x, fitted.y,
        is_restricted ? "it needs links of two different areas within hack_range" : needs_junction);
    if (!exponent.value) return;
    result_.hack_range = {std::ranges::min(fitted.x), std::ranges::max(fitted.x)};
  }

  /// Fits P(A >= a) ~ a^-e, where P is the fraction of the total length of streams.
  void add_exceedance() {
    constexpr std::size_t steps = 64;
    value("exceedance_exponent") = missing(area_.empty() ? needs_basin : needs_streams);
    std::vector<double> source_areas;
    for (std::size_t k = 0; k < links_.size() && !area_.empty(); ++k) {
      const double area = area_[last_segment(links_[k])];
      if (magnitude_[links_[k].front()] == 1 && area > 0.0) source_areas.push_back(area);
    }
    if (source_areas.empty() || total_length_ == 0.0) return;
    const double least = median(source_areas);
    const double most = std::ranges::max(result_.hack.x);
    auto& [areas, fractions] = result_.exceedance;
    for (std::size_t k = 0; k < steps; ++k) {
      areas.push_back(least * math::pow(most / least, static_cast<double>(k) / steps));
    }
    fractions.resize(steps);
    for (std::size_t i = 0; i < area_.size(); ++i) {
      const auto passed = std::ranges::upper_bound(areas, area_[i]) - areas.begin();
      if (passed > 0) fractions[passed - 1] += lengths_[i] / total_length_;
    }
    std::partial_sum(fractions.rbegin(), fractions.rend(), fractions.rbegin());

    // The fit keeps clear of the source areas at one end, and of the basin's size at the other.
    const double low = 2.0 * least;
    const double high = most / 20.0;
    const auto begin = std::ranges::lower_bound(areas, low) - areas.begin();
    const auto end = std::ranges::upper_bound(areas, high) - areas.begin();
    const auto count = static_cast<std::size_t>(high >= 2.0 * low ? end - begin : 0);
    value("exceedance_exponent") = derive(
        std::negate{}, power_law({areas.data() + begin, count}, {fractions.data() + begin, count},
                                 "it needs a basin of 80 source areas or more"));
  }

  void add_width_function() {
    constexpr std::size_t bins = 50;
    const double width = result_.orders.main_length.value_or(0.0) / bins;
    if (!(width > 0.0)) return;
    auto& [distances, channels] = result_.width_function;
    channels.resize(bins);
    for (std::size_t k = 0; k < bins; ++k)
      distances.push_back((static_cast<double>(k) + 0.5) * width);
    for (std::size_t k = 0; k < links_.size(); ++k) {
      const double low = to_outlet_[links_[k].back()] / width;
      const double high = to_outlet_[links_[k].front()] / width;
      for (auto bin = static_cast<std::size_t>(low); bin < bins; ++bin) {
        const auto start = static_cast<double>(bin);
        if (start >= high) break;
        channels[bin] += lesser(high, start + 1.0) - greater(low, start);
      }
    }
  }

  const Network* network_;
  const MeasureOptions* options_;
  Ticker ticker_;
  Paths links_;
  std::vector<double> lengths_;
  std::vector<double> upstream_length_;
  std::vector<double> to_outlet_;
  std::vector<Index> magnitude_;
  std::vector<double> area_;
  double total_length_;
  Index main_outlet_ = -1;  ///< This is the outlet of the largest tree.
  Measures result_;
};

}  // namespace
}  // namespace detail

Measures measure(const Network& network, const MeasureOptions& options, const Progress& progress) {
  detail::require_network(network);
  detail::require_within("z", options.z, -1.0, 0.0);
  if (!options.area.empty()) detail::require_one_each("area", options.area.size(), network.forest);
  for (const double area : options.area) detail::require_within("area", area, 0.0, 1e28);
  if (const auto [low, high] = options.hack_range;
      std::isnan(low + high) || low < 0.0 || low >= high) {
    detail::fail("hack_range must be an area of 0 or more and then a larger one, not " +
                 detail::show(low) + " and " + detail::show(high));
  }
  return detail::Morphometry(network, options, progress).run();
}

}  // namespace thalweg
