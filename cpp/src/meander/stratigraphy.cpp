#include "thalweg/stratigraphy.hpp"

#include <algorithm>
#include <utility>

#include "core/check.hpp"
#include "meander/columns.hpp"
#include "meander/deposit_maps.hpp"

namespace thalweg::meander {
namespace {

using ColumnIndices = std::span<const std::size_t>;

/// Checks a query for `rows` values of `bytes` each at all the points, and returns their number.
std::size_t checked_query(const Polyline& points, std::size_t rows, double bytes) {
  if (points.x.size() != points.y.size()) detail::fail("the points' x and y differ in length");
  for (const std::vector<double>* const values : {&points.x, &points.y}) {
    for (const double value : *values)
      detail::require_within("a coordinate", value, -max_coordinate, max_coordinate);
  }
  require_memory(
      "sampling " + std::to_string(rows) + " x " + std::to_string(points.size()) + " points",
      static_cast<double>(points.size()) * (24.0 + bytes * static_cast<double>(rows)),
      "ask for fewer");
  return rows * points.size();
}

FaciesSamples blank_samples(const Polyline& points, std::size_t rows,
                            std::span<const double> elevations) {
  for (const double elevation : elevations)
    detail::require_within("an elevation", elevation, -max_coordinate, max_coordinate);
  const std::size_t count = checked_query(points, rows, 5.0);
  return {detail::large_vector<std::uint8_t>(count), detail::large_vector<float>(count)};
}

void store_sample(FaciesSamples& samples, std::size_t index, const Bed& bed) {
  samples.facies[index] = static_cast<std::uint8_t>(bed.facies);
  samples.age[index] = static_cast<float>(bed.age);
}

}  // namespace

class Stratigraphy::Impl : public detail::ChannelHistory {
 public:
  using ChannelHistory::ChannelHistory;
};

Stratigraphy::Stratigraphy(std::vector<Channel> channels, const StratigraphyOptions& options,
                           const Progress& progress) {
  detail::Ticker ticker(progress);
  impl_ = std::make_unique<Impl>(std::move(channels), options, ticker);
}

Stratigraphy::Stratigraphy(Stratigraphy&&) noexcept = default;
Stratigraphy& Stratigraphy::operator=(Stratigraphy&&) noexcept = default;
Stratigraphy::~Stratigraphy() = default;

std::vector<double> Stratigraphy::bed_profile(std::size_t channel) const {
  detail::require_within("channel", static_cast<double>(channel), 0.0,
                         static_cast<double>(impl_->stages.size() - 1));
  const detail::ChannelStage& stage = impl_->stages[channel];
  std::vector<double> bed = stage.banks;
  for (double& elevation : bed) elevation += stage.rise - impl_->model.depth;
  return bed;
}

std::vector<double> Stratigraphy::shifts() const {
  std::vector<double> means(impl_->stages.size());
  std::ranges::transform(impl_->stages, means.begin(), &detail::ChannelStage::shift);
  return means;
}

DepositMaps Stratigraphy::maps(const Window& window, const Progress& progress) const {
  return map_deposits(*impl_, window, progress);
}

std::vector<Bed> Stratigraphy::borehole(double x, double y) const {
  const Polyline point{{x}, {y}};
  checked_query(point, 1, 0.0);
  detail::Ticker ticker;
  const detail::BedColumns column(*impl_, point.x, point.y, ticker);
  std::vector<Bed> beds{column.bed_at(column.surface(0, 0), 0)};
  for (std::size_t n = 0; n < column.beds(); ++n) {
    if (const Bed bed = column.bed(n, 0); bed.top > bed.base) beds.push_back(bed);
  }
  return beds;
}

std::vector<float> Stratigraphy::time_surfaces(const Polyline& points,
                                               std::span<const double> times,
                                               const Progress& progress) const {
  const std::vector<detail::ChannelStage>& stages = impl_->stages;
  std::vector<std::size_t> surfaces;
  for (const double time : times) {
    detail::require_within("times", time, -2.0 * max_coordinate, max_coordinate);
    const auto later = std::ranges::upper_bound(
        stages, time, {}, [](const detail::ChannelStage& stage) { return stage.channel.time; });
    surfaces.push_back(2 * static_cast<std::size_t>(later - stages.begin()));
  }
  std::vector<float> found = detail::large_vector<float>(checked_query(points, times.size(), 4.0));
  const auto copy = [&](const detail::BedColumns& columns, ColumnIndices indices) {
    for (std::size_t row = 0; row < surfaces.size(); ++row) {
      float* const out = &found[row * points.size()];
      for (std::size_t i = 0; i < indices.size(); ++i)
        out[indices[i]] = static_cast<float>(columns.surface(surfaces[row], i));
    }
  };
  visit_columns(*impl_, points, progress, copy);
  return found;
}

FaciesSamples Stratigraphy::sample_levels(const Polyline& points, std::span<const double> levels,
                                          const Progress& progress) const {
  FaciesSamples samples = blank_samples(points, levels.size(), levels);
  const auto look_up = [&](const detail::BedColumns& columns, ColumnIndices indices) {
    for (std::size_t row = 0; row < levels.size(); ++row) {
      for (std::size_t i = 0; i < indices.size(); ++i)
        store_sample(samples, row * points.size() + indices[i], columns.bed_at(levels[row], i));
    }
  };
  visit_columns(*impl_, points, progress, look_up);
  return samples;
}

FaciesSamples Stratigraphy::sample(const Polyline& points, std::span<const double> elevations,
                                   const Progress& progress) const {
  if (elevations.size() != points.size()) detail::fail("each point must have one elevation");
  FaciesSamples samples = blank_samples(points, 1, elevations);
  const auto look_up = [&](const detail::BedColumns& columns, ColumnIndices indices) {
    for (std::size_t i = 0; i < indices.size(); ++i)
      store_sample(samples, indices[i], columns.bed_at(elevations[indices[i]], i));
  };
  visit_columns(*impl_, points, progress, look_up);
  return samples;
}

}  // namespace thalweg::meander
