#include "measure/statistics.hpp"

#include <algorithm>
#include <numeric>

#include "core/elementary.hpp"

namespace thalweg::detail {

std::optional<Slope> fit(std::span<const double> x, std::span<const double> y) {
  if (x.empty() || std::ranges::max(x) - std::ranges::min(x) < 1e-9) return std::nullopt;
  const auto count = static_cast<double>(x.size());
  const double mean_x = std::accumulate(x.begin(), x.end(), 0.0) / count;
  const double mean_y = std::accumulate(y.begin(), y.end(), 0.0) / count;
  double xx = 0.0;
  double xy = 0.0;
  double yy = 0.0;
  for (std::size_t i = 0; i < x.size(); ++i) {
    xx += (x[i] - mean_x) * (x[i] - mean_x);
    xy += (x[i] - mean_x) * (y[i] - mean_y);
    yy += (y[i] - mean_y) * (y[i] - mean_y);
  }
  const double residual = std::max(0.0, yy - xy * xy / xx);
  return Slope{xy / xx, std::sqrt(residual / std::max(1.0, count - 2.0) / xx)};
}

Measure power_law(std::span<const double> x, std::span<const double> y, const std::string& reason) {
  std::vector<double> log_x;
  std::vector<double> log_y;
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (x[i] <= 0.0 || y[i] <= 0.0) continue;
    log_x.push_back(math::log(x[i]));
    log_y.push_back(math::log(y[i]));
  }
  const std::optional<Slope> slope = fit(log_x, log_y);
  return slope ? known(slope->value) : missing(reason);
}

double median(std::vector<double> values) {
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, middle);
  return *middle;
}

}  // namespace thalweg::detail
