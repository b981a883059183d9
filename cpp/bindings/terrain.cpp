#include "thalweg/terrain.hpp"

#include <cstring>

#include "area.hpp"
#include "convert.hpp"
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
             for (const Polygon& polygon : without_gil([&, own = to_vector(drain)] {
                    return drainage_polygons(self.samples(), own, count);
                  }))
               polygons.append(to_rings(polygon));
             return polygons;
           });
}

terrain::Options to_terrain_options(const py::dict& fields) {
  const auto number = [&](const char* name) { return field<double>(fields, name); };
  const auto [rows, columns] = field<std::array<std::size_t, 2>>(fields, "shape");
  return {.rows = rows,
          .columns = columns,
          .base_level = number("base_level"),
          .gradient = field<std::optional<double>>(fields, "gradient"),
          .gradient_exponent = number("gradient_exponent"),
          .sidewall_slope = number("sidewall_slope"),
          .sidewall_spread = number("sidewall_spread"),
          .source_width = field<std::optional<double>>(fields, "source_width"),
          .width_exponent = number("width_exponent"),
          .stream_tension = number("stream_tension"),
          .ridge_tension = number("ridge_tension"),
          .roughness = number("roughness"),
          .seed = field<std::uint64_t>(fields, "seed")};
}

py::dict terrain_fields(terrain::Terrain made) {
  py::dict fields = bindings::to_dict(made.network);
  fields["elevation"] = to_array(std::move(made.elevation));
  fields["width"] = to_array(std::move(made.width));
  fields["basin"] = to_rings(made.basin);
  fields["surface"] = made.surface;
  fields["drain"] = to_array(std::move(made.drain));
  fields["window"] = py::make_tuple(made.window.left, made.window.top, made.window.cell_size);
  fields["heights"] = to_array(std::move(made.heights));
  fields["straight_links"] = made.safeguards.straight_links;
  fields["lowered_nodes"] = made.safeguards.lowered_nodes;
  fields["closed_outlets"] = made.safeguards.closed_outlets;
  return fields;
}

py::dict generate_terrain(const Array<double>& outline, const Array<double>& trunk,
                          const Array<double>& outlet, const py::dict& fields, py::handle report) {
  const auto number = [&](const char* name) { return field<double>(fields, name); };
  const terrain::GrowthOptions growth{
      .outlet = to_line(outlet),
      .maintenance = field<std::optional<double>>(fields, "maintenance"),
      .junction = number("junction"),
      .junction_spread = number("junction_spread"),
      .extension = number("extension"),
      .extension_spread = number("extension_spread"),
      .obtuse_bias = number("obtuse_bias"),
      .alternation = number("alternation")};
  return terrain_fields(
      without_gil([&, ring = to_line(outline), course = to_line(trunk),
                   options = to_terrain_options(fields), progress = to_progress(report)] {
        return generate(ring, course, growth, options, progress);
      }));
}

py::dict terrain_around(const Array<double>& xy, const Forest& forest, const Rings& basin,
                        const Array<double>& elevation, const py::dict& fields, py::handle report) {
  const Network network{to_line(xy), forest};
  const terrain::Survey survey{to_vector(elevation), {}};
  return terrain_fields(
      without_gil([&, polygon = to_polygon(basin), options = to_terrain_options(fields),
                   progress = to_progress(report)] {
        return from_network(network, polygon, survey, options, progress);
      }));
}

/// The map, or with a "size" among the fields, the view.
Array<std::uint8_t> draw_relief(const Array<float>& heights, std::array<double, 3> window,
                                const Array<double>& xy, const Forest& forest,
                                const Array<double>& width, const py::dict& fields) {
  const auto number = [&](const char* name) { return field<double>(fields, name); };
  const Network streams{to_line(xy), forest};
  const std::size_t columns = columns_of(heights);
  const terrain::Scene scene{
      {window[0], window[1], window[2], static_cast<std::size_t>(heights.shape(0)), columns},
      view(heights),
      &streams,
      view(width)};
  const terrain::Light light{number("sun_azimuth"), number("sun_altitude"),
                             field<std::optional<double>>(fields, "snow_line")};
  if (!fields.contains("size")) return to_array(without_gil([&] { return shade(scene, light); }));
  const auto [across, down] = field<std::array<std::size_t, 2>>(fields, "size");
  const terrain::Camera camera{
      across, down, number("azimuth"), number("altitude"), number("zoom"), number("exaggeration")};
  return to_array(interruptibly(
      [&](const Progress& progress) { return terrain::view(scene, camera, light, progress); }));
}

void bind_terrain(py::module_& module) {
  bind_surface(module);
  module.def("generate_terrain", &generate_terrain);
  module.def("around", &terrain_around);
  module.def("draw_relief", &draw_relief);
}

const Area terrain_area("terrain", bind_terrain);

}  // namespace
}  // namespace thalweg::bindings
