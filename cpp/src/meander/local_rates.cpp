#include "meander/local_rates.hpp"

#include <algorithm>
#include <cmath>

#include "core/check.hpp"
#include "core/elementary.hpp"
#include "geometry/point.hpp"
#include "geometry/polyline.hpp"

namespace thalweg::detail {
namespace {

/// The rates apply in full within the first number of widths of their line, and not at all beyond
/// the second.
constexpr double full_reach = 2.0;
constexpr double no_reach = 5.0;

/// The shift decays in this fraction of LocalRates::persistence.
constexpr double shift_time = 0.08;

/// Returns the mean of exp(-t) from `start` over `span`.
double mean_decay(double start, double span) {
  if (start > 100.0) return 0.0;
  return math::exp(-start) * (span < 1e-6 ? 1.0 : (1.0 - math::exp(-lesser(span, 100.0))) / span);
}

}  // namespace

void require_local_rates(const meander::LocalRates& rates) {
  const std::size_t points = rates.line.size();
  if (rates.factor.size() != points || rates.drift.size() != points || rates.shift.size() != points)
    fail("local_rates must have a factor, a drift and a shift for each point of their line");
  if (points == 0) return;
  require_line("the line of local_rates", rates.line);
  require_within("the persistence of local_rates", rates.persistence, 1e-9, max_coordinate);
  require_within("the survey_error of local_rates", rates.survey_error, 0.0, max_coordinate);
  for (std::size_t i = 0; i < points; ++i) {
    require_within("a factor of local_rates", rates.factor[i], 1e-3, meander::max_erodibility);
    require_within("a drift of local_rates", rates.drift[i], -max_coordinate, max_coordinate);
    require_within("a shift of local_rates", rates.shift[i], -max_coordinate, max_coordinate);
  }
}

LocalRateTable::LocalRateTable(const meander::LocalRates& rates, double width)
    : rates_(&rates), width_(width), index_(segments_of(rates.line)) {}

std::size_t LocalRateTable::follow(Point p, std::size_t previous) const {
  const Polyline& line = rates_->line;
  // This is four times the squared distance to the middle of a segment.
  const auto gap = [&](std::size_t k) { return squared(at(line, k) + at(line, k + 1) - 2.0 * p); };
  std::size_t k = previous;
  while (k + 2 < line.size() && gap(k + 1) <= gap(k)) ++k;
  // Walking downstream is cheap, and doesn't jump across a neck. It loses the line at a cutoff.
  if (gap(k) < 4.0 * width_ * width_) return k;
  return index_.nearest(p, k, segment(line, k)).segment;
}

void LocalRateTable::sample(const Polyline& line, std::span<double> factor) {
  const meander::LocalRates& rates = *rates_;
  std::size_t k = 0;
  const auto look_up = [&](std::size_t i) {
    const Point p = at(line, i);
    k = follow(p, k);
    const Segment nearest = segment(rates.line, k);
    const double t = nearest.project(p);
    const double widths_away = norm(p - nearest.at(t)) / width_;
    const double weight = std::clamp((no_reach - widths_away) / (no_reach - full_reach), 0.0, 1.0);
    const auto here = [&](const std::vector<double>& values) {
      return values[k] + t * (values[k + 1] - values[k]);
    };
    // A new channel that crosses the line, as after a cutoff, inherits none of its lateral speed.
    const Point heading = i == 0 ? at(line, 1) - p : p - at(line, i - 1);
    const double aligned = dot(heading, at(rates.line, k + 1) - at(rates.line, k)) > 0 ? weight : 0;
    return std::array{1.0 + weight * (here(rates.factor) - 1.0), aligned * here(rates.drift),
                      aligned * here(rates.shift)};
  };
  // The rates vary over several nodes, so they are looked up at every second and interpolated.
  nodes_.resize(line.size());
  for (std::size_t i = 0; i < line.size(); i += 2) nodes_[i] = look_up(i);
  if (line.size() % 2 == 0) nodes_.back() = look_up(line.size() - 1);
  for (std::size_t i = 1; i + 1 < line.size(); i += 2) {
    for (std::size_t n = 0; n < 3; ++n) nodes_[i][n] = 0.5 * (nodes_[i - 1][n] + nodes_[i + 1][n]);
  }
  for (std::size_t i = 0; i < line.size(); ++i) factor[i] *= nodes_[i][0];
}

double LocalRateTable::shift_rate(double time, double years) const {
  const double settling = shift_time * rates_->persistence;
  return mean_decay(time / settling, years / settling) / settling;
}

void LocalRateTable::add_speeds(double time, double years, std::span<const double> factor,
                                std::span<double> speeds) const {
  const double of_drift = mean_decay(time / rates_->persistence, years / rates_->persistence);
  const double of_shift = shift_rate(time, years);
  for (std::size_t i = 0; i < nodes_.size(); ++i)
    speeds[i] += (of_drift * nodes_[i][1] + of_shift * nodes_[i][2]) / factor[i];
}

}  // namespace thalweg::detail
