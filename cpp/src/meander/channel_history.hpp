// The positions of a channel, each with its long profile and the shape of its cross-sections.
#pragma once

#include <vector>

#include "core/ticker.hpp"
#include "meander/initial_ground.hpp"
#include "meander/reach_index.hpp"
#include "meander/stratigraphy_options.hpp"

namespace thalweg::detail {

/// Holds one position of the channel, and the flood that follows it.
struct ChannelStage {
  meander::Channel channel;
  ReachIndex index;
  std::vector<double> banks;  ///< Each node's banks have this elevation, before `rise` is added.
  std::vector<float> skew;    ///< The deepest point is this many half-widths left of each node.
  double widest = 0.0;
  double years = 0.0;  ///< This long has passed since the stage before.
  double rise = 0.0;   ///< The river has aggraded this much since the first stage.
  double shift = 0.0;  ///< The nodes have moved this far on average since the stage before.
  double swale = 0.0;  ///< The top of the point bar is this far below the banks.
};

struct ChannelHistory {
  ChannelHistory(std::vector<meander::Channel> channels,
                 const meander::StratigraphyOptions& options, Ticker& ticker);

  DepositionModel model;
  InitialGround ground;
  std::vector<ChannelStage> stages;
};

}  // namespace thalweg::detail
