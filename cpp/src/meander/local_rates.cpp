#include "meander/local_rates.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/check.hpp"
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

double LocalRateTable::shift_rate(double time) const {
  const double settling = shift_time * rates_->persistence;
  return math::exp(-time / settling) / settling;
}

void LocalRateTable::apply(const Polyline& line, double time, std::span<double> factor,
                           std::span<double> drift) const {
  const meander::LocalRates& rates = *rates_;
  const double of_drift = math::exp(-time / rates.persistence);
  const double of_shift = shift_rate(time);
  std::size_t k = 0;
  // This gives the factor and the lateral speed at a node.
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
    const Point heading =
        at(line, std::min(i + 1, line.size() - 1)) - at(line, i - (i > 0 ? 1 : 0));
    const bool is_aligned = dot(heading, at(rates.line, k + 1) - at(rates.line, k)) > 0.0;
    const double speed = of_drift * here(rates.drift) + of_shift * here(rates.shift);
    return std::pair(1.0 + weight * (here(rates.factor) - 1.0), is_aligned ? weight * speed : 0.0);
  };
  const auto change = [&](std::size_t i, double local, double speed) {
    drift[i] = (drift[i] + speed / factor[i]) / local;
    factor[i] *= local;
  };
  // The rates vary over several nodes, so they are looked up at every second and interpolated.
  auto previous = look_up(0);
  change(0, previous.first, previous.second);
  for (std::size_t i = 1; i < line.size(); i += 2) {
    const bool is_last = i + 1 == line.size();
    const auto next = look_up(is_last ? i : i + 1);
    change(i, 0.5 * (previous.first + next.first), 0.5 * (previous.second + next.second));
    if (!is_last) change(i + 1, next.first, next.second);
    previous = next;
  }
}

double LocalRateTable::longest_step(double time) const {
  return 0.3 * (shift_time * rates_->persistence + time);
}

}  // namespace thalweg::detail
