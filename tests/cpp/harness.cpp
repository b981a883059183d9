#include "harness.hpp"

#include <exception>
#include <iostream>
#include <stdexcept>
#include <utility>
#include <vector>

namespace harness {
namespace {

std::vector<std::pair<const char*, void (*)()>>& tests() {
  static std::vector<std::pair<const char*, void (*)()>> all;
  return all;
}

}  // namespace

bool add(const char* name, void (*body)()) noexcept {
  tests().emplace_back(name, body);
  return true;
}

void check(bool passed, const char* condition, const char* file, int line) {
  if (passed) return;
  throw std::runtime_error(std::string(file) + ":" + std::to_string(line) + ": " + condition);
}

}  // namespace harness

/// Runs the tests whose names contain the first argument, or all of them.
int main(int argc, char** argv) {  // NOLINT(misc-const-correctness): the standard's signature
  int run = 0;
  int failed = 0;
  for (const auto& [name, body] : harness::tests()) {
    if (argc > 1 && std::string_view(name).find(argv[1]) == std::string_view::npos) continue;
    ++run;
    try {
      body();
    } catch (const std::exception& error) {
      ++failed;
      std::cout << "FAILED " << name << ": " << error.what() << '\n';
    }
  }
  std::cout << run - failed << " of " << run << " tests passed\n";
  return failed == 0 && run > 0 ? 0 : 1;
}
