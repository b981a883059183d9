// This file has least-squares fits, and arithmetic on measures that may be missing.
#pragma once

#include <cmath>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "thalweg/measure.hpp"

namespace thalweg::detail {

struct Slope {
  double value = 0.0;
  double error = 0.0;
};

/// Fits the slope of y against x by least squares. There is none unless x varies.
std::optional<Slope> fit(std::span<const double> x, std::span<const double> y);

/// Fits the exponent b in y ~ x^b to the pairs in which both are positive. If there is none, the
/// result has `reason`.
Measure power_law(std::span<const double> x, std::span<const double> y, const std::string& reason);

/// Returns the median of one value or more. With an even count it is the upper of the middle two.
double median(std::vector<double> values);

inline Measure missing(const std::string& reason) { return {std::nullopt, reason}; }

inline Measure known(std::optional<double> value, const std::string& otherwise = "") {
  if (value && std::isfinite(*value)) return {value, ""};
  return missing(otherwise.empty() ? "its formula divides by zero here" : otherwise);
}

/// Applies a formula to the inputs' values, or passes on the first input that is missing.
template <class Formula, class... Inputs>
Measure derive(const Formula& formula, const Inputs&... inputs) {
  for (const Measure* const input : {&inputs...}) {
    if (!input->value) return *input;
  }
  return known(formula(inputs.value.value_or(0.0)...));
}

inline constexpr const char* needs_basin = "it needs the basin's outline";

}  // namespace thalweg::detail
