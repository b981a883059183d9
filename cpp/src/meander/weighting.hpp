// The weighting function G(u) = Re(rotation exp(-exponent u)) of the distance u upstream. It covers
// both exp(-alpha u) and exp(-alpha u) cos(beta u - phase), which are equations 2 and 3 of Howard
// and Knutson (1984).
#pragma once

#include <cmath>
#include <numbers>

#include "core/elementary.hpp"
#include "thalweg/meander.hpp"

namespace thalweg::detail {

/// This replaces std::complex, whose library calls stop loops from vectorising.
struct Complex {
  double re = 0.0;
  double im = 0.0;
};

inline Complex operator+(Complex a, Complex b) { return {a.re + b.re, a.im + b.im}; }
inline Complex operator-(Complex a, Complex b) { return {a.re - b.re, a.im - b.im}; }
inline Complex operator-(double a, Complex b) { return {a - b.re, -b.im}; }
inline Complex operator*(double a, Complex b) { return {a * b.re, a * b.im}; }
inline Complex operator*(Complex a, Complex b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

inline double real(Complex a) { return a.re; }
inline double magnitude(double a) { return std::abs(a); }
inline double magnitude(Complex a) { return std::sqrt(a.re * a.re + a.im * a.im); }
inline double inverse(double a) { return 1.0 / a; }
inline Complex inverse(Complex a) {
  return (1.0 / (a.re * a.re + a.im * a.im)) * Complex{a.re, -a.im};
}

/// Returns exp(-z).
inline double decay(double z) { return math::exp(-z); }
inline Complex decay(Complex z) {
  const math::Direction turn = math::direction(z.im);
  return decay(z.re) * Complex{turn.cos, -turn.sin};
}

struct Weighting {
  Complex exponent;       ///< This is alpha + i beta, in 1/m.
  Complex rotation;       ///< This is exp(i phase).
  double integral = 0.0;  ///< This is the integral of G from 0 to infinity, in m.
};

/// Returns the weighting that `options` describe, with its lengths multiplied by `stretch`.
inline Weighting weighting_of(const meander::Options& options, double stretch = 1.0) {
  using std::numbers::pi;
  const double beta = options.quarter_wavelength ? pi / (2.0 * *options.quarter_wavelength) : 0.0;
  const Complex exponent = (1.0 / stretch) * Complex{1.0 / options.decay_length, beta};
  const math::Direction phase = math::direction(options.phase * (pi / 180.0));
  const Complex rotation{phase.cos, phase.sin};
  return {exponent, rotation, real(rotation * inverse(exponent))};
}

}  // namespace thalweg::detail
