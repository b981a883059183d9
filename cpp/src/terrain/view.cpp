// Draws a perspective view by the floating-horizon method. The picture plane is upright, so each
// column of pixels sees one vertical slice of the ground. That slice is walked from near to far,
// and a point shows if it rises above all the nearer ones.
#include <vector>

#include "core/check.hpp"
#include "core/parallel.hpp"
#include "terrain/laws.hpp"
#include "terrain/relief.hpp"

namespace thalweg::detail {
namespace {

/// The viewer measures lengths in cells, with x as the column and y as the row.
class Viewer {
 public:
  Viewer(const terrain::Scene& scene, const terrain::Camera& camera, const terrain::Light& light)
      : scene_(&scene),
        colours_(shade(scene, light)),
        range_(range_of(scene)),
        vertical_scale_(camera.exaggeration / scene.window.cell_size),
        size_{2.0 * static_cast<double>(camera.width), 2.0 * static_cast<double>(camera.height)},
        forward_(heading((camera.azimuth + 90.0) * math::degree)) {
    const Point grid{static_cast<double>(scene.window.columns),
                     static_cast<double>(scene.window.rows)};
    const double relief = scaled_height(range_.high);
    const double distance = 1.1 * norm(grid) + relief;
    eye_ = 0.5 * grid - distance * forward_;
    eye_height_ = 0.5 * relief + distance * slope_of(camera.altitude);
    base_ = -0.008 * norm(grid);
    fit(camera.zoom);
  }

  /// Draws one column at twice the resolution, from the bottom up.
  void draw(std::size_t column, std::vector<Colour>& pixels) const {
    for (std::size_t k = 0; k < pixels.size(); ++k)
      pixels[k] = mixed({236, 238, 236}, {176, 202, 228},
                        static_cast<float>(static_cast<double>(k) / size_.y));
    const double lateral = centre_.x + (static_cast<double>(column) + 0.5 - 0.5 * size_.x) / scale_;
    const Point ray = forward_ + lateral * left_of(forward_);
    std::size_t filled = 0;
    bool was_ground = false;
    for (int step = 0; step <= steps_ && filled < pixels.size(); ++step) {
      const double depth = near_ + (far_ - near_) * step / steps_;
      const Sample here = sample(eye_ + depth * ray);
      if (std::isnan(here.z)) {
        was_ground = false;
        continue;
      }
      const std::size_t top = pixel_of(scaled_height(here.z), depth);
      if (!was_ground) {
        const std::size_t bottom = pixel_of(base_, depth);
        for (filled = std::max(filled, bottom); filled < top; ++filled)
          pixels[filled] =
              mixed({58, 50, 46}, {104, 90, 76}, fraction_of(filled - bottom, top - bottom));
      }
      if (top > filled) {
        const Colour now =
            mixed(colour_of(here), {200, 214, 228}, 0.25F * fraction_of(step, steps_));
        for (; filled < top; ++filled) pixels[filled] = now;
      }
      was_ground = true;
    }
  }

 private:
  struct Sample {
    float z = std::numeric_limits<float>::quiet_NaN();
    std::size_t cell = 0;
    float right = 0.0F;
    float down = 0.0F;
  };

  static float fraction_of(std::size_t part, std::size_t whole) {
    return static_cast<float>(part) / static_cast<float>(whole);
  }

  [[nodiscard]] double scaled_height(float z) const { return vertical_scale_ * (z - range_.low); }

  [[nodiscard]] std::size_t pixel_of(double height, double depth) const {
    const double row = ((height - eye_height_) / depth - centre_.y) * scale_ + 0.5 * size_.y;
    return static_cast<std::size_t>(std::clamp(row + 0.5, 0.0, size_.y));
  }

