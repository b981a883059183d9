// Retracts a network, and samples a2 / a1 at its tips as it does so.
//
// The length x removed from each link obeys dx/dt = a1^eta, with x = 0 at present. Each step
// predicts x by the Adams-Bashforth rule, solves the field there, and corrects x by the trapezoid
// rule, so the scheme is of second order. A link starts to retract when its last tributary is gone.
#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "core/check.hpp"
#include "core/parallel.hpp"
#include "seepage/motion.hpp"
#include "seepage/steering.hpp"

namespace thalweg::seepage {
namespace detail {
namespace {

/// Returns a2 / a1 for a smooth curve through the nodes of a path, from the field of its polyline.
///
/// This evaluates equation (1) of steering.hpp. The forcing F is free of the kernel's first term,
/// but still holds its second as a sum over the kinks, which is replaced here by the integral. Each
/// turn is spread between the midpoints of its two segments, and the last one as far as the tip.
double smooth_ratio(std::span<const Point> path, const Expansion& field) {
  double first_term = 0.0;
  double second_term = 0.0;
  double distance = 0.0;
  for (std::size_t k = path.size() - 2; k > 0; --k) {
    const Point ahead = path[k + 1] - path[k];
    const Point behind = path[k] - path[k - 1];
    const double turn = angle_between(behind, ahead);
    const double curvature = 2.0 * turn / (norm(ahead) + norm(behind));
    const double near = distance == 0.0 ? 0.0 : distance + norm(ahead) / 2.0;
    distance += norm(ahead);
    const double far = distance + norm(behind) / 2.0;
    first_term += curvature * 2.0 * (std::sqrt(far) - std::sqrt(near));
    second_term += curvature * 2.0 / 3.0 * (far * std::sqrt(far) - near * std::sqrt(near)) -
                   turn * std::sqrt(distance);
  }
  const double limit = max_scaled_a3 / norm(path.back() - path[path.size() - 2]);
  const double factor = a3_kernel_factor * std::clamp(field.a3 / field.a1, -limit, limit);
  return field.forcing - curvature_response * (first_term + factor * second_term);
}

class AsymmetryTracer {
 public:
  AsymmetryTracer(const Reaches& present, double eta)
      : present_(&present), state_(present), law_{eta, 1.0, 0.0}, links_(present.all.size()) {}

  [[nodiscard]] const Reaches& state() const { return state_; }

  /// Moves the tips from the smooth curves onto the given segments, which can't cross.
  void snap_to_segments() {
    for (std::size_t r = 0; r < links_.size(); ++r) {
      Reach& reach = state_.all[r];
      if (!reach.is_tip()) continue;
      const Reach& whole = present_->all[r];
      std::size_t k = whole.segments() - 1;
      double remaining = links_[r].removed + links_[r].advance;
      const auto size = [&] { return norm(whole.segment(k).to - whole.segment(k).from); };
      for (; k > 0 && remaining > 0.99 * size(); --k) remaining -= size();
      reach.nodes.assign(whole.nodes.begin(), whole.nodes.begin() + static_cast<Index>(k) + 1);
      const double fraction = std::clamp(1.0 - remaining / size(), 0.01, 1.0);
      reach.nodes.push_back(between(whole.nodes[k], whole.nodes[k + 1], fraction, state_.new_id()));
    }
  }

  /// Records the solution for `state()`, and corrects the step that led to it.
  void observe(const std::vector<Expansion>& expansions, Asymmetry& samples) {
    const Speeds speeds(state_, expansions, law_, 0.0);
    for (std::size_t r = 0; r < links_.size(); ++r) {
      Link& link = links_[r];
      const double speed = speeds.relative[r] > 0.0 ? speeds.relative[r] / speeds.slowness : 0.0;
      if (speed > 0.0) {
        samples.links.push_back(present_->all[r].nodes.back().id);
        samples.removed.push_back(link.removed + link.advance);
        samples.a1.push_back(expansions[r].a1);
        samples.ratio.push_back(smooth_ratio(state_.all[r].positions(), expansions[r]));
      }
      const bool was_moving = link.speed > 0.0 && link.duration > 0.0;
      const double mean_speed = was_moving ? (link.speed + speed) / 2.0 : speed;
      link.removed += std::min(link.duration * mean_speed, 2.0 * link.advance);
      link.acceleration = was_moving ? (speed - link.speed) / link.duration : 0.0;
      link.speed = speed;
      link.advance = link.duration = 0.0;
    }
  }

