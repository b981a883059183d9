// Maps of the top surface and of the thickness of the deposits.
#pragma once

#include "meander/channel_history.hpp"

namespace thalweg::detail {

meander::DepositMaps map_deposits(const ChannelHistory& history, const Window& window,
                                  const Progress& progress);

}  // namespace thalweg::detail
