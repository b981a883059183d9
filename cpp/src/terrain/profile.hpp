// The heights of the streams. Equation 6 lifts a long, thin tributary far above the river beside
// it, where no valley side could join them, so there are two guards.
#pragma once

#include <vector>

#include "core/ticker.hpp"
#include "thalweg/terrain.hpp"

namespace thalweg::detail {

/// Above the outlet, by equations 6 and 7.
std::vector<double> profile_of(const Network& network, const terrain::Options& options);

/// For a given network: the share of those heights at which hardly a node is perched.
double tolerable_share(const Network& network, const terrain::Options& options, Ticker& ticker);

/// For a grown one: each exterior link ends before its first perched node.
Network without_perched_heads(const Network& network, const terrain::Options& options,
                              Ticker& ticker);

}  // namespace thalweg::detail
