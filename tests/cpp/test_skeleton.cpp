#include <doctest/doctest.h>

#include <algorithm>

#include "core/random.hpp"
#include "thalweg/skeleton.hpp"

TEST_CASE("skeletons of random masks rebuild them and stay inside") {
  namespace skeleton = thalweg::skeleton;
  for (std::uint64_t seed = 0; seed < 60; ++seed) {
    thalweg::detail::Random random(seed);
    const std::size_t rows = 1 + random.below(70);
    const std::size_t columns = 1 + random.below(140);
    std::vector<std::uint8_t> pixels(rows * columns);
    const std::uint32_t rarity = 2 + random.below(200);
    for (std::uint8_t& pixel : pixels) pixel = static_cast<std::uint8_t>(random.below(rarity) != 0);
    const skeleton::Mask mask{pixels, columns};

    const std::size_t side = seed % 3 == 0 ? 63 : 3;
    std::vector<std::uint8_t> shape(side * side, static_cast<std::uint8_t>(seed % 3 == 1));
    shape[shape.size() / 2] = shape[seed % 2 == 0 ? 0 : shape.size() - 1] = 1;
    const skeleton::Mask element{shape, side};
    CHECK(reconstruct(subsets(mask, element), rows, columns, element) == pixels);
    CHECK(std::ranges::equal(transform(skeleton::Operation::closing, mask, element), pixels,
                             std::greater_equal{}));
    CHECK(std::ranges::all_of(medial_axis(mask),
                              [&](thalweg::Index cell) { return pixels[cell] == 1; }));
    CHECK(
        std::ranges::all_of(channel_network(mask).width, [](double width) { return width > 0.5; }));
  }
}

TEST_CASE("skeletons are the same on any number of threads") {
  namespace skeleton = thalweg::skeleton;
  constexpr std::size_t side = 2050;
  std::vector<std::uint8_t> pixels(side * side, 1);
  thalweg::detail::Random random(1);
  for (int k = 0; k < 200; ++k) pixels[random.below(side * side)] = 0;
  const std::vector<std::uint8_t> square(9, 1);
  const auto draw_both = [&](std::size_t threads) {
    const std::size_t limit = thalweg::limit_threads(threads);
    std::vector<std::uint8_t> images(2 * pixels.size(), 7);
    const skeleton::Mask mask{pixels, side};
    skeleton::draw_cells(subsets(mask, {square, 3}).cells, std::span(images).first(pixels.size()));
    skeleton::draw_cells(medial_axis(mask), std::span(images).last(pixels.size()));
    thalweg::limit_threads(limit);
    return images;
  };
  const std::vector<std::uint8_t> images = draw_both(1);
  CHECK(std::ranges::max(images) == 1);
  CHECK(images == draw_both(3));
}
