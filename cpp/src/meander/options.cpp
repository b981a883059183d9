// Defaults and checks of the meander model's options.
#include <algorithm>
#include <cmath>
#include <string>

#include "core/check.hpp"
#include "meander/local_rates.hpp"
#include "meander/weighting.hpp"
#include "thalweg/meander.hpp"

namespace thalweg::meander {
namespace {

using detail::fail;
using detail::require_positive;
using detail::require_within;
using detail::show;

void require_positive_if_set(std::string_view name, std::optional<double> value) {
  if (value) require_positive(name, *value);
}

void check_rate_law(const std::vector<RatePoint>& law) {
  require_within("the number of rows in rate_law", static_cast<double>(law.size()), 0.0, 1000.0);
  double previous = 0.0;
  for (std::size_t i = 0; i < law.size(); ++i) {
    const auto [curvature, rate] = law[i];
    require_within("W/R in rate_law", curvature, 0.0, 1e6);
    require_within("a rate in rate_law", rate, -1e6, 1e6);
    if (i == 0 && curvature == 0.0) {
      if (rate != 0.0) fail("rate_law must give no rate at W/R = 0, not " + show(rate));
    } else if (curvature < previous + 1e-9) {
      fail("W/R in rate_law must increase, but " + show(curvature) + " follows " + show(previous));
    }
    previous = curvature;
  }
}

void check_weighting(const Options& options) {
  require_within("omega", options.omega, -100.0, 100.0);
  require_within("gamma", options.gamma, 0.0, 100.0);
  require_positive("decay_length", options.decay_length);
  require_positive_if_set("quarter_wavelength", options.quarter_wavelength);
  require_within("phase", options.phase, -360.0, 360.0);
  if (!options.quarter_wavelength && options.phase != 0.0) {
    fail("phase applies only to the damped cosine, which needs a quarter_wavelength");
  }
  const detail::Weighting weighting = detail::weighting_of(options);
  if (std::abs(weighting.integral) * magnitude(weighting.exponent) < 0.02) {
    fail("with phase " + show(options.phase) +
         " the damped cosine's integral is nearly zero, so it can't be normalised: change phase, "
         "decay_length or quarter_wavelength");
  }
}

void check_valley(const Options& options) {
  require_positive_if_set("valley_width", options.valley_width);
  if (options.valley.rings.empty()) return;
  if (options.valley_width) fail("give the valley as a width or as a polygon, not both");
  if (options.ends == Ends::periodic) {
    fail("a valley polygon doesn't repeat, so periodic ends need the valley as a width");
  }
}

}  // namespace

std::vector<RatePoint> peaked_rate_law() { return {{1.0 / 3.0, 1.0 / 3.0}, {1.0, 0.0}}; }

double decay_length_from(double friction, double depth) {
  require_positive("friction", friction);
  require_positive("depth", depth);
  return depth / (2.0 * friction);
}

double gamma_from(double froude) {
  constexpr double scour_factor = 2.9;
  require_within("froude", froude, 0.0, 10.0);
  return (scour_factor + 2.0 + froude * froude) / 2.0;
}

Options resolve(Options options) {
  require_positive("width", options.width);
  require_within("migration_rate", options.migration_rate, 0.0, max_coordinate);
  check_rate_law(options.rate_law);
  check_weighting(options);
  check_valley(options);
  require_within("rate_exponent", options.rate_exponent, -4.0, 4.0);
  require_within("decay_exponent", options.decay_exponent, -4.0, 4.0);
  if (options.reference_sinuosity) {
    require_within("reference_sinuosity", *options.reference_sinuosity, 1.0, 1e6);
  }
  require_positive_if_set("cutoff_distance", options.cutoff_distance);
  require_positive_if_set("width_smoothing", options.width_smoothing);
  require_within("bank_variation", options.bank_variation, 0.0, 2.0);
  require_within("bank_drift", options.bank_drift, 0.0, max_coordinate);
  detail::require_local_rates(options.local_rates);
  require_within("chute_rate", options.chute_rate, 0.0, 1e6);
  require_positive_if_set("chute_length", options.chute_length);
  require_within("chute_ratio", options.chute_ratio, 1.1, 1e6);
  require_positive_if_set("spacing", options.spacing);
  require_positive_if_set("time_step", options.time_step);
  require_positive_if_set("save_every", options.save_every);

  // A meander wavelength is about eight times this length.
  const double bend_scale = 1.0 / magnitude(detail::weighting_of(options).exponent);
  const double spacing = options.spacing.value_or(std::min(options.width, bend_scale) / 4.0);
  if (spacing > 2.0 * bend_scale) {
    fail("spacing " + show(spacing) + " m is too coarse for the bends that decay_length " +
         show(options.decay_length) + " m makes: use at most " + show(2.0 * bend_scale) + " m");
  }
  options.spacing = spacing;
  options.cutoff_distance = options.cutoff_distance.value_or(options.width);
  return options;
}

}  // namespace thalweg::meander
