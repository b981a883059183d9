// Ensemble forecasts. Each thread adds its members to a tally of integers. Integer sums do not
// depend on their order, so the result does not depend on the number of threads.
#include <algorithm>
#include <cmath>
#include <list>
#include <map>
#include <mutex>
#include <set>

#include "core/memory.hpp"
#include "core/parallel.hpp"
#include "geometry/polyline.hpp"
#include "meander/canvas.hpp"
#include "meander/site_index.hpp"
#include "thalweg/floodplain.hpp"

namespace thalweg::meander {
namespace {

constexpr double max_members = 1e6;
constexpr double max_site_times = 1e8;

/// Times are counted in this many ticks per forecast, so that their sum over members fits 32 bits.
constexpr double time_ticks = 4000.0;

/// Counts the members whose channel covered a cell, and sums their arrival times.
struct Visits {
  std::uint32_t last_member = 0;  ///< This is 0 until a member arrives.
  std::uint32_t count = 0;
  std::uint32_t time = 0;
};

/// Holds sums over the cutoffs whose necks lie in one square bin, a channel width across. Lengths
/// are in hundredths of a width.
struct CutoffSums {
  std::int64_t count = 0;
  std::int64_t x = 0;
  std::int64_t y = 0;
  std::int64_t along = 0;
  std::int64_t time = 0;
  std::vector<std::uint32_t> members;  ///< This has the member that made each cutoff.

  void add(const CutoffSums& other) {
    count += other.count;
    x += other.x;
    y += other.y;
    along += other.along;
    time += other.time;
    members.insert(members.end(), other.members.begin(), other.members.end());
  }
};

using CutoffBins = std::map<std::pair<std::int64_t, std::int64_t>, CutoffSums>;

struct Tally {
  detail::Canvas<Visits> canvas;
  CutoffBins cuts;
  std::vector<std::uint32_t> left;  ///< This counts the members that have each probe on their left.
  /// For each site and time, this counts the members that arrived since the time before.
  std::vector<std::uint32_t> arrivals;
};

/// Records when one member first touches each site.
class SiteWatch {
 public:
  SiteWatch(const Ensemble& ensemble, const detail::SiteIndex& index, double width, Tally& tally)
      : times_(ensemble.site_times),
        index_(index),
        width_(width),
        arrivals_(tally.arrivals),
        is_reached_(ensemble.sites.size()) {}

  void look(const Polyline& line, std::span<const double> widths, double time) {
    const auto column =
        static_cast<std::size_t>(std::ranges::lower_bound(times_, time) - times_.begin());
    if (column == times_.size()) return;
    const auto arrive = [&](std::size_t site) {
      if (std::exchange(is_reached_[site], 1) == 0) ++arrivals_[site * times_.size() + column];
    };
    if (time == 0.0) index_.search_around(detail::at(line, 0), arrive);
    index_.search_channel(line, widths, width_, arrive);
  }

  /// Looks at the channel at each of the table's times up to `end`, the end of the next step, so
  /// that an arrival is never put in a later column.
  void look_ahead(Stepper& stepper, double end) {
    for (; next_ < times_.size() && times_[next_] < end; ++next_) {
      const Polyline line = stepper.line_at(times_[next_]);
      look(line, stepper.widths_of(line), times_[next_]);
    }
  }

