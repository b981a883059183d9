#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>

#include <cstdlib>
#include <string_view>

#include "thalweg/core.hpp"

// NOLINTNEXTLINE(misc-const-correctness): the standard fixes this signature.
int main(int argc, char** argv) {
  // On a processor that lacks the instructions, the run would only repeat that of a lower level.
  constexpr int skipped = 77;
  const char* const setting = std::getenv("THALWEG_SIMD");
  const std::string_view level = setting == nullptr ? "" : setting;
  if (level.starts_with("avx") && level != thalweg::instruction_set()) return skipped;
  return doctest::Context(argc, argv).run();
}
