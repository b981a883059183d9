#include "meander/migration.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "core/random.hpp"
#include "geometry/point.hpp"
#include "meander/shape.hpp"
#include "meander/upstream.hpp"

namespace thalweg::detail {
namespace {

using meander::Ends;

/// Returns point `i`, extending the line past its ends periodically or else in a straight line.
Point extended_point(const Polyline& line, std::ptrdiff_t i, bool periodic) {
  const auto segments = static_cast<std::ptrdiff_t>(line.size()) - 1;
  if (periodic) {
    const std::ptrdiff_t within = ((i % segments) + segments) % segments;
    const std::ptrdiff_t periods = (i - within) / segments;
    return at(line, static_cast<std::size_t>(within)) + static_cast<double>(periods) * chord(line);
  }
  if (i < 0) return segment(line, 0).at(static_cast<double>(i));
  return segment(line, line.size() - 2).at(static_cast<double>(i - segments + 1));
}

}  // namespace

Migration::Migration(const meander::Options& options, double spacing)
    : options_(&options), law_(options, spacing) {
  tile_.halo = law_.halo();
  set_sinuosity(1.0);
}

void Migration::set_sinuosity(double ratio) {
  const double logarithm = math::log(ratio);
  migration_rate_ = options_->migration_rate * math::exp(options_->rate_exponent * logarithm);
  weighting_ = weighting_of(*options_, math::exp(options_->decay_exponent * logarithm));
}

double Migration::stable_step(double shortest) const {
  const double omega = options_->omega;
  const double diffusivity = migration_rate_ * options_->width * law_.steepest();
  const double speed = diffusivity * options_->gamma / std::abs(weighting_.integral);

  // The local term is a diffusion, with this eigenvalue for the shortest wave. The scheme is stable
  // for eigenvalue times step down to -10.5, but accurate for growth only up to about 0.5.
  const double local = 4.0 * diffusivity * omega / (shortest * shortest);
  // The upstream term advects short waves. Without the damping of the local term, the Courant
  // number must be lower.
  const double courant = omega < -0.25 ? 1.2 : 0.4;
  // The upstream term also amplifies and shifts whole bends, at most at this rate. The last factor
  // allows for the resonance of a damped cosine.
  const double wavenumber = magnitude(weighting_.exponent);
  const double bends =
      speed * wavenumber * std::max(1.0, 0.5 * wavenumber / weighting_.exponent.re);
  return 1.0 / std::max({-local / 10.5, local / 0.5, speed / (courant * shortest), bends / 0.5});
}

void Migration::load(const Polyline& line, std::size_t begin, std::size_t count) {
  tile_.begin = begin;
  tile_.count = count;
  const std::size_t before = tile_.halo + 1;
  const std::size_t nodes = count + 2 * tile_.halo - 1;
  if (begin >= before && begin - before + nodes + 2 <= line.size()) {
    measure_shape(&line.x[begin - before], &line.y[begin - before], nodes, tile_);
  } else {
    const std::size_t inside_from = before - std::min(before, begin);
    const std::size_t inside_to = std::min(nodes + 2, line.size() + before - begin);
    std::copy_n(&line.x[begin + inside_from - before], inside_to - inside_from,
                &edge_x_[inside_from]);
    std::copy_n(&line.y[begin + inside_from - before], inside_to - inside_from,
                &edge_y_[inside_from]);
    const auto set_ghost_point = [&](std::size_t k) {
      const auto i = static_cast<std::ptrdiff_t>(begin + k) - static_cast<std::ptrdiff_t>(before);
      const Point p = extended_point(line, i, options_->ends == Ends::periodic);
      edge_x_[k] = p.x;
      edge_y_[k] = p.y;
    };
    for (std::size_t k = 0; k < inside_from; ++k) set_ghost_point(k);
    for (std::size_t k = inside_to; k < nodes + 2; ++k) set_ghost_point(k);
    measure_shape(edge_x_.data(), edge_y_.data(), nodes, tile_);
  }
  if (!widths_.empty()) {
    const double inverse = 1.0 / options_->width;
    for (std::size_t k = 0; k < nodes; ++k) {
      const std::size_t node = std::clamp(begin + k, tile_.halo, widths_.size() - 1 + tile_.halo);
      tile_.curvature[k] *= inverse * widths_[node - tile_.halo];
    }
  }
  law_.apply(migration_rate_, tile_);
}

Complex Migration::periodic_inflow(const Polyline& line) {
  // The weight of the channel beyond this many decay lengths is below the rounding error.
  constexpr double memory = 36.0;
  const std::size_t segments = line.size() - 1;
  std::size_t first = segments;
  double length = 0.0;
  for (; first > 0 && length * weighting_.exponent.re < memory; --first) {
    length += norm(at(line, first) - at(line, first - 1));
  }
  // The node before node 0 is node `segments` - 1, and a period of nodes that ends there has the
  // same length as the line.
  Complex integral;
  for (std::size_t begin = first; begin < segments; begin += Tile::max_nodes) {
    load(line, begin, std::min(Tile::max_nodes, segments - begin));
    integral = adjust_rates(weighting_, 0.0, 0.0, integral, tile_);
  }
  // Earlier periods add a geometric series.
  return inverse(1.0 - decay(length * weighting_.exponent)) * integral;
}

Complex Migration::random_inflow(double time) const {
  // The incoming bends have a radius of about five widths, and change on about the time scale of
  // the fastest-growing wave.
  constexpr double typical_curvature = 0.2;
  const double wavenumber = magnitude(weighting_of(*options_).exponent);
  const double knots =
      0.5 * time * options_->migration_rate * options_->width * wavenumber * wavenumber;
  const double knot_index = std::floor(knots);
  const auto knot = static_cast<std::uint64_t>(std::fmod(knot_index, 0x1p62));
  const double from = Random(options_->seed, knot).normal();
  const double to = Random(options_->seed, knot + 1).normal();
  const double rate =
      migration_rate_ * typical_curvature * (from + (knots - knot_index) * (to - from));
  return rate * inverse(weighting_.exponent);
}

void Migration::fade_outlet(std::size_t nodes, std::size_t fading) {
  const std::size_t remaining = nodes - tile_.begin;
  const double weight_per_node = 1.0 / static_cast<double>(std::max<std::size_t>(fading, 1));
  for (std::size_t i = remaining - std::min(remaining, fading); i < tile_.count; ++i) {
    const double weight = static_cast<double>(remaining - 1 - i) * weight_per_node;
    const double local = options_->omega * tile_.nominal[i + 1];
    tile_.adjusted[i] = local + weight * (tile_.adjusted[i] - local);
  }
}

void Migration::sweep(const Polyline& line, double time, std::size_t fading,
                      const std::function<void(const Tile&)>& use) {
  Complex integral;
  if (options_->ends == Ends::periodic) integral = periodic_inflow(line);
  if (options_->ends == Ends::perturbed) integral = random_inflow(time);
  for (std::size_t begin = 0; begin < line.size(); begin += Tile::max_nodes) {
    load(line, begin, std::min(Tile::max_nodes, line.size() - begin));
    integral = adjust_rates(weighting_, options_->omega, options_->gamma, integral, tile_);
    fade_outlet(line.size(), fading);
    use(tile_);
  }
}

}  // namespace thalweg::detail