  /// Removes `length` from the mean tip. Returns false if no tip moves.
  bool step_back(double length) {
    double total = 0.0;
    double moving = 0.0;
    for (const Link& link : links_) {
      total += link.speed;
      moving += link.speed > 0.0 ? 1.0 : 0.0;
    }
    if (moving == 0.0) return false;
    const double duration = length * moving / total;
    for (Link& link : links_) {
      if (link.speed == 0.0) continue;
      const double change = std::clamp(link.acceleration * duration, -link.speed, link.speed);
      link.duration = duration;
      link.advance = duration * (link.speed + change / 2.0);
    }
    cut();
    return true;
  }

 private:
  struct Link {
    double removed = 0.0;   ///< This length was removed before the present step.
    double advance = 0.0;   ///< The present step is predicted to remove this length.
    double duration = 0.0;  ///< The link has a tip for this much of the present step.
    double speed = 0.0;
    double acceleration = 0.0;
    bool is_gone = false;
  };

  /// Each state is cut from the present network, so that interpolation errors don't accumulate.
  /// Children are visited before their parent, which gets the rest of the step when the last is
  /// gone.
  void cut() {
    state_ = *present_;
    std::vector<double> remaining_time(links_.size(), HUGE_VAL);
    std::vector<double> arrival_speed(links_.size());
    for (auto r = static_cast<Index>(links_.size()); r-- > 0;) {
      Link& link = links_[r];
      Reach& reach = state_.all[r];
      if (!reach.is_tip()) continue;
      if (remaining_time[r] < HUGE_VAL) {
        link.duration = remaining_time[r];
        link.advance = remaining_time[r] * arrival_speed[r];
      }
      const double removed = link.removed + link.advance;
      const double excess = std::max(0.0, removed - reach.length());
      if (!link.is_gone && (removed == 0.0 || shorten(reach, removed, state_))) continue;
      link.is_gone = true;
      state_.remove(r);
      if (reach.parent < 0 || link.advance == 0.0) continue;
      const double remaining = link.duration * std::min(1.0, excess / link.advance);
      if (remaining >= remaining_time[reach.parent]) continue;
      remaining_time[reach.parent] = remaining;
      arrival_speed[reach.parent] = link.advance / link.duration;
    }
  }

  const Reaches* present_;
  Reaches state_;
  GrowthLaw law_;
  std::vector<Link> links_;
};

}  // namespace
}  // namespace detail

Asymmetries trace_asymmetry(const Streams& streams, const Domain& domain,
                            const std::vector<double>& etas, double length, std::size_t steps,
                            double tolerance, const Progress& progress) {
  namespace core = thalweg::detail;
  core::require_positive("length", length);
  core::require_within("steps", static_cast<double>(steps), 1.0, max_steps);
  for (const double eta : etas) core::require_within("eta", eta, -10.0, 10.0);
  const detail::Reaches present(streams, domain);
  const detail::Accuracy accuracy(tolerance);
  Asymmetries result{present.streams(0.0), present.clipping, std::vector<Asymmetry>(etas.size())};
  if (etas.empty()) return result;
  if (length < 1e7 * present.resolution)
    core::fail("a length of " + core::show(length) + " m is too small for a domain of this size");
  const auto expansions_of = [&](const detail::Reaches& reaches, core::Ticker& ticker) {
    Seconds seconds;
    return detail::WaterTable(reaches, domain, accuracy, seconds, ticker).expansions;
  };
  core::Ticker first(progress);
  const std::vector<detail::Expansion> now = expansions_of(present, first);
  core::parallel_for(etas.size(), progress, [&](std::size_t k, const Progress& task_progress) {
    core::Ticker ticker(task_progress);
    detail::AsymmetryTracer tracer(present, etas[k]);
    tracer.observe(now, result.by_eta[k]);
    for (std::size_t step = 0; step < steps; ++step) {
      if (!tracer.step_back(length / static_cast<double>(steps))) break;
      if (std::ranges::none_of(tracer.state().all, &detail::Reach::is_tip)) break;
      std::vector<detail::Expansion> expansions;
      try {
        expansions = expansions_of(tracer.state(), ticker);
      } catch (const std::invalid_argument&) {
        // A tip on its smooth curve may have crossed a close neighbour.
        tracer.snap_to_segments();
        expansions = expansions_of(tracer.state(), ticker);
      }
      tracer.observe(expansions, result.by_eta[k]);
    }
  });
  return result;
}

}  // namespace thalweg::seepage
