// The settings are the cheapest that met each tolerance on rows of streams, on a grown network and
// on a surveyed one. The error of a tip's coefficients is about the square of the potential's, so
// they need a lower order.
#include "seepage/accuracy.hpp"

#include <algorithm>
#include <array>

#include "core/check.hpp"

namespace thalweg::seepage::detail {
namespace {

struct Level {
  double min_tolerance;
  Discretisation for_tips;
  Discretisation for_field;
};

constexpr std::array<Level, 10> levels{{{3e-2, {2, 4, 2.0}, {2, 5, 1.8}},
                                        {1e-2, {2, 5, 1.4}, {3, 5, 2.0}},
                                        {3e-3, {3, 5, 2.0}, {4, 5, 2.0}},
                                        {1e-3, {3, 5, 1.4}, {4, 6, 1.8}},
                                        {3e-4, {4, 6, 1.8}, {5, 6, 1.5}},
                                        {1e-4, {4, 6, 1.35}, {5, 6, 1.0}},
                                        {1e-5, {5, 6, 1.25}, {7, 7, 1.1}},
                                        {1e-6, {6, 6, 1.1}, {8, 8, 1.0}},
                                        {1e-7, {7, 7, 1.0}, {8, 8, 0.8}},
                                        {1e-8, {8, 8, 0.9}, {8, 10, 0.6}}}};

const Level& level_of(double tolerance) {
  thalweg::detail::require_within("tolerance", tolerance, 1e-8, 0.1);
  return *std::ranges::find_if(
      levels, [&](const Level& level) { return tolerance >= level.min_tolerance; });
}

}  // namespace

Accuracy::Accuracy(double relative_error)
    : Discretisation(level_of(relative_error).for_tips), tolerance(relative_error) {}

Accuracy Accuracy::of_field(double relative_error) {
  Accuracy accuracy(relative_error);
  static_cast<Discretisation&>(accuracy) = level_of(relative_error).for_field;
  accuracy.tips_only = accuracy.simplify = false;
  return accuracy;
}

}  // namespace thalweg::seepage::detail
