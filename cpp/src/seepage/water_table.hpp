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
  std::vector<double> values;         ///< There is one for each degree of freedom.
  std::vector<Expansion> expansions;  ///< For each reach, and zero unless it has a free tip.
};

}  // namespace thalweg::seepage::detail
