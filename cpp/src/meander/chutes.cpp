// Chute cutoffs, which are drawn at random by the rule that Options::chute_rate describes.
#include <algorithm>

#include "core/random.hpp"
#include "geometry/polyline.hpp"
#include "meander/cutoff.hpp"

namespace thalweg::detail {

std::vector<Neck> find_chutes(const Polyline& line, const meander::Options& options,
                              std::uint64_t step, double years) {
  std::vector<Neck> chutes;
  if (options.chute_rate == 0.0 || line.size() < 4) return chutes;
  Random random(~options.seed, step);
  const double longest = options.chute_length.value_or(5.0 * options.width);
  const auto segments = static_cast<std::uint32_t>(line.size() - 1);
  const double expected = options.chute_rate * years * total_length(line) / (10.0 * options.width);
  auto floods = static_cast<std::size_t>(lesser(expected + random.uniform(), segments));
  for (; floods > 0; --floods) {
    const std::size_t from = random.below(segments);
    std::size_t to = from;
    double along = 0.0;
    double best_shortening = 0.0;
    for (std::size_t k = from + 1; k < segments && along < 20.0 * longest; ++k) {
      along += norm(at(line, k) - at(line, k - 1));
      const double across = norm(at(line, k) - at(line, from));
      if (across > longest || along < options.chute_ratio * across ||
          along - across <= best_shortening)
        continue;
      best_shortening = along - across;
      to = k;
    }
    double probability = to > from ? 1.0 : 0.0;
    const Segment chute{at(line, from), at(line, to)};
    for (int k = 0; k <= 40 && options.erodibility; ++k) {
      const Point p = chute.at(k / 40.0);
      probability = lesser(probability, options.erodibility(p.x, p.y));
    }
    if (random.uniform() < probability) chutes.push_back({from, to, {0.0, 0.0, 0.0}});
  }
  return chutes;
}

}  // namespace thalweg::detail
