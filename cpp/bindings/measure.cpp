#include "thalweg/measure.hpp"

#include "area.hpp"
#include "convert.hpp"

namespace thalweg::bindings {
namespace {

/// A missing measure is given as its reason.
py::dict to_dict(const MeasureTable& table) {
  py::dict values;
  for (const auto& [name, measure] : table) {
    values[name.c_str()] = measure.value ? py::cast(*measure.value) : py::cast(measure.reason);
  }
  return values;
}

py::tuple to_tuple(Curve curve) {
  return py::make_tuple(to_array(std::move(curve.x)), to_array(std::move(curve.y)));
}

py::tuple to_tuple(BoxCount count) {
  return py::make_tuple(count.dimension, count.error, to_array(std::move(count.sizes)),
                        to_array(std::move(count.counts)));
}

template <class... Shape>
py::tuple count_boxes(const py::dict& given, const Shape&... shape) {
  const BoxRange range{field<std::optional<double>>(given, "smallest"),
                       field<std::optional<double>>(given, "largest")};
  return to_tuple(without_gil([&] { return box_count(shape..., range); }));
}

py::dict measure_network(const Forest& forest, const Array<double>& xy, const py::dict& given) {
  const Network network{to_line(xy), forest};
  const MeasureOptions options{
      to_polygon(field<Rings>(given, "basin")),
      to_vector(field<Array<double>>(given, "area")),
      field<double>(given, "z"),
      field<std::optional<double>>(given, "angle_length"),
      {field<double>(given, "hack_smallest"), field<double>(given, "hack_largest")}};
  const Progress progress = to_progress(py::none());
  Measures result = without_gil([&] { return measure(network, options, progress); });
  py::dict fields = to_dict(result.values);
  fields["stream_counts"] = result.orders.counts;
  fields["mean_lengths"] = result.orders.mean_lengths;
  fields["mean_areas"] = result.orders.mean_areas;
  const py::dict box_counts;
  for (const auto& [name, count] : result.box_counts) box_counts[name.c_str()] = to_tuple(count);
  fields["box_counts"] = box_counts;
  auto& [node, ratio, large, small] = result.junctions;
  fields["junctions"] = py::make_tuple(to_array(std::move(node)), to_array(std::move(ratio)),
                                       to_array(std::move(large)), to_array(std::move(small)));
  fields["hack"] = to_tuple(std::move(result.hack));
  if (const auto& range = result.hack_range) {
    fields["_hack_range"] = py::make_tuple(range->smallest, range->largest);
  }
  fields["exceedance"] = to_tuple(std::move(result.exceedance));
  fields["width_function"] = to_tuple(std::move(result.width_function));
  return fields;
}

py::dict laws_of(const py::dict& given) {
  const auto column = [&](const char* name) {
    return to_vector(field<Array<double>>(given, name));
  };
  const auto number = [&](const char* name) { return field<std::optional<double>>(given, name); };
  return to_dict(
      order_laws({column("counts"), column("mean_lengths"), column("mean_areas"), number("area"),
                  number("perimeter"), number("main_length"), number("main_dimension")}));
}

py::tuple predict_angles(int model, const Array<double>& ratios, double z,
                         const Array<double>& totals) {
  std::vector<double> large;
  std::vector<double> small;
  for (py::ssize_t k = 0; k < ratios.size(); ++k) {
    const JunctionAngles angles =
        junction_angles(static_cast<JunctionModel>(model), ratios.at(k), z, totals.at(k));
    large.push_back(angles.large);
    small.push_back(angles.small);
  }
  return to_tuple(Curve{large, small});
}

void bind_measure(py::module_& module) {
  module.def("measure", &measure_network);
  module.def("order_laws", &laws_of);
  module.def("junction_angles", &predict_angles);
  module.def("box_count_line", [](const Array<double>& xy, const py::dict& range) {
    return count_boxes(range, to_line(xy));
  });
  module.def("box_count_outline", [](const Rings& rings, const py::dict& range) {
    return count_boxes(range, to_polygon(rings));
  });
  module.def("box_count_network",
             [](const Forest& forest, const Array<double>& xy, const py::dict& range) {
               return count_boxes(range, Network{to_line(xy), forest});
             });
  module.def("box_count_mask", [](const Array<std::uint8_t>& mask, const py::dict& range) {
    return count_boxes(range, view(mask), columns_of(mask));
  });
}

const Area measure_area("", bind_measure);

}  // namespace
}  // namespace thalweg::bindings
