#include "core/memory.hpp"

#include <memory>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace thalweg::detail {

void prefer_huge_pages([[maybe_unused]] void* begin, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t huge_page = std::size_t{1} << 21U;
  if (std::align(huge_page, huge_page, begin, bytes) == nullptr) return;
  madvise(begin, bytes - bytes % huge_page, MADV_HUGEPAGE);  // A refusal only costs time.
#endif
}

}  // namespace thalweg::detail