 private:
  std::span<const double> times_;
  const detail::SiteIndex& index_;
  double width_;
  std::span<std::uint32_t> arrivals_;
  std::vector<std::uint8_t> is_reached_;
  std::size_t next_ = 0;
};

void require_site_times(const Ensemble& ensemble, double years) {
  const std::vector<double>& times = ensemble.site_times;
  for (const double time : times) detail::require_within("a time of site_times", time, 0.0, years);
  if (!std::ranges::is_sorted(times)) detail::fail("site_times must increase");
  detail::require_within(
      "the number of sites times the number of years",
      static_cast<double>(ensemble.sites.size()) * static_cast<double>(times.size()), 0.0,
      max_site_times);
}

/// Accumulates each site's arrivals over time, as fractions of the members.
std::vector<double> shares_reached(const std::vector<std::uint32_t>& arrivals, std::size_t times,
                                   double members) {
  std::vector<double> shares(arrivals.size());
  std::uint32_t count = 0;
  for (std::size_t i = 0; i < arrivals.size(); ++i) {
    count = arrivals[i] + (i % times == 0 ? 0 : count);
    shares[i] = count / members;
  }
  return shares;
}

void add_member(const Polyline& line, double years, const Ensemble& ensemble, std::size_t member,
                double unit, const detail::SiteIndex& sites, Tally& tally,
                const Progress& progress) {
  const Options options = ensemble.options(member);
  Stepper stepper(line, options, progress);
  detail::Ticker ticker(progress);
  const auto ticks = [&](double time) {
    return static_cast<std::uint32_t>(std::lround(time_ticks * time / years));
  };
  SiteWatch watch(ensemble, sites, options.width, tally);
  Polyline apexes;
  std::vector<CutoffSums> cuts;
  double observed_at = 0.0;
  const auto observe = [&](const Polyline& now, std::span<const double> widths, double time,
                           const std::vector<Cutoff>& cutoffs) {
    for (const Cutoff& cutoff : cutoffs) {
      const detail::Point neck =
          (1.0 / unit) *
          (detail::at(cutoff.loop, 0) + 0.5 * detail::chord(cutoff.loop) - detail::at(line, 0));
      cuts.push_back({1,
                      std::llround(neck.x),
                      std::llround(neck.y),
                      0,
                      ticks(time),
                      {static_cast<std::uint32_t>(member)}});
      append(apexes, detail::at(cutoff.loop, cutoff.loop.size() / 2));
    }
    watch.look(now, widths, time);
    // A newly covered cell was reached since the last observation, so the midpoint is taken.
    const std::uint32_t arrival = ticks(0.5 * (std::exchange(observed_at, time) + time));
    if (ensemble.cell_size == 0.0) return;
    tally.canvas.paint(now, widths, options.width,
                       [arrival, mark = static_cast<std::uint32_t>(member + 1)](Visits& cell) {
                         if (cell.last_member != mark)
                           cell = {mark, cell.count + 1, cell.time + arrival};
                       });
  };
  const Polyline final =
      run_and_observe(stepper, years, 0.7 * options.width, years / 6.0, ticker, observe,
                      [&](double end) { watch.look_ahead(stepper, end); });

  const Offsets offsets = cuts.empty() ? Offsets() : offsets_from(line, apexes);
  for (std::size_t k = 0; k < cuts.size(); ++k) {
    cuts[k].along = std::llround(offsets.along[k] / unit);
    tally.cuts[{cuts[k].x / 100, cuts[k].y / 100}].add(cuts[k]);
  }
  if (ensemble.probes.size() == 0) return;
  const std::vector<double> left = offsets_from(final, ensemble.probes).left;
  for (std::size_t i = 0; i < left.size(); ++i) tally.left[i] += left[i] > 0.0 ? 1 : 0;
}

/// Clusters the cutoffs greedily: the fullest bin absorbs all bins within four widths, and this
/// repeats on those that remain.
std::vector<CutoffSite> sites_of(CutoffBins cuts, detail::Point start, double unit, double years,
                                 double members) {
  std::vector<CutoffSite> sites;
  while (!cuts.empty()) {
    const auto peak = std::ranges::max_element(cuts, {}, [](const auto& entry) {
                        return entry.second.count;
                      })->first;
    CutoffSums all;
    for (std::int64_t x = peak.first - 4; x <= peak.first + 4; ++x) {
      const auto end = cuts.upper_bound({x, peak.second + 4});
      for (auto entry = cuts.lower_bound({x, peak.second - 4}); entry != end;
           entry = cuts.erase(entry))
        all.add(entry->second);
    }
    const auto mean = [&](std::int64_t total) {
      return static_cast<double>(total) / static_cast<double>(all.count);
    };
    // A member may cut off several loops at one site, and counts once in its probability.
    const std::set<std::uint32_t> distinct(all.members.begin(), all.members.end());
    sites.push_back({start.x + unit * mean(all.x), start.y + unit * mean(all.y),
                     unit * mean(all.along), years * mean(all.time) / time_ticks,
                     static_cast<double>(distinct.size()) / members});
  }
  std::ranges::sort(
      sites, {}, [](const CutoffSite& site) { return std::pair(-site.probability, site.along); });
  return sites;
}

}  // namespace

Forecast forecast(const Polyline& line, double years, const Ensemble& ensemble,
                  const Progress& progress) {
  const auto members = static_cast<double>(ensemble.members);
  detail::require_line("line", line);
  detail::require_points("probes", ensemble.probes);
  detail::require_positive("years", years);
  detail::require_within("members", members, 1.0, max_members);
  if (!ensemble.options) detail::fail("the ensemble has no options");
  const double unit = resolve(ensemble.options(0)).width / 100.0;
  require_site_times(ensemble, years);
  const detail::SiteIndex sites(ensemble.sites);

  std::mutex mutex;
  std::list<Tally> idle;
  detail::parallel_for(
      ensemble.members, progress, [&](std::size_t member, const Progress& member_progress) {
        std::list<Tally> borrowed;
        {
          const std::scoped_lock lock(mutex);
          if (!idle.empty()) borrowed.splice(borrowed.end(), idle, idle.begin());
        }
        if (borrowed.empty())
          borrowed.push_back(
              {detail::Canvas<Visits>(ensemble.cell_size),
               {},
               std::vector<std::uint32_t>(ensemble.probes.size()),
               std::vector<std::uint32_t>(ensemble.sites.size() * ensemble.site_times.size())});
        add_member(line, years, ensemble, member, unit, sites, borrowed.front(), member_progress);
        const std::scoped_lock lock(mutex);
        idle.splice(idle.end(), borrowed);
      });
  Tally& total = idle.front();
  for (; idle.size() > 1; idle.pop_back()) {
    total.canvas.merge(idle.back().canvas, [](Visits& sum, const Visits& other) {
      sum = {0, sum.count + other.count, sum.time + other.time};
    });
    for (const auto& [bin, cuts] : idle.back().cuts) total.cuts[bin].add(cuts);
    std::ranges::transform(total.left, idle.back().left, total.left.begin(), std::plus());
    std::ranges::transform(total.arrivals, idle.back().arrivals, total.arrivals.begin(),
                           std::plus());
  }

  Forecast result;
  result.sites = sites_of(total.cuts, detail::at(line, 0), unit, years, members);
  for (const auto& [bin, cuts] : total.cuts) result.cutoff_count += cuts.members.size();
  for (const std::uint32_t count : total.left) result.left_share.push_back(count / members);
  result.reached = shares_reached(total.arrivals, ensemble.site_times.size(), members);
  if (ensemble.cell_size == 0.0) return result;
  const Window window = result.window = total.canvas.window(total.canvas.bounds());
  detail::parallel_for(2, [&](std::size_t k) {
    std::vector<float>& grid = k == 0 ? result.probability : result.arrival;
    grid = detail::large_vector(window.rows * window.columns, k == 0 ? 0.0F : std::nanf(""));
    total.canvas.for_each_cell(window, [&](std::size_t i, const Visits& cell) {
      if (cell.count == 0) return;
      grid[i] = static_cast<float>(k == 0 ? cell.count / members
                                          : years * cell.time / time_ticks / cell.count);
    });
  });
  return result;
}

}  // namespace thalweg::meander
