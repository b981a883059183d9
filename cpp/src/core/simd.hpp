// Vector instructions are chosen at run time.
//
// A kernel is a plain loop that the compiler can vectorise. `vectorised` compiles it once for each
// instruction set and runs the widest copy that the processor has. All copies give the same bits,
// since the build forbids fused multiply-adds and reordered sums. NEON is ARM's baseline, so it
// needs no copy.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#if defined(__GNUC__) && defined(__x86_64__)
#define THALWEG_X86_DISPATCH
#endif

// Marks what a kernel calls, so that it is compiled into each copy.
#ifdef __GNUC__
#define THALWEG_KERNEL [[gnu::always_inline]] inline
#else
#define THALWEG_KERNEL inline
#endif

namespace thalweg::detail {

enum class Simd : std::uint8_t { baseline, avx2, avx512 };

Simd simd_level();

#ifdef THALWEG_X86_DISPATCH
template <class Kernel>
[[gnu::target("avx2"), gnu::flatten]] auto run_avx2(const Kernel& kernel) {
  return kernel();
}

template <class Kernel>
[[gnu::target("avx512f,avx512dq,avx512vl,avx512bw"), gnu::flatten]] auto run_avx512(
    const Kernel& kernel) {
  return kernel();
}
#endif

template <class Kernel>
auto vectorised(const Kernel& kernel) {
#ifdef THALWEG_X86_DISPATCH
  const Simd level = simd_level();
  if (level == Simd::avx512) return run_avx512(kernel);
  if (level == Simd::avx2) return run_avx2(kernel);
#endif
  return kernel();
}

/// This many doubles fill the widest vector. Sums and scans use that layout on every processor.
inline constexpr std::size_t lanes = 8;

// Unlike std::min and std::max, these take values, which lets a loop over them vectorise.
THALWEG_KERNEL double lesser(double a, double b) { return a < b ? a : b; }
THALWEG_KERNEL double greater(double a, double b) { return a > b ? a : b; }

/// Folds term(0), ..., term(count - 1) into zero, in an order that no instruction set changes.
template <class Term, class Combine>
THALWEG_KERNEL double reduce(std::size_t count, const Term& term, const Combine& combine) {
  std::array<double, lanes> partial{};
  std::size_t i = 0;
  for (; i + lanes <= count; i += lanes) {
#pragma GCC unroll 1  // Unrolled first, this loop would no longer be vectorised.
    for (std::size_t k = 0; k < lanes; ++k) partial[k] = combine(partial[k], term(i + k));
  }
  double total = 0.0;
  for (; i < count; ++i) total = combine(total, term(i));
  for (const double value : partial) total = combine(total, value);
  return total;
}

template <class Term>
THALWEG_KERNEL double sum(std::size_t count, const Term& term) {
  return reduce(count, term, [](double a, double b) { return a + b; });
}

/// Returns the largest of some terms, which must not be negative.
template <class Term>
THALWEG_KERNEL double largest(std::size_t count, const Term& term) {
  return reduce(count, term, [](double a, double b) { return greater(a, b); });
}

}  // namespace thalweg::detail
