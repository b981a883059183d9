#include "seepage/condensation.hpp"

#include <algorithm>
#include <cmath>

#include "core/lazy.hpp"

namespace thalweg::seepage::detail {
namespace {

THALWEG_KERNEL Quad subtract_products(const Quad& start, const Quad* a, const Quad* b,
                                      std::size_t count) {
  Quad rest = start;
  for (std::size_t k = 0; k < count; ++k) rest = rest - a[k] * b[k];
  return rest;
}

THALWEG_KERNEL Quad reciprocal_root(const Quad& value) {
  Quad result{};
  for (std::size_t k = 0; k < Quad::size; ++k) result.lane[k] = 1.0 / std::sqrt(value.lane[k]);
  return result;
}

}  // namespace

std::vector<Condenser::Entry> Condenser::entries_of(const Element& element) {
  std::vector<std::size_t> nodes;
  for (std::size_t a = element.boundary_size(); a < element.size(); ++a) nodes.push_back(a);
  for (std::size_t k = 0; k < element.boundary_size(); ++k)
    nodes.push_back(element.boundary_node(k));
  std::vector<Entry> entries;
  for (std::size_t a = 0; a < nodes.size(); ++a) {
    for (std::size_t b = 0; b <= a; ++b) {
      const std::size_t n = nodes[a] * element.size() + nodes[b];
      entries.push_back(
          {element.stiffness[0][n], element.stiffness[1][n], element.stiffness[2][n]});
    }
  }
  for (const std::size_t node : nodes) entries.push_back({element.mean[node], 0.0, 0.0});
  return entries;
}

Condenser::Condenser(const Element& element)
    : interior_size_(element.size() - element.boundary_size()),
      size_(element.size()),
      factor_((size_ + 1) * interior_size_),
      condensed_(element.boundary_size() * (element.boundary_size() + 3) / 2) {
  static std::array<thalweg::detail::Lazy<std::vector<Entry>>, max_order + 1> tables;
  entries_ = &tables.at(element.order).get([&] { return entries_of(element); });
  weights_.fill(Quad::filled(0.5));
}

void Condenser::set(std::size_t lane, const Triangle& triangle, double source) {
  const Barycentric weights = triangle.stiffness_weights();
  for (std::size_t k = 0; k < 3; ++k) weights_[k].lane[lane] = weights[k];
  load_.lane[lane] = source * triangle.area;
}

template <bool WithBoundary>
THALWEG_KERNEL void Condenser::factorise() {
  const std::size_t interior = interior_size_;
  const std::size_t size = size_;
  const Entry* entries = entries_->data();
  Quad* const factor = factor_.data();
  Quad* condensed = condensed_.data();
  for (std::size_t a = 0; a <= size; ++a) {
    const Quad zero = Quad::filled(0.0);
    const std::array<Quad, 3> weights = a < size ? weights_ : std::array{load_, zero, zero};
    Quad* const row = factor + a * interior;
    const auto remainder = [&](std::size_t b, std::size_t pivots) {
      const Quad whole =
          entries[b][0] * weights[0] + entries[b][1] * weights[1] + entries[b][2] * weights[2];
      return subtract_products(whole, row, factor + b * interior, pivots);
    };
    for (std::size_t b = 0; b < std::min(a, interior); ++b)
      row[b] = remainder(b, b) * factor[b * interior + b];
    if (a < interior) row[a] = reciprocal_root(remainder(a, a));
    for (std::size_t b = interior; WithBoundary && b < std::min(a + 1, size); ++b)
      *condensed++ = remainder(b, interior);
    entries += std::min(a + 1, size);
  }
}

const Quad* Condenser::condense() {
  thalweg::detail::vectorised([&] { factorise<true>(); });
  return condensed_.data();
}

void Condenser::recover(const Quad* boundary, Quad* interior) {
  thalweg::detail::vectorised([&] {
    factorise<false>();
    const auto subtract_row = [&](std::size_t a, const Quad& value, std::size_t columns) {
      for (std::size_t b = 0; b < columns; ++b)
        interior[b] = interior[b] - value * factor_[a * interior_size_ + b];
    };
    std::copy_n(factor_.data() + size_ * interior_size_, interior_size_, interior);
    for (std::size_t a = interior_size_; a < size_; ++a)
      subtract_row(a, boundary[a - interior_size_], interior_size_);
    for (std::size_t a = interior_size_; a-- > 0;) {
      interior[a] = interior[a] * factor_[a * interior_size_ + a];
      subtract_row(a, interior[a], a);
    }
  });
}

}  // namespace thalweg::seepage::detail
