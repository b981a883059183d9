// The long profile. Each node carries its elevation z as it migrates, so a growing bend flattens
// and a cutoff leaves a step. Between positions,
//
//   dz/dt = K d2z/ds2 - (z - V) / T,
//
// where s is the distance along the channel, K the diffusivity and V the initial ground. The
// second term holds a long river to its valley. The aggradation is uniform, and is added later.
//
// Scheme: backward Euler with finite volumes, solved by the Thomas algorithm.
// Boundary conditions: z - V keeps its first value at both ends (Dirichlet).
// Limits: the profile follows the planform, and has no effect on the migration.
#include "meander/channel_history.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "core/check.hpp"
#include "core/elementary.hpp"
#include "geometry/polyline.hpp"
#include "meander/banks.hpp"

namespace thalweg::detail {
namespace {

/// This is T, in years.
constexpr double profile_relaxation_time = 100.0;

/// A scroll bar forms each time that the channel has moved this many widths on average. Bends
/// move about twice as fast as the average, so their ridges are about half a width apart.
constexpr double scroll_spacing = 0.3;

const Polyline& first_of_checked(const std::vector<meander::Channel>& channels) {
  require_within("the number of channels", static_cast<double>(channels.size()), 1.0,
                 static_cast<double>(meander::max_channels));
  for (std::size_t k = 0; k < channels.size(); ++k) {
    const auto& [time, line, widths] = channels[k];
    require_line("a channel", line);
    if (!(total_length(line) > 0.0)) fail("a channel has no length");
    require_widths(widths, line.size());
    require_within("times", time, -max_coordinate, max_coordinate);
    if (k > 0 && time <= channels[k - 1].time)
      fail("times must increase, but " + show(time) + " follows " + show(channels[k - 1].time));
  }
  return channels[0].line;
}

/// The deepest point moves toward the outer bank with W / R, and is 70% of the way at R = 3 W.
std::vector<float> skew_of(const meander::Channel& channel, const DepositionModel& model) {
  const Polyline& line = channel.line;
  const auto count = static_cast<double>(line.size());
  // Curvature is measured over a width on each side, so that a rough survey gives a smooth bed.
  const auto stencil = static_cast<std::size_t>(
      std::clamp(std::round(model.width * count / total_length(line)), 1.0, count));
  std::vector<float> skew(line.size());
  for (std::size_t i = 1; i + 1 < line.size(); ++i) {
    const std::size_t arm = std::min({stencil, i, line.size() - 1 - i});
    const Point before = at(line, i) - at(line, i - arm);
    const Point after = at(line, i + arm) - at(line, i);
    const double sides = std::sqrt(squared(before) * squared(after) * squared(before + after));
    if (!(sides > 0.0)) continue;
    const double width = channel.widths.empty() ? model.width : channel.widths[i];
    const double bend = 3.0 * width * 2.0 * cross(before, after) / sides;
    skew[i] = static_cast<float>(-model.asymmetry * bend / std::sqrt(1.0 + bend * bend));
  }
  return skew;
}

std::vector<double> uniform_profile(const Polyline& line, const DepositionModel& model) {
  std::vector<double> banks(line.size(), model.bed_elevation + model.depth);
  for (std::size_t i = 1; i < line.size(); ++i)
    banks[i] = banks[i - 1] - model.slope * norm(at(line, i) - at(line, i - 1));
  return banks;
}

/// Gives each node the elevation of the nearest point of the stage before, and measures the shift.
void carry_profile(const ChannelStage& before, ChannelStage& stage) {
  const Polyline& from = before.channel.line;
  const Polyline& to = stage.channel.line;
  std::vector<double> nodes(from.size());
  std::iota(nodes.begin(), nodes.end(), 0.0);
  nodes = transfer_values(from, nodes, to, 0.5 * stage.widest + longest_segment(from));
  stage.banks.resize(to.size());
  for (std::size_t i = 0; i < to.size(); ++i) {
    const Point p = at(to, i);
    std::size_t k = std::min(static_cast<std::size_t>(nodes[i]), from.size() - 2);
    if (k > 0 && dot(p - at(from, k), at(from, k + 1) - at(from, k)) < 0.0) --k;
    const double t = segment(from, k).project(p);
    stage.banks[i] = before.banks[k] + t * (before.banks[k + 1] - before.banks[k]);
    stage.shift += norm(p - segment(from, k).at(t)) / static_cast<double>(to.size());
  }
}

/// Returns the heights of the banks above the initial ground at the inlet and the outlet.
std::array<double, 2> end_heights_of(const ChannelStage& stage, const InitialGround& ground) {
  const Polyline& line = stage.channel.line;
  std::array<double, 2> valley{};
  ground.evaluate(std::array{line.x.front(), line.x.back()},
                  std::array{line.y.front(), line.y.back()}, valley);
  return {stage.banks.front() - valley[0], stage.banks.back() - valley[1]};
}

void diffuse_profile(ChannelStage& stage, const InitialGround& ground, const DepositionModel& model,
                     const std::array<double, 2>& end_heights) {
  const Polyline& line = stage.channel.line;
  std::vector<double>& z = stage.banks;
  std::vector<double> valley(line.size());
  ground.evaluate(line.x, line.y, valley);
  const auto length = [&](std::size_t i) {
    return greater(norm(at(line, i + 1) - at(line, i)), 1e-6 * model.width);
  };
  const double relaxation = stage.years / profile_relaxation_time;
  std::vector<double> upper(line.size());
  z.front() = valley.front() + end_heights[0];
  z.back() = valley.back() + end_heights[1];
  double behind = length(0);
  for (std::size_t i = 1; i + 1 < line.size(); ++i) {
    const double ahead = length(i);
    const double scale = 2.0 * model.diffusivity * stage.years / (behind + ahead);
    const double up = scale / behind;
    const double down = scale / ahead;
    const double pivot = 1.0 + relaxation + down + up * (1.0 - upper[i - 1]);
    upper[i] = down / pivot;
    z[i] = (z[i] + relaxation * valley[i] + up * z[i - 1]) / pivot;
    behind = ahead;
  }
  for (std::size_t i = line.size() - 2; i > 0; --i) z[i] += upper[i] * z[i + 1];
}

}  // namespace

ChannelHistory::ChannelHistory(std::vector<meander::Channel> channels,
                               const meander::StratigraphyOptions& options, Ticker& ticker)
    : model(options),
      ground(first_of_checked(channels), model.width, model.bed_elevation + model.depth,
             model.slope),
      stages(channels.size()) {
  double travelled = 0.0;
  std::array<double, 2> end_heights{};
  for (std::size_t k = 0; k < stages.size(); ++k) {
    ChannelStage& stage = stages[k];
    stage.channel = std::move(channels[k]);
    const auto& [time, line, widths] = stage.channel;
    stage.index = ReachIndex(line);
    stage.skew = skew_of(stage.channel, model);
    stage.widest = widths.empty() ? model.width : std::ranges::max(widths);
    ticker.tick(20 * line.size());
    if (k == 0) {
      stage.banks = uniform_profile(line, model);
      end_heights = end_heights_of(stage, ground);
      continue;
    }
    const ChannelStage& before = stages[k - 1];
    stage.years = time - before.channel.time;
    stage.rise = before.rise + aggradation_between(options.aggradation, before.channel.time, time);
    carry_profile(before, stage);
    diffuse_profile(stage, ground, model, end_heights);
    travelled += stage.shift / (scroll_spacing * model.width);
    const double phase = 2.0 * std::numbers::pi * (travelled - std::floor(travelled));
    stage.swale = 0.5 * model.scroll_height * (1.0 - math::direction(phase).cos);
  }
}

}  // namespace thalweg::detail
