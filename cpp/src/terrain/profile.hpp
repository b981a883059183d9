// Computes the long profiles of the streams.
//
// Equation 6 can lift a long, thin tributary so far above the river beside it that no valley side
// could join them. We call such a node perched, and there are two safeguards against it.
#pragma once

#include <vector>

#include "core/ticker.hpp"
#include "thalweg/terrain.hpp"

namespace thalweg::detail {

/// Returns each node's height above its outlet. Along a segment of length L, z_upstream =
/// z_downstream + S L (equation 7), with the gradient S of equation 6.
std::vector<double> long_profile(const Network& network, const terrain::Options& options);

/// Returns the factor, at most 1, by which the profiles of a given network must be scaled so that
/// no more than one node in a thousand is perched.
double profile_scale(const Network& network, const terrain::Options& options, Ticker& ticker);

/// Ends each exterior link of a grown network before its first perched node.
Network without_perched_heads(const Network& network, const terrain::Options& options,
                              Ticker& ticker);

}  // namespace thalweg::detail
