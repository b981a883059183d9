// The parts of a result that several of the models have: elevations, and the reason for stopping.
#include <array>
#include <bit>
#include <cmath>

#include "core/check.hpp"
#include "core/elementary.hpp"
#include "drainage/d8.hpp"
#include "network/checks.hpp"

namespace thalweg::drainage {

std::vector<double> elevation(const Grid& grid, double z, double gradient) {
  thalweg::detail::require_within("z", z, -4.0, 4.0);
  thalweg::detail::require_positive("gradient", gradient);
  const std::array<double, detail::direction_count> lengths = detail::step_lengths(grid);
  const double drop = gradient * std::sqrt(grid.cell_width * grid.cell_height);
  const Part part = from_d8(grid.codes, grid.columns, grid.periodic);
  std::vector<double> elevations = accumulate(part.forest);
  thalweg::detail::math::raise(elevations, z, elevations);
  for (const Index i : thalweg::detail::downstream_first(part.forest)) {
    const Index receiver = part.forest.receiver()[i];
    const int direction = std::countr_zero(grid.codes[part.origin[i]]);
    elevations[i] =
        receiver < 0 ? 0.0 : elevations[receiver] + drop * elevations[i] * lengths[direction];
  }
  return elevations;
}

std::string_view name_of(Stop reason) {
  constexpr std::array<std::string_view, 6> names{"converged",      "cooled",  "junctions_met",
                                                  "small_gradient", "stalled", "step_limit"};
  return names.at(static_cast<std::size_t>(reason));
}

}  // namespace thalweg::drainage
