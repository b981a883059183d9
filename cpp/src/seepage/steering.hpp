// The turn that keeps a2 zero at a growing tip, to second order in the step.
//
// Cohen et al. (2015) require a2 = 0, the principle of local symmetry. The correction for the kinks
// of a polyline that follows is not in their paper.
//
// 1. The response of a2 to a bend. Put the tip at the origin, heading along x, and let the stream
// lie at y = h(s) at the distance s behind it, with h(0) = h'(0) = 0. Its curvature is c = h'',
// positive to the left. Beside a straight stream, a1 Re z^(1/2) + a3 Re z^(3/2) equals g(s) |y|,
// where
//
//   g(s) = a1 s^(-1/2) / 2 - 3 a3 s^(1/2) / 2.
//
// To first order in h, the Dirichlet condition on the bent stream adds a harmonic function that is
// -g h on the left bank and g h on the right. It is odd in y, and so zero ahead of the tip. Its
// derivative in y at the tip adds to a2, and is -integral(g h s^-2 ds) / pi by Poisson's formula
// for the half plane. Integrating by parts twice gives
//
//   a2 / a1 = f - 2 / (3 pi) integral(c(s) K(s) ds),   K(s) = s^(-1/2) + 9 (a3 / a1) s^(1/2).  (1)
//
// The forcing f holds the effect of everything else, such as the outline and the other streams, and
// varies smoothly as the tip advances.
//
// 2. The kinks. The mesh follows a polyline, whose curvature is a turn t_k at each distance s_k. K
// is singular at the tip, so for segments of length l the sum of t_k K(s_k) differs from the
// integral over a smooth curve by a term of order c l^(1/2). Setting the polyline's a2 to zero
// would be accurate only to that order. We remove the singular part from the solved coefficients
// instead:
//
//   F = a2 / a1 + 2 / (3 pi) sum(t_k s_k^(-1/2)).                                              (2)
//
// 3. The second term of K. F still holds that term as a sum over the kinks, where a smooth curve
// has an integral. For even segments, the Euler-Maclaurin formula for s^(1/2) gives
//
//   integral(c s^(1/2) ds) - sum(t_k s_k^(1/2)) = -zeta(-1/2) c l^(3/2),                       (3)
//
// to leading order, where zeta is Riemann's function and c is the curvature near the tip.
//
// 4. The next turn. By (1) to (3), a smooth curve through the nodes has a2 = 0 at its new tip if
//
//   integral(c s^(-1/2) ds) - 9 (a3 / a1) zeta(-1/2) c l^(3/2) = 3 pi F / 2.                   (4)
//
// We take c to be linear between nodes, a sum of hat functions whose areas are the turns t_k, and
// extrapolate it linearly to the new tip. Equation (4) is then linear in the one unknown, the
// curvature at the present tip, and that times the area of its hat function is the turn.
//
// Limits: the theory is linear, so it needs small turns and steps for which l a3 / a1 is small.
// Both are clamped.
#pragma once

#include <numbers>
#include <span>

#include "geometry/point.hpp"

namespace thalweg::seepage::detail {

using thalweg::detail::Point;

/// The factor before the integral in equation (1).
inline constexpr double curvature_response = 2.0 / (3.0 * std::numbers::pi);

/// The factor of (a3 / a1) s^(1/2) in the kernel K of equation (1).
inline constexpr double a3_kernel_factor = 9.0;

/// The series for K holds only near the tip, so |l a3 / a1| is clamped to this.
inline constexpr double max_scaled_a3 = 0.3;

/// Returns the last term of equation (2), for a polyline that ends at its tip.
double kink_term_of(std::span<const Point> path);

/// The coefficients of the series for the potential at one tip.
struct Expansion {
  double a1 = 0.0;
  double a2 = 0.0;
  double a3 = 0.0;
  double forcing = 0.0;  ///< This is F in equation (2).
};

/// Solves equation (4), and returns the new tip of `path` after a step of `length`.
Point steer(std::span<const Point> path, double length, const Expansion& field);

/// Returns `direction` rotated anticlockwise by an angle in radians.
Point rotated(Point direction, double angle);

/// Returns the anticlockwise angle from one direction to another, in radians.
double angle_between(Point from, Point to);

}  // namespace thalweg::seepage::detail
