// The shaded map and the perspective view both use these colours and checks.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>

#include "thalweg/relief.hpp"

namespace thalweg::detail {

/// Each component runs from 0 to 255.
struct Colour {
  float red = 0.0F;
  float green = 0.0F;
  float blue = 0.0F;

  void store(std::uint8_t* bytes) const {
    for (const float value : {red, green, blue})
      *bytes++ = static_cast<std::uint8_t>(std::min(value + 0.5F, 255.0F));
  }
};

inline Colour operator+(Colour a, Colour b) {
  return {a.red + b.red, a.green + b.green, a.blue + b.blue};
}

inline Colour operator*(float scale, Colour a) {
  return {scale * a.red, scale * a.green, scale * a.blue};
}

inline Colour mixed(Colour a, Colour b, float fraction) {
  return (1.0F - fraction) * a + fraction * b;
}

struct HeightRange {
  float low = std::numeric_limits<float>::infinity();
  float high = -std::numeric_limits<float>::infinity();
};

/// Checks a scene, and returns its lowest and highest heights.
HeightRange range_of(const terrain::Scene& scene);

}  // namespace thalweg::detail
