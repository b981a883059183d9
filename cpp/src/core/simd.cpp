#include "core/simd.hpp"

#include <algorithm>
#include <cstdlib>
#include <string>

#include "core/check.hpp"
#include "thalweg/core.hpp"

namespace thalweg {
namespace detail {
namespace {

Simd supported() {
#ifdef THALWEG_X86_DISPATCH
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw")) {
    return Simd::avx512;
  }
  if (__builtin_cpu_supports("avx2")) return Simd::avx2;
#endif
  return Simd::baseline;
}

Simd allowed() {
  const char* const setting = std::getenv("THALWEG_SIMD");
  const std::string name = setting == nullptr ? "" : setting;
  if (name.empty() || name == "avx512") return Simd::avx512;
  if (name == "avx2") return Simd::avx2;
  if (name == "baseline" || name == "neon") return Simd::baseline;
  fail("THALWEG_SIMD must be baseline, neon, avx2 or avx512, not '" + name + "'");
}

}  // namespace

Simd simd_level() {
  static const Simd level = std::min(supported(), allowed());
  return level;
}

}  // namespace detail

std::string_view instruction_set() {
  const detail::Simd level = detail::simd_level();
  if (level == detail::Simd::avx512) return "avx512";
  if (level == detail::Simd::avx2) return "avx2";
#ifdef __ARM_NEON
  return "neon";
#else
  return "baseline";
#endif
}

}  // namespace thalweg
