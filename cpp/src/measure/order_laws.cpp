// Horton's laws and the dimensions that follow from them are those of Sagar et al. (1998), with
// their equation numbers. Order w has N_w streams, of mean length L_w and mean area A_w:
//
//     (2 to 4)  R_B = N_w / N_(w+1),  R_L = L_(w+1) / L_w,  R_A = A_(w+1) / A_w
//     (11)      D1 = max(1, ln R_B / ln R_L)
//     (12)      D2 = d ln R_B / ln R_L, where d is the dimension of the main stem
//     (13)      D3 = 2 ln R_L / ln max(R_B, R_A)
//     (14)      D4 = 2 ln R_B / ln R_A, or 2 if R_B < R_A
//     (19)      L_w ~ N_w^(1 - D5),  N_w L_w ~ L_w^(1 - D6)
#include <algorithm>
#include <functional>
#include <numbers>
#include <numeric>

#include "core/check.hpp"
#include "core/elementary.hpp"
#include "measure/statistics.hpp"

namespace thalweg {
namespace detail {
namespace {

constexpr const char* needs_orders = "it needs streams of two orders or more";

void require_table(const OrderTable& table) {
  const std::size_t orders = table.counts.size();
  if (table.mean_lengths.size() != orders ||
      (!table.mean_areas.empty() && table.mean_areas.size() != orders)) {
    fail("counts, mean_lengths and mean_areas must each have one entry for each order");
  }
  constexpr double huge = 1e30;
  for (const double count : table.counts) require_within("counts", count, 1.0, huge);
  for (const double mean : table.mean_lengths) require_within("mean_lengths", mean, 0.0, huge);
  for (const double mean : table.mean_areas) require_within("mean_areas", mean, 0.0, huge);
  require_within("area", table.area.value_or(0.0), 0.0, huge);
  require_within("perimeter", table.perimeter.value_or(0.0), 0.0, huge);
  require_within("main_length", table.main_length.value_or(0.0), 0.0, huge);
  require_within("main_dimension", table.main_dimension.value_or(0.0), 0.0, 3.0);
}

/// Adds the factor by which `values` grow from order to order, both as a mean of ratios and by
/// regression.
void add_ratio(MeasureTable& laws, const std::string& name, const std::vector<double>& values) {
  Measure& mean = laws[name];
  Measure& fitted = laws[name + "_fit"];
  mean = fitted = missing(needs_orders);
  if (values.size() < 2) return;
  mean = fitted = missing("the streams of one order have no size");
  if (std::ranges::min(values) <= 0.0) return;
  double total = 0.0;
  std::vector<double> orders;
  std::vector<double> logs;
  for (std::size_t k = 0; k < values.size(); ++k) {
    if (k > 0) total += values[k] / values[k - 1];
    orders.push_back(static_cast<double>(k));
    logs.push_back(math::log(values[k]));
  }
  mean = known(total / orders.back());
  fitted = known(math::exp(fit(orders, logs).value_or(Slope{}).value));
}

Measure logarithm(const Measure& measure) {
  return measure.value == 0.0 ? known({}) : derive(math::log, measure);
}

void add_dimensions(MeasureTable& laws, const OrderTable& table,
                    const std::vector<double>& totals) {
  const Measure b = logarithm(laws["bifurcation_ratio"]);
  const Measure l = logarithm(laws["length_ratio"]);
  const Measure a = logarithm(laws["area_ratio"]);
  const Measure d = known(table.main_dimension, "it needs the main stem's dimension");
  const Measure rising_l = l.value.value_or(1.0) > 0.0 ? l : missing("lengths fall with order");
  laws["d1"] = derive([](double rb, double rl) { return std::max(1.0, rb / rl); }, b, rising_l);
  laws["d2"] = derive([](double rb, double rl, double s) { return s * rb / rl; }, b, rising_l, d);
  laws["d3"] =
      derive([](double rl, double rb, double ra) { return 2.0 * rl / std::max(rb, ra); }, l, b, a);
  laws["d4"] = derive([](double rb, double ra) { return rb < ra ? 2.0 : 2.0 * rb / ra; }, b, a);
  const auto one_less = [](double slope) { return 1.0 - slope; };
  laws["d5"] = derive(one_less, power_law(table.counts, table.mean_lengths, needs_orders));
  laws["d6"] = derive(one_less, power_law(table.mean_lengths, totals, needs_orders));
}

}  // namespace
}  // namespace detail

MeasureTable order_laws(const OrderTable& table) {
  using detail::derive;
  using detail::known;
  detail::require_table(table);
  MeasureTable laws;
  detail::add_ratio(laws, "bifurcation_ratio", {table.counts.rbegin(), table.counts.rend()});
  detail::add_ratio(laws, "length_ratio", table.mean_lengths);
  detail::add_ratio(laws, "area_ratio", table.mean_areas);
  if (table.mean_areas.empty()) {
    laws["area_ratio"] = laws["area_ratio_fit"] = detail::missing(detail::needs_basin);
  }

  std::vector<double> totals(table.counts.size());
  std::ranges::transform(table.counts, table.mean_lengths, totals.begin(), std::multiplies{});
  const Measure length = known(std::accumulate(totals.begin(), totals.end(), 0.0));
  const Measure count = known(std::accumulate(table.counts.begin(), table.counts.end(), 0.0));
  const Measure area = known(table.area, detail::needs_basin);
  const Measure main_length = known(table.main_length, "it needs the main stem's length");
  const std::divides<> over;
  laws["density"] = derive(over, length, area);
  laws["frequency"] = derive(over, count, area);
  laws["melton"] = derive([](double f, double rho) { return f / (rho * rho); }, laws["frequency"],
                          laws["density"]);
  laws["circularity"] =
      derive([](double a, double p) { return 4.0 * std::numbers::pi * a / (p * p); }, area,
             known(table.perimeter, detail::needs_basin));
  laws["sagar_alpha"] = derive(over, detail::logarithm(main_length), detail::logarithm(area));
  laws["sagar_beta"] = derive(over, detail::logarithm(length), detail::logarithm(area));
  detail::add_dimensions(laws, table, totals);
  return laws;
}

}  // namespace thalweg
