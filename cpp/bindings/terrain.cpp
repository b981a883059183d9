#include "thalweg/terrain.hpp"

#include <cstring>

#include "area.hpp"
#include "convert.hpp"
#include "options.hpp"
#include "thalweg/landscape.hpp"
#include "thalweg/relief.hpp"

namespace thalweg::bindings {
namespace {

template <class T, std::size_t Columns>
std::vector<std::array<T, Columns>> to_rows(const Array<T>& array) {
  std::vector<std::array<T, Columns>> rows(static_cast<std::size_t>(array.size()) / Columns);
  if (!rows.empty()) std::memcpy(rows.data(), array.data(), rows.size() * sizeof(rows[0]));
  return rows;
}

template <class T, std::size_t Columns>
Array<T> from_rows(const std::vector<std::array<T, Columns>>& rows) {
  return Array<T>({rows.size(), Columns}, rows.empty() ? nullptr : rows[0].data());
}

terrain::TensionSurface fit_surface(const Array<double>& xy, const Array<double>& z,
                                    const Array<Index>& triangles, const Array<double>& tension,
                                    const Array<double>& edge_tension,
                                    const Array<double>& gradients) {
  terrain::Samples samples{to_line(xy),        to_vector(z), to_rows<Index, 3>(triangles),
                           to_vector(tension), {},           to_rows<double, 2>(gradients)};
  for (const auto& [from, to, value] : to_rows<double, 3>(edge_tension))
    samples.edge_tension.push_back({static_cast<Index>(from), static_cast<Index>(to), value});
  return interruptibly([&](const Progress& progress) {
    return terrain::TensionSurface(std::move(samples), progress);
  });
}

void bind_surface(const py::module_& module) {
  using terrain::TensionSurface;
  py::class_<TensionSurface>(module, "Surface")
      .def(py::init(&fit_surface))
      .def("xy", [](const TensionSurface& self) { return to_array(self.samples().points); })
      .def("z", [](const TensionSurface& self) { return to_array(self.samples().z); })
      .def("tension", [](const TensionSurface& self) { return to_array(self.samples().tension); })
      .def("triangles",
           [](const TensionSurface& self) { return from_rows(self.samples().triangles); })
      .def("gradients",
           [](const TensionSurface& self) { return from_rows(self.samples().gradients); })
      .def("at",
           [](const TensionSurface& self, const Array<double>& xy) {
             return to_array(interruptibly([&, points = to_line(xy)](const Progress& progress) {
               return self(points, progress);
             }));
           })
      .def("rasterize",
           [](const TensionSurface& self, std::array<double, 4> bounds, Array<double> heights) {
             const std::span<double> out(heights.mutable_data(), heights.size());
             const std::size_t columns = columns_of(heights);
             const terrain::Cells cells{bounds[0],
                                        bounds[1],
                                        bounds[2],
                                        bounds[3],
                                        static_cast<std::size_t>(heights.shape(0)),
                                        columns};
             interruptibly([&](const Progress& progress) { self.rasterize(cells, out, progress); });
           })
      .def("polygons",
           [](const TensionSurface& self, const Array<Index>& drain, std::size_t count) {
             py::list polygons;
             for (const Polygon& polygon : without_gil([&, links = to_vector(drain)] {
                    return drainage_polygons(self.samples(), links, count);
                  }))
               polygons.append(to_rings(polygon));
             return polygons;
           });
}

void bind_model_options(py::module_& module) {
  using terrain::GrowthOptions;
  OptionsClass<GrowthOptions>(module, "GrowthOptions")
      .property(
          "outlet", [](GrowthOptions& options) { return to_array(options.outlet); },
          [](GrowthOptions& options, const py::object& xy) {
            options.outlet = to_line(xy.cast<Array<double>>());
          })
      .field("maintenance", &GrowthOptions::maintenance)
      .field("junction", &GrowthOptions::junction)
      .field("junction_spread", &GrowthOptions::junction_spread)
      .field("extension", &GrowthOptions::extension)
      .field("extension_spread", &GrowthOptions::extension_spread)
      .field("obtuse_bias", &GrowthOptions::obtuse_bias)
      .field("alternation", &GrowthOptions::alternation);
  using terrain::Options;
  OptionsClass<Options>(module, "Options")
      .field("rows", &Options::rows)
      .field("columns", &Options::columns)
      .field("base_level", &Options::base_level)
      .field("gradient", &Options::gradient)
      .field("gradient_exponent", &Options::gradient_exponent)
      .field("sidewall_slope", &Options::sidewall_slope)
      .field("sidewall_spread", &Options::sidewall_spread)
      .field("source_width", &Options::source_width)
      .field("width_exponent", &Options::width_exponent)
      .field("stream_tension", &Options::stream_tension)
      .field("ridge_tension", &Options::ridge_tension)
      .field("roughness", &Options::roughness)
      .field("seed", &Options::seed);
  using terrain::Landform;
  OptionsClass<Landform>(module, "Landform")
      .field("maintenance", &Landform::maintenance)
      .field("slopes", &Landform::slopes)
      .field("resolution", &Landform::resolution)
      .field("mean_rise", &Landform::mean_rise)
      .field("rise_exponent", &Landform::rise_exponent)
      .field("profile_exponent", &Landform::profile_exponent)
      .field("crest_length", &Landform::crest_length)
      .field("floor_width", &Landform::floor_width)
      .field("hypsometric_integral", &Landform::hypsometric_integral);
  module.attr("slope_quantiles") = terrain::slope_quantiles;
  module.attr("area_per_source") = terrain::area_per_source;
  module.attr("floor_exponent") = terrain::floor_exponent;
}

void bind_picture_options(py::module_& module) {
  using terrain::Light;
  OptionsClass<Light>(module, "Light")
      .field("azimuth", &Light::azimuth)
      .field("altitude", &Light::altitude)
      .field("snow_line", &Light::snow_line);
  using terrain::Camera;
  OptionsClass<Camera>(module, "Camera")
      .field("width", &Camera::width)
      .field("height", &Camera::height)
      .field("azimuth", &Camera::azimuth)
      .field("altitude", &Camera::altitude)
      .field("zoom", &Camera::zoom)
      .field("exaggeration", &Camera::exaggeration);
}

/// Converts a terrain::Terrain, or a terrain::Landscape, which has no surface.
template <class Made>
py::dict terrain_fields(Made made) {
  py::dict fields = bindings::to_dict(made.network);
  fields["elevation"] = to_array(std::move(made.elevation));
  fields["width"] = to_array(std::move(made.width));
  fields["basin"] = to_rings(made.basin);
  if constexpr (std::is_same_v<Made, terrain::Terrain>) {
    fields["surface"] = made.surface;
    fields["drain"] = to_array(std::move(made.drain));
  }
  fields["window"] = py::make_tuple(made.window.left, made.window.top, made.window.cell_size);
  fields["heights"] = to_array(std::move(made.heights));
  fields["straight_links"] = made.safeguards.straight_links;
  fields["lowered_nodes"] = made.safeguards.lowered_nodes;
  fields["closed_outlets"] = made.safeguards.closed_outlets;
  return fields;
}

py::dict generate_terrain(const Array<double>& outline, const Array<double>& trunk,
                          const terrain::GrowthOptions& growth, const terrain::Options& options,
                          py::handle report) {
  return terrain_fields(
      without_gil([&, outline_points = to_line(outline), trunk_points = to_line(trunk),
                   progress = to_progress(report)] {
        return generate(outline_points, trunk_points, growth, options, progress);
      }));
}

py::dict terrain_from_network(const Array<double>& xy, const Forest& forest, const Rings& basin,
                              const Array<double>& elevation, const terrain::Options& options,
                              py::handle report) {
  const Network network{to_line(xy), forest};
  const terrain::Survey survey{to_vector(elevation), {}};
  return terrain_fields(
      without_gil([&, polygon = to_polygon(basin), progress = to_progress(report)] {
        return from_network(network, polygon, survey, options, progress);
      }));
}

py::dict new_landscape(const Array<double>& outline, const Array<double>& trunk,
                       const terrain::GrowthOptions& growth, const terrain::Landform& landform,
                       const terrain::Options& options, py::handle report) {
  return terrain_fields(without_gil([&, outline_points = to_line(outline),
                                     trunk_points = to_line(trunk),
                                     progress = to_progress(report)] {
    return generate_landscape(outline_points, trunk_points, growth, landform, options, progress);
  }));
}

py::dict landscape_around(const Array<double>& xy, const Forest& forest, const Rings& basin,
                          const Array<double>& elevation, const terrain::Landform& landform,
                          const terrain::Options& options, py::handle report) {
  const Network network{to_line(xy), forest};
  return terrain_fields(without_gil([&, polygon = to_polygon(basin), heights = to_vector(elevation),
                                     progress = to_progress(report)] {
    return landscape_from_network(network, polygon, heights, landform, options, progress);
  }));
}

/// Keeps alive the arrays to which a terrain::Scene refers.
struct SceneArrays {
  Array<float> heights;
  std::array<double, 3> window;
  Network streams;
  Array<double> width;

