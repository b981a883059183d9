#include "core/random.hpp"

#include "core/check.hpp"
#include "thalweg/core.hpp"

namespace thalweg {

std::vector<std::uint32_t> random_below(std::uint32_t limit, std::size_t count,
                                        std::uint64_t seed) {
  if (limit == 0) detail::fail("limit must be positive, not 0");
  detail::Random random(seed);
  std::vector<std::uint32_t> numbers(count);
  for (std::uint32_t& number : numbers) number = random.below(limit);
  return numbers;
}

}  // namespace thalweg
