// A small test harness: TEST(name) { CHECK(condition); }
#pragma once

#include <cmath>
#include <string>
#include <string_view>

namespace harness {

bool add(const char* name, void (*body)()) noexcept;

/// Ends the running test as failed, unless `passed`.
void check(bool passed, const char* condition, const char* file, int line);

inline bool near(double value, double expected, double tolerance) {
  return std::abs(value - expected) <= tolerance;
}

/// Whether `action` throws an Error whose message contains `text`.
template <class Error, class Action>
bool throws(const Action& action, std::string_view text = "") {
  try {
    action();
  } catch (const Error& error) {
    return std::string(error.what()).find(text) != std::string::npos;
  }
  return false;
}

}  // namespace harness

#define TEST(name)                                                  \
  namespace {                                                       \
  struct Test_##name {                                              \
    static void run();                                              \
  };                                                                \
  const bool name##_added = harness::add(#name, &Test_##name::run); \
  }                                                                 \
  void Test_##name::run()

#define CHECK(...) harness::check((__VA_ARGS__), #__VA_ARGS__, __FILE__, __LINE__)
