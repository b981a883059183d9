#include "seepage/assembly.hpp"

#include <algorithm>

#include "seepage/condensation.hpp"

namespace thalweg::seepage::detail {
namespace {

using thalweg::detail::Front;

class PoissonAssembler : public thalweg::detail::Assembler {
 public:
  PoissonAssembler(const Problem& problem, std::span<const double> values,
                   std::span<const Index> elements)
      : problem_(&problem), values_(values), elements_(elements), condenser_(problem.element()) {}

  void add_next(std::span<const Index> rows, const Front& front) override {
    const std::size_t e = elements_.front();
    locate_boundary(e, rows);
    if (is_triangle(e)) {
      if (lane_ == Quad::size) condense_next_batch();
      const std::size_t lane = lane_++;
      const Quad* const matrix = condensed_;
      const Quad* const loads = matrix + triangular(3 * static_cast<std::size_t>(problem_->order));
      add(
          front, [=](std::size_t n) { return matrix[n].lane[lane]; },
          [=](std::size_t a) { return loads[a].lane[lane]; });
    } else {
      const TipElement& element = problem_->tip_element();
      const ParticularSolution& particular =
          problem_->tips[e - problem_->mesh.triangles.size()].particular;
      const double* const matrix = element.stiffness().data();
      add(
          front, [=](std::size_t n) { return matrix[n]; },
          [&](std::size_t a) { return element.load(a, particular); });
    }
    elements_ = elements_.subspan(1);
  }

 private:
  /// The nodes are numbered along the element's boundary.
  struct FreeNode {
    std::size_t node;
    std::size_t row;
  };
  struct DirichletNode {
    std::size_t node;
    double value;
  };

  static std::size_t triangular(std::size_t n) { return n * (n + 1) / 2; }

  [[nodiscard]] bool is_triangle(std::size_t e) const {
    return e < problem_->mesh.triangles.size();
  }

  void condense_next_batch() {
    std::size_t lane = 0;
    for (std::size_t k = 0; k < elements_.size() && lane < Quad::size; ++k) {
      if (is_triangle(elements_[k]))
        condenser_.set(lane++, problem_->triangle(elements_[k]), problem_->source);
    }
    condensed_ = condenser_.condense();
    lane_ = 0;
  }

  /// Lists the free nodes, and the Dirichlet nodes whose values aren't zero.
  void locate_boundary(std::size_t e, std::span<const Index> rows) {
    const std::span<const Index> corners = problem_->corners_of(e);
    const std::span<const Index> edges = problem_->edges_of(e);
    const int order = problem_->order;
    free_count_ = dirichlet_count_ = 0;
    std::size_t node = 0;
    const auto add_node = [&](Index first_row, Index first_dof, Index offset) {
      if (first_row >= 0) {
        free_[free_count_++] = {node, static_cast<std::size_t>(first_row + offset)};
      } else if (values_[first_dof + offset] != 0.0) {
        dirichlet_[dirichlet_count_++] = {node, values_[first_dof + offset]};
      }
      ++node;
    };
    for (std::size_t side = 0; side < corners.size(); ++side) {
      add_node(rows[2 * side], problem_->mesh.image_of(corners[side]), 0);
      const bool is_forward = problem_->starts_at(edges[side], corners[side]);
      const Index first_dof = problem_->dof_on_edge(edges[side], 1);
      for (Index k = 0; k < order - 1; ++k)
        add_node(rows[2 * side + 1], first_dof, is_forward ? k : order - 2 - k);
    }
  }

  template <class Matrix, class Loads>
  void add(const Front& front, const Matrix& matrix, const Loads& loads) const {
    const std::size_t stride = front.stride();
    for (std::size_t i = 0; i < free_count_; ++i) {
      const auto [a, row] = free_[i];
      for (std::size_t j = 0; j <= i; ++j) {
        const std::size_t column = std::min(row, free_[j].row);
        front.values[column * (stride - 1) + row + free_[j].row] +=
            matrix(triangular(a) + free_[j].node);
      }
      double load = loads(a);
      for (std::size_t j = 0; j < dirichlet_count_; ++j) {
        const auto [b, value] = dirichlet_[j];
        load -= matrix(triangular(std::max(a, b)) + std::min(a, b)) * value;
      }
      front.values[row * stride + front.unknowns] += load;
    }
  }

  const Problem* problem_;
  std::span<const double> values_;
  std::span<const Index> elements_;  ///< These elements are still to be added.
  Condenser condenser_;
  const Quad* condensed_ = nullptr;
  std::size_t lane_ = Quad::size;
  std::array<FreeNode, max_tip_sides * max_order> free_{};
  std::array<DirichletNode, max_tip_sides * max_order> dirichlet_{};
  std::size_t free_count_ = 0;
  std::size_t dirichlet_count_ = 0;
};

}  // namespace

std::unique_ptr<thalweg::detail::Assembler> make_assembler(const Problem& problem,
                                                           std::span<const double> values,
                                                           std::span<const Index> elements) {
  return std::make_unique<PoissonAssembler>(problem, values, elements);
}

}  // namespace thalweg::seepage::detail
