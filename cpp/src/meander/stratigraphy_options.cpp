#include "meander/stratigraphy_options.hpp"

#include <algorithm>
#include <cmath>

#include "core/check.hpp"

namespace thalweg::detail {
namespace {

void require_schedule(std::span<const meander::AggradationPeriod> schedule) {
  for (std::size_t i = 0; i < schedule.size(); ++i) {
    if (!(std::abs(schedule[i].rate) < 1.0)) {
      fail("aggradation_rate must be between -1 and 1, exclusive, not " + show(schedule[i].rate) +
           ": it is in m/yr, so 1 mm/yr is 0.001");
    }
    require_within("a year of aggradation_rate", schedule[i].start, -max_coordinate,
                   max_coordinate);
    if (i > 0 && schedule[i].start <= schedule[i - 1].start) {
      fail("the years of aggradation_rate must increase, but " + show(schedule[i].start) +
           " follows " + show(schedule[i - 1].start));
    }
  }
}

}  // namespace

DepositionModel::DepositionModel(const meander::StratigraphyOptions& options)
    : width(options.width),
      depth(options.depth.value_or(0.03 * width)),
      slope(options.slope),
      bed_elevation(options.bed_elevation.value_or(-depth)),
      diffusivity(options.diffusivity.value_or(10.0 * width * width)),
      asymmetry(options.asymmetry),
      scroll_height(options.scroll_height.value_or(0.2 * depth)),
      flood_height(options.flood_height.value_or(0.25 * depth)),
      levee_width(options.levee_width.value_or(0.75 * width)),
      levee_rate(options.levee_rate),
      overbank_rate(options.overbank_rate),
      oxbow_rate(options.oxbow_rate) {
  require_positive("width", width);
  require_positive("depth", depth);
  if (depth > width) {
    fail("depth " + show(depth) + " is more than the channel's width of " + show(width) +
         ": both are in metres");
  }
  require_within("slope", slope, 0.0, 0.2);
  require_within("bed_elevation", bed_elevation, -1e5 - depth, 1e5);
  require_schedule(options.aggradation);
  require_within("diffusivity", diffusivity, 0.0, 1e8 * width * width);
  require_within("asymmetry", asymmetry, 0.0, 0.8);
  require_within("scroll_height", scroll_height, 0.0, depth);
  require_within("flood_height", flood_height, 0.0, 10.0 * depth);
  require_within("levee_width", levee_width, 0.01 * width, 100.0 * width);
  require_within("levee_rate", levee_rate, 0.0, 100.0);
  require_within("overbank_rate", overbank_rate, 0.0, 100.0);
  require_within("oxbow_rate", oxbow_rate, 0.0, 100.0);
}

double aggradation_between(std::span<const meander::AggradationPeriod> schedule, double from,
                           double to) {
  auto row = std::ranges::upper_bound(schedule, from, {}, &meander::AggradationPeriod::start);
  if (row != schedule.begin()) --row;
  double rise = 0.0;
  for (; row != schedule.end() && row->start < to; ++row) {
    const double end = row + 1 == schedule.end() ? to : std::min(to, (row + 1)->start);
    rise += row->rate * (end - std::max(from, row->start));
  }
  return rise;
}

}  // namespace thalweg::detail

namespace thalweg::meander {

StratigraphyOptions resolve(StratigraphyOptions options) {
  const detail::DepositionModel model(options);
  options.depth = model.depth;
  options.bed_elevation = model.bed_elevation;
  options.diffusivity = model.diffusivity;
  options.scroll_height = model.scroll_height;
  options.flood_height = model.flood_height;
  options.levee_width = model.levee_width;
  return options;
}

}  // namespace thalweg::meander
