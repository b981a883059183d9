#include <algorithm>
#include <cmath>
#include <memory>

#include "core/check.hpp"
#include "geometry/polyline.hpp"
#include "meander/migration.hpp"
#include "thalweg/meander.hpp"

namespace thalweg::meander {

Rates rates(const Polyline& line, const Options& options) {
  const Options resolved = resolve(options);
  const double spacing = length(line) / static_cast<double>(line.size() - 1);
  detail::require_positive("the line's mean spacing", spacing);
  const auto migration = std::make_unique<detail::Migration>(resolved, spacing);
  if (resolved.reference_sinuosity) {
    if (std::isinf(sinuosity(line))) detail::fail("a closed line has no sinuosity to correct for");
    migration->set_sinuosity(sinuosity(line) / *resolved.reference_sinuosity);
  }
  Rates result;
  migration->sweep(line, 0.0, 0, [&](const detail::Tile& tile) {
    std::copy_n(&tile.curvature[tile.halo], tile.count, std::back_inserter(result.curvature));
    std::copy_n(&tile.nominal[1], tile.count, std::back_inserter(result.nominal));
    std::copy_n(tile.adjusted.data(), tile.count, std::back_inserter(result.adjusted));
  });
  return result;
}

}  // namespace thalweg::meander
