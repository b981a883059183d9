// Ensembles. Each thread adds its members to a tally of whole numbers, whose sum has no order.
#include <algorithm>
#include <cmath>
#include <list>
#include <map>
#include <mutex>

#include "core/memory.hpp"
#include "core/parallel.hpp"
#include "geometry/polyline.hpp"
#include "meander/canvas.hpp"
#include "thalweg/floodplain.hpp"

namespace thalweg::meander {
namespace {

constexpr double max_members = 1e6;

/// Times are counted in this many parts of the forecast, so that all the members' fit 32 bits.
constexpr double time_parts = 4000.0;

struct Visits {
  std::uint32_t last_member = 0;  ///< Counted from 1.
  std::uint32_t count = 0;
  std::uint32_t time = 0;
};

/// Sums over the cutoffs whose necks are in one square, a width across. Lengths are in hundredths
/// of a width.
struct Cuts {
  std::int64_t count = 0;
  std::int64_t x = 0;
  std::int64_t y = 0;
  std::int64_t along = 0;
  std::int64_t time = 0;

  void add(const Cuts& other) {
    *this = {count + other.count, x + other.x, y + other.y, along + other.along, time + other.time};
  }
};

using CutsByPlace = std::map<std::pair<std::int64_t, std::int64_t>, Cuts>;

struct Tally {
  detail::Canvas<Visits> canvas;
  CutsByPlace cuts;
  std::vector<std::uint32_t> left;
};

void add_member(const Polyline& line, double years, const Ensemble& ensemble, std::size_t member,
                double unit, Tally& tally, const Progress& progress) {
  const Options options = ensemble.options(member);
  Stepper stepper(line, options, progress);
  detail::Ticker ticker(progress);
  const auto parts = [&](double time) {
    return static_cast<std::uint32_t>(std::lround(time_parts * time / years));
  };
  Polyline apexes;
  std::vector<Cuts> cuts;
  double looked = 0.0;
  const auto look = [&](const Polyline& now, std::span<const double> widths, double time,
                        const std::vector<Cutoff>& cutoffs) {
    for (const Cutoff& cutoff : cutoffs) {
      const detail::Point neck =
          (1.0 / unit) *
          (detail::at(cutoff.loop, 0) + 0.5 * detail::chord(cutoff.loop) - detail::at(line, 0));
      cuts.push_back({1, std::llround(neck.x), std::llround(neck.y), 0, parts(time)});
      append(apexes, detail::at(cutoff.loop, cutoff.loop.size() / 2));
    }
    // A cell that is newly covered was reached at some time since the last look.
    const std::uint32_t arrival = parts(0.5 * (std::exchange(looked, time) + time));
    if (ensemble.cell_size == 0.0) return;
    tally.canvas.paint(now, widths, options.width,
                       [arrival, mark = static_cast<std::uint32_t>(member + 1)](Visits& cell) {
                         if (cell.last_member != mark)
                           cell = {mark, cell.count + 1, cell.time + arrival};
                       });
  };
  const Polyline final = follow(stepper, years, 0.7 * options.width, years / 6.0, ticker, look);

  const Offsets places = cuts.empty() ? Offsets() : offsets_from(line, apexes);
  for (std::size_t k = 0; k < cuts.size(); ++k) {
    cuts[k].along = std::llround(places.along[k] / unit);
    tally.cuts[{cuts[k].x / 100, cuts[k].y / 100}].add(cuts[k]);
  }
  if (ensemble.probes.size() == 0) return;
  const std::vector<double> left = offsets_from(final, ensemble.probes).left;
  for (std::size_t i = 0; i < left.size(); ++i) tally.left[i] += left[i] > 0.0 ? 1 : 0;
}

/// The commonest place takes in those within four widths, and so on.
std::vector<CutoffSite> sites_of(CutsByPlace cuts, detail::Point start, double unit, double years,
                                 double members) {
  std::vector<CutoffSite> sites;
  while (!cuts.empty()) {
    const auto peak = std::ranges::max_element(cuts, {}, [](const auto& entry) {
                        return entry.second.count;
                      })->first;
    Cuts all;
    for (std::int64_t x = peak.first - 4; x <= peak.first + 4; ++x) {
      const auto end = cuts.upper_bound({x, peak.second + 4});
      for (auto entry = cuts.lower_bound({x, peak.second - 4}); entry != end;
           entry = cuts.erase(entry))
        all.add(entry->second);
    }
    const auto mean = [&](std::int64_t total) {
      return static_cast<double>(total) / static_cast<double>(all.count);
    };
    sites.push_back({start.x + unit * mean(all.x), start.y + unit * mean(all.y),
                     unit * mean(all.along), years * mean(all.time) / time_parts,
                     std::min(static_cast<double>(all.count) / members, 1.0)});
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

  std::mutex mutex;
  std::list<Tally> idle;
  detail::parallel_for(ensemble.members, progress, [&](std::size_t member, const Progress& shared) {
    std::list<Tally> own;
    {
      const std::scoped_lock lock(mutex);
      if (!idle.empty()) own.splice(own.end(), idle, idle.begin());
    }
    if (own.empty())
      own.push_back({detail::Canvas<Visits>(ensemble.cell_size),
                     {},
                     std::vector<std::uint32_t>(ensemble.probes.size())});
    add_member(line, years, ensemble, member, unit, own.front(), shared);
    const std::scoped_lock lock(mutex);
    idle.splice(idle.end(), own);
  });
  Tally& total = idle.front();
  for (; idle.size() > 1; idle.pop_back()) {
    total.canvas.absorb(idle.back().canvas, [](Visits& own, const Visits& other) {
      own = {0, own.count + other.count, own.time + other.time};
    });
    for (const auto& [place, cuts] : idle.back().cuts) total.cuts[place].add(cuts);
    std::ranges::transform(total.left, idle.back().left, total.left.begin(), std::plus());
  }

  Forecast result;
  result.sites = sites_of(total.cuts, detail::at(line, 0), unit, years, members);
  for (const std::uint32_t count : total.left) result.left_share.push_back(count / members);
  if (ensemble.cell_size == 0.0) return result;
  const Window window = result.window = total.canvas.window(total.canvas.bounds());
  detail::parallel_for(2, [&](std::size_t k) {
    std::vector<float>& grid = k == 0 ? result.probability : result.arrival;
    grid = detail::large_vector(window.rows * window.columns, k == 0 ? 0.0F : std::nanf(""));
    total.canvas.each(window, [&](std::size_t i, const Visits& cell) {
      if (cell.count == 0) return;
      grid[i] = static_cast<float>(k == 0 ? cell.count / members
                                          : years * cell.time / time_parts / cell.count);
    });
  });
  return result;
}

}  // namespace thalweg::meander
