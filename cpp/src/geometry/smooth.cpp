// Whittaker smoothing finds the points z that minimise
//
//     sum_i f_i |z_i - p_i|^2 + weight sum_i |z_(i+3) - 3 z_(i+2) + 3 z_(i+1) - z_i|^2
//
// for evenly spaced points p. The banded normal equations (F + weight D'D) z = F p are solved by an
// LDL' factorisation. The fidelity f_i is 1, but for a penalty that holds each end fixed.
//
// A wave of wavenumber k keeps 1 / (1 + (k / k0)^6) of its amplitude. Third differences vanish on a
// parabola, so bends keep their curvature where a moving average would shrink them.
#include <Eigen/SparseCholesky>
#include <Eigen/SparseCore>
#include <algorithm>
#include <array>
#include <cstddef>
#include <numbers>

#include "core/check.hpp"
#include "core/elementary.hpp"
#include "geometry/point.hpp"
#include "geometry/polyline.hpp"
#include "thalweg/geometry.hpp"

namespace thalweg {
namespace {

using Matrix = Eigen::SparseMatrix<double>;

constexpr double points_per_wavelength = 16.0;

/// This penalty holds an end fixed, against a weight of 1 for the other points.
constexpr double end_weight = 1e12;

/// Assembles the lower triangle of F + weight D'D.
Matrix normal_equations(const Eigen::VectorXd& fidelity, double weight) {
  constexpr std::array<double, 4> difference{-1.0, 3.0, -3.0, 1.0};
  const Eigen::Index n = fidelity.size();
  Matrix matrix(n, n);
  matrix.reserve(Eigen::VectorXi::Constant(n, 4));
  for (Eigen::Index i = 0; i < n; ++i) matrix.insert(i, i) = fidelity[i];
  for (Eigen::Index i = 0; i + 3 < n; ++i) {
    for (std::size_t a = 0; a < 4; ++a) {
      for (std::size_t b = a; b < 4; ++b) {
        matrix.coeffRef(i + static_cast<Eigen::Index>(b), i + static_cast<Eigen::Index>(a)) +=
            weight * difference[a] * difference[b];
      }
    }
  }
  matrix.makeCompressed();
  return matrix;
}

}  // namespace

Polyline smooth(const Polyline& line, double wavelength) {
  detail::require_positive("wavelength", wavelength);
  if (wavelength > length(line)) {
    detail::fail("a smoothing wavelength of " + detail::show(wavelength) +
                 " m is longer than the line, which is " + detail::show(length(line)) + " m");
  }
  Polyline even = resample(line, wavelength / points_per_wavelength);
  const auto n = static_cast<Eigen::Index>(even.size());
  const double spacing = length(line) / static_cast<double>(n - 1);
  const double gain = 2.0 * detail::math::direction(std::numbers::pi * spacing / wavelength).sin;

  Eigen::VectorXd fidelity = Eigen::VectorXd::Ones(n);
  fidelity[0] = fidelity[n - 1] = end_weight;
  // The matrix is banded, so its natural order gives no fill.
  const Eigen::SimplicialLDLT<Matrix, Eigen::Lower, Eigen::NaturalOrdering<int>> solver(
      normal_equations(fidelity, detail::math::pow(gain, -6.0)));
  for (std::vector<double>* const coordinate : {&even.x, &even.y}) {
    Eigen::Map<Eigen::VectorXd> values(coordinate->data(), n);
    const double origin = values[0];
    const Eigen::VectorXd right = fidelity.array() * (values.array() - origin);
    values = solver.solve(right);
    values.array() += origin;
  }
  put(even, 0, detail::at(line, 0));
  put(even, even.size() - 1, detail::last(line));
  return even;
}

}  // namespace thalweg
