// The options of a stratigraphy, as its parts use them.
#pragma once

#include <span>

#include "thalweg/stratigraphy.hpp"

namespace thalweg::detail {

/// Holds checked options without any that are unset. StratigraphyOptions gives their meanings.
struct DepositionModel {
  explicit DepositionModel(const meander::StratigraphyOptions& options);

  double width;
  double depth;
  double slope;
  double bed_elevation;
  double diffusivity;
  double asymmetry;
  double scroll_height;
  double flood_height;
  double levee_width;
  double levee_rate;
  double overbank_rate;
  double oxbow_rate;
};

/// Integrates a schedule of aggradation between two times, in m.
double aggradation_between(std::span<const meander::AggradationPeriod> schedule, double from,
                           double to);

}  // namespace thalweg::detail
