#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <cmath>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

#include "core/elementary.hpp"
#include "core/parallel.hpp"
#include "core/random.hpp"
#include "core/simd.hpp"

using namespace thalweg::detail;

TEST_CASE("elementary functions match the c library") {
  Random random(1);
  for (int i = 0; i < 20'000; ++i) {
    const double x = random.uniform(-200.0, 200.0);
    const double y = random.normal() * std::abs(x);
    CHECK(std::abs(math::exp(x) / std::exp(x) - 1.0) <= 1e-15);
    CHECK(std::abs(math::log(std::abs(y)) - std::log(std::abs(y))) <= 4e-15);
    CHECK(std::abs(math::direction(x).cos - std::cos(x)) <= 1e-15);
    CHECK(std::abs(math::direction(x).sin - std::sin(x)) <= 1e-15);
    CHECK(std::abs(math::atan2(y, x) - std::atan2(y, x)) <= 1e-15);
  }
  CHECK(math::exp(0.0) == 1.0);
  CHECK(math::log(1.0) == 0.0);
  CHECK(math::exp(-1e300) == 0.0);
}

TEST_CASE("random bits are those published for splitmix64") {
  Random random(0);
  CHECK(random.bits() == 0xe220a8397b1dcdafU);
  CHECK(random.bits() == 0x6e789e6aa1b965f4U);
  CHECK(Random(0, 1).bits() != Random(1, 0).bits());
}

TEST_CASE("random distributions have their moments") {
  constexpr int draws = 200'000;
  Random random(2);
  std::array<double, 3> moments{};
  std::array<int, 7> counts{};
  for (int i = 0; i < draws; ++i) {
    const double z = random.normal();
    moments = {moments[0] + z, moments[1] + z * z, moments[2] + z * z * z * z};
    ++counts.at(random.below(7));
  }
  CHECK(std::abs(moments[0] / draws) <= 0.01);
  CHECK(std::abs(moments[1] / draws - 1.0) <= 0.015);
  CHECK(std::abs(moments[2] / draws - 3.0) <= 0.1);
  for (const int count : counts) CHECK(std::abs(count - draws / 7.0) <= 700.0);
}

TEST_CASE("vector sums have the bits of the baseline") {
  Random random(3);
  std::vector<double> values(1003);
  for (double& value : values) value = random.normal();
  const auto total = [&] {
    return sum(values.size(), [&](std::size_t i) { return values[i] * values[i] + values[i]; });
  };
  CHECK(vectorised(total) == total());
}

TEST_CASE("parallel for runs each task once") {
  for (const std::size_t threads : {1, 2, 7}) {
    std::vector<std::atomic<int>> calls(400);
    parallel_for(
        20, [&](std::size_t i) { parallel_for(20, [&](std::size_t j) { ++calls[20 * i + j]; }); },
        threads);
    CHECK(std::ranges::all_of(calls, [](const std::atomic<int>& count) { return count == 1; }));
  }
}

TEST_CASE("parallel for runs tasks at the same time") {
  std::atomic<int> arrived = 0;
  const auto meet = [&](std::size_t) {
    ++arrived;
    for (int i = 0; i < 20'000 && arrived < 2; ++i) {
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    CHECK(arrived == 2);
  };
  parallel_for(2, meet, 2);
}

TEST_CASE("the caller polls while it waits and a late cancellation is kept") {
  const std::size_t limit = thalweg::limit_threads(2);
  const std::thread::id caller = std::this_thread::get_id();
  std::atomic<int> arrived = 0;
  std::atomic<int> polls_while_waiting = 0;
  bool is_waiting = false;
  const auto wait_until = [](const auto& condition) {
    for (int i = 0; i < 20'000 && !condition(); ++i)
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
  };
  const auto progress = [&](double) { return !is_waiting || ++polls_while_waiting < 3; };
  const auto task = [&](std::size_t, const thalweg::Progress&) {
    ++arrived;
    wait_until([&] { return arrived == 2; });
    if (std::this_thread::get_id() == caller) {
      is_waiting = true;
    } else {
      wait_until([&] { return polls_while_waiting >= 3; });
    }
  };
  CHECK_THROWS_AS(parallel_for(2, progress, task), thalweg::Cancelled);
  thalweg::limit_threads(limit);
  CHECK(polls_while_waiting == 3);
}

TEST_CASE("parallel for rethrows the first failure") {
  const auto task = [](std::size_t i) {
    if (i >= 40) throw std::logic_error("task " + std::to_string(i));
  };
  CHECK_THROWS_WITH_AS(parallel_for(100, task, 4), doctest::Contains("task 40"), std::logic_error);
}
