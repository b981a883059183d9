// One solution of the field, and its expansion at each tip.
#pragma once

#include <vector>

#include "seepage/layout.hpp"
#include "seepage/poisson.hpp"
#include "seepage/steering.hpp"

namespace thalweg::seepage::detail {

struct WaterTable {
  WaterTable(const Reaches& reaches, const Domain& domain, const Accuracy& accuracy,
             Seconds& seconds, Ticker& ticker);

  Layout layout;
  std::vector<double> values;  ///< This holds the value of each degree of freedom.

  /// Each reach has an expansion, which is zero unless it ends in a tip that touches no line.
  std::vector<Expansion> expansions;
};

}  // namespace thalweg::seepage::detail
