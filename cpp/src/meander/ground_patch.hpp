// A few neighbouring columns of ground, which the river erodes and builds one stage at a time.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "meander/channel_history.hpp"

namespace thalweg::detail {

/// Heights are measured from the initial ground. A column's history doesn't depend on the others
/// in its patch, and the patch is small enough for the first-level cache.
class GroundPatch {
 public:
  static constexpr std::size_t capacity = 256;
  using Values = std::array<double, capacity>;

  /// The channel has changed a column, which had this height before.
  struct Change {
    std::size_t column = 0;
    double before = 0.0;
  };

  /// Requires from 1 to `capacity` points.
  GroundPatch(const ChannelHistory& history, std::span<const double> x, std::span<const double> y);

  /// Cuts the channel of a stage and builds its point bar. Returns the columns that changed.
  std::span<const Change> cut_channel(const ChannelStage& stage);

  /// Lays the mud of the same stage. If `facies` isn't null, it receives each column's kind.
  void flood(const ChannelStage& stage, meander::Facies* facies = nullptr);

  [[nodiscard]] std::size_t size() const { return count_; }
  [[nodiscard]] double ground(std::size_t i) const { return ground_[i]; }
  [[nodiscard]] double height(std::size_t i) const { return height_[is_uniform_ ? 0 : i]; }
  /// This is the total thickness of mud that floods have laid, including any that was eroded.
  [[nodiscard]] double mud(std::size_t i) const { return mud_[is_uniform_ ? 0 : i]; }
  void copy_heights(double* out) const;

 private:
  /// Only the cross-section needs the positions, while the levees need just the distances.
  template <bool WithPositions>
  void find_nearest(const Polyline& line);
  void measure_sections(const ChannelStage& stage);

  const DepositionModel* model_;
  std::size_t count_;
  Point centre_;
  double radius_ = 0.0;
  /// Until the river first comes within range all columns are alike, and only the first is kept.
  bool is_uniform_ = true;
  bool is_in_range_ = false;
  std::vector<ReachIndex::Candidate> candidates_;

  alignas(64) Values x_{};
  alignas(64) Values y_{};
  alignas(64) Values ground_{};
  alignas(64) Values height_{};
  alignas(64) Values mud_{};
  alignas(64) Values rim_{};  ///< An oxbow fills up to this height. Elsewhere it is -infinity.
  alignas(64) Values squared_distance_{};
  alignas(64) Values position_{};    ///< The nearest point is this many segments along the line.
  alignas(64) Values exposure_{};    ///< This is 0 in the channel, where no mud settles, or else 1.
  alignas(64) Values levee_rate_{};  ///< This is in 1/yr.

  // These describe the columns that lie within the cross-section of the present stage.
  std::size_t section_count_ = 0;
  std::array<std::size_t, capacity> section_column_{};
  alignas(64) Values section_offset_{};  ///< This is u squared.
  alignas(64) Values section_bank_{};
  alignas(64) Values section_bar_{};
  std::array<Change, capacity> changes_{};
};

}  // namespace thalweg::detail