  [[nodiscard]] terrain::Scene scene() const {
    const std::size_t columns = columns_of(heights);
    const auto rows = static_cast<std::size_t>(heights.shape(0));
    return {{window[0], window[1], window[2], rows, columns}, view(heights), &streams, view(width)};
  }
};

void bind_scene(const py::module_& module) {
  py::class_<SceneArrays>(module, "Scene")
      .def(py::init([](const Array<float>& heights, std::array<double, 3> window,
                       const Array<double>& xy, const Forest& forest, const Array<double>& width) {
        return SceneArrays{heights, window, {to_line(xy), forest}, width};
      }))
      .def(
          "shade",
          [](const SceneArrays& self, const terrain::Light& light) {
            return to_array(without_gil([&, scene = self.scene()] { return shade(scene, light); }));
          })
      .def("view",
           [](const SceneArrays& self, const terrain::Camera& camera, const terrain::Light& light) {
             return to_array(interruptibly([&, scene = self.scene()](const Progress& progress) {
               return terrain::view(scene, camera, light, progress);
             }));
           });
}

void bind_terrain(py::module_& module) {
  bind_model_options(module);
  bind_picture_options(module);
  bind_surface(module);
  bind_scene(module);
  module.def("generate", &generate_terrain);
  module.def("from_network", &terrain_from_network);
  module.def("generate_landscape", &new_landscape);
  module.def("landscape_from_network", &landscape_around);
}

const Area terrain_area("terrain", bind_terrain);

}  // namespace
}  // namespace thalweg::bindings
