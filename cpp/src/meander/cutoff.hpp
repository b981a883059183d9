// Cuts loops out of a channel at their necks.
#pragma once

#include <vector>

#include "meander/necks.hpp"
#include "thalweg/meander.hpp"

namespace thalweg::detail {

/// Joins the two sides of each neck, and returns the loops. Where loops overlap, only the longest
/// is cut. A cut across a periodic seam moves the seam to the cut. `scratch` is overwritten.
std::vector<Polyline> cut_loops(std::vector<Neck> necks, Polyline& line, Polyline& scratch);

/// Returns the chutes that open in a step of `years`. The random numbers depend only on the seed
/// and on `step`, so a resumed run draws the same ones.
std::vector<Neck> find_chutes(const Polyline& line, const meander::Options& options,
                              std::uint64_t step, double years);

}  // namespace thalweg::detail
