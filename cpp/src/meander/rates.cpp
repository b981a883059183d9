#include <algorithm>
#include <cmath>
#include <memory>

#include "core/check.hpp"
#include "geometry/polyline.hpp"
#include "meander/banks.hpp"
#include "meander/migration.hpp"
#include "thalweg/meander.hpp"

namespace thalweg::meander {
namespace {

std::unique_ptr<detail::Migration> migration_along(const Polyline& line, const Options& resolved) {
  const double spacing = length(line) / static_cast<double>(line.size() - 1);
  detail::require_positive("the line's mean spacing", spacing);
  auto migration = std::make_unique<detail::Migration>(resolved, spacing);
  if (resolved.reference_sinuosity) {
    if (std::isinf(sinuosity(line))) detail::fail("a closed line has no sinuosity to correct for");
    migration->set_sinuosity(sinuosity(line) / *resolved.reference_sinuosity);
  }
  return migration;
}

}  // namespace

Rates rates(const Polyline& line, const Options& options) {
  const Options resolved = resolve(options);
  const auto migration = migration_along(line, resolved);
  Rates result;
  migration->sweep(line, 0.0, 0, [&](const detail::Tile& tile) {
    std::copy_n(&tile.curvature[tile.halo], tile.count, std::back_inserter(result.curvature));
    std::copy_n(&tile.nominal[1], tile.count, std::back_inserter(result.nominal));
    std::copy_n(tile.adjusted.data(), tile.count, std::back_inserter(result.adjusted));
  });
  return result;
}

std::vector<double> bank_rates(const Polyline& line, const Options& options) {
  const Options resolved = resolve(options);
  const auto migration = migration_along(line, resolved);
  detail::require_widths(options.widths, line.size());
  migration->set_widths(options.widths);
  detail::Banks banks(resolved);
  banks.sample(line, options.widths);
  std::vector<double> result;
  migration->sweep(line, 0.0, 0, [&](const detail::Tile& tile) {
    std::copy_n(banks.rates(tile), tile.count, std::back_inserter(result));
  });
  return result;
}

}  // namespace thalweg::meander