  void fit(double zoom) {
    Box seen;
    const Window& window = scene_->window;
    for (std::size_t row = 0, i = 0; row < window.rows; ++row) {
      for (std::size_t column = 0; column < window.columns; ++column, ++i) {
        if (std::isnan(scene_->heights[i])) continue;
        const Point p = Point{static_cast<double>(column), static_cast<double>(row)} - eye_;
        const double depth = dot(p, forward_);
        near_ = lesser(near_, depth);
        far_ = greater(far_, depth);
        const double inverse = 1.0 / depth;
        const double lateral = cross(forward_, p) * inverse;
        seen =
            merged(seen, {{lateral, (base_ - eye_height_) * inverse},
                          {lateral, (scaled_height(scene_->heights[i]) - eye_height_) * inverse}});
      }
    }
    const Point span = seen.high - seen.low;
    centre_ = seen.low + 0.5 * span;
    scale_ = 0.95 * zoom * lesser(size_.x / greater(span.x, 1e-9), size_.y / span.y);
    steps_ = static_cast<int>(2.0 * size_.y * lesser(greater(zoom, 1.0), 4.0)) + 500;
  }

  [[nodiscard]] Sample sample(Point p) const {
    const std::size_t columns = scene_->window.columns;
    if (p.x < 0.0 || p.y < 0.0 || p.x >= static_cast<double>(columns - 1) ||
        p.y >= static_cast<double>(scene_->window.rows - 1))
      return {};
    const auto column = static_cast<std::int32_t>(p.x);
    const auto row = static_cast<std::int32_t>(p.y);
    const std::size_t cell = row * columns + column;
    const auto right = static_cast<float>(p.x - column);
    const auto down = static_cast<float>(p.y - row);
    const float* z = &scene_->heights[cell];
    const float upper = z[0] + right * (z[1] - z[0]);
    const float lower = z[columns] + right * (z[columns + 1] - z[columns]);
    return {upper + down * (lower - upper), cell, right, down};
  }

  [[nodiscard]] Colour colour_of(const Sample& at) const {
    const auto cell_colour = [&](std::size_t cell) {
      const std::uint8_t* bytes = &colours_[4 * cell];
      return Colour{static_cast<float>(bytes[0]), static_cast<float>(bytes[1]),
                    static_cast<float>(bytes[2])};
    };
    const std::size_t below = at.cell + scene_->window.columns;
    return mixed(mixed(cell_colour(at.cell), cell_colour(at.cell + 1), at.right),
                 mixed(cell_colour(below), cell_colour(below + 1), at.right), at.down);
  }

  const terrain::Scene* scene_;
  std::vector<std::uint8_t> colours_;
  HeightRange range_;
  double vertical_scale_;
  Point size_;
  Point forward_;
  Point eye_;
  double eye_height_ = 0.0;
  double base_ = 0.0;  ///< The ground stands on a block, down to this height.
  Point centre_;
  double scale_ = 1.0;
  double near_ = std::numeric_limits<double>::infinity();
  double far_ = 0.0;
  int steps_ = 1;
};

}  // namespace
}  // namespace thalweg::detail

namespace thalweg::terrain {

std::vector<std::uint8_t> view(const Scene& scene, const Camera& camera, const Light& light,
                               const Progress& progress) {
  detail::require_within("the picture's width", static_cast<double>(camera.width), 1.0, 16384.0);
  detail::require_within("the picture's height", static_cast<double>(camera.height), 1.0, 16384.0);
  detail::require_within("azimuth", camera.azimuth, -720.0, 720.0);
  detail::require_within("altitude", camera.altitude, 1.0, 60.0);
  detail::require_within("zoom", camera.zoom, 0.1, 100.0);
  detail::require_within("exaggeration", camera.exaggeration, 0.01, 1000.0);
  const detail::Viewer viewer(scene, camera, light);
  std::vector<std::uint8_t> image(3 * camera.width * camera.height);
  constexpr std::size_t strip = 32;
  detail::parallel_for(
      (camera.width + strip - 1) / strip, progress, [&](std::size_t k, const Progress&) {
        std::vector<detail::Colour> left(2 * camera.height);
        std::vector<detail::Colour> right(left.size());
        for (std::size_t x = k * strip; x < std::min((k + 1) * strip, camera.width); ++x) {
          viewer.draw(2 * x, left);
          viewer.draw(2 * x + 1, right);
          for (std::size_t y = 0; y < camera.height; ++y) {
            (0.25F * (left[2 * y] + left[2 * y + 1] + right[2 * y] + right[2 * y + 1]))
                .store(&image[3 * ((camera.height - 1 - y) * camera.width + x)]);
          }
        }
      });
  return image;
}

}  // namespace thalweg::terrain
