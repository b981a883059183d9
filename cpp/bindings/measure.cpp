#include "thalweg/measure.hpp"

#include <map>
#include <string>

#include "area.hpp"
#include "convert.hpp"
#include "options.hpp"

namespace thalweg::bindings {
namespace {

/// Returns the values, with None for a missing one, and the reasons for those that are missing.
std::pair<py::dict, py::dict> to_dicts(const MeasureTable& table) {
  const py::dict values;
  const py::dict reasons;
  for (const auto& [name, measure] : table) {
    values[name.c_str()] = measure.value;
    if (!measure.value) reasons[name.c_str()] = measure.reason;
  }
  return {values, reasons};
}

py::tuple to_tuple(Curve curve) {
  return py::make_tuple(to_array(std::move(curve.x)), to_array(std::move(curve.y)));
}

py::tuple to_tuple(BoxCount count) {
  return py::make_tuple(count.dimension, count.error, to_array(std::move(count.sizes)),
                        to_array(std::move(count.counts)));
}

py::tuple to_tuple(Junctions junctions) {
  return py::make_tuple(to_array(std::move(junctions.node)), to_array(std::move(junctions.ratio)),
                        to_tuple(Curve{std::move(junctions.large), std::move(junctions.small)}));
}

template <class... Shape>
py::tuple count_boxes(const BoxRange& range, const Shape&... shape) {
  return to_tuple(without_gil([&] { return box_count(shape..., range); }));
}

/// Returns the measures that are more than one number, as `_Series` in the stub describes them.
py::dict series_of(Measures result) {
  py::dict series;
  series["stream_counts"] =
      std::vector<std::int64_t>(result.orders.counts.begin(), result.orders.counts.end());
  series["mean_lengths"] = result.orders.mean_lengths;
  series["mean_areas"] = result.orders.mean_areas;
  const py::dict box_counts;
  for (const auto& [name, count] : result.box_counts) box_counts[name.c_str()] = to_tuple(count);
  series["box_counts"] = box_counts;
  series["junctions"] = to_tuple(std::move(result.junctions));
  series["hack"] = to_tuple(std::move(result.hack));
  series["exceedance"] = to_tuple(std::move(result.exceedance));
  series["width_function"] = to_tuple(std::move(result.width_function));
  series["_hack_range"] = py::none();
  if (const auto& range = result.hack_range) {
    series["_hack_range"] = py::make_tuple(range->smallest, range->largest);
  }
  return series;
}

py::tuple measure_network(const Forest& forest, const Array<double>& xy,
                          const MeasureOptions& options) {
  const Network network{to_line(xy), forest};
  Measures result =
      interruptibly([&](const Progress& progress) { return measure(network, options, progress); });
  const auto [values, reasons] = to_dicts(result.values);
  for (const char* const count : {"order", "sources", "outlets", "links"}) {
    values[count] = py::int_(values[count]);
  }
  return py::make_tuple(values, reasons, series_of(std::move(result)));
}

py::tuple predict_angles(const std::string& model_name, const Array<double>& ratios, double z,
                         const Array<double>& totals) {
  const std::map<std::string, JunctionModel> models{
      {"horton", JunctionModel::horton},
      {"geometric", JunctionModel::geometric},
      {"momentum", JunctionModel::momentum},
      {"minimum_power", JunctionModel::minimum_power},
      {"flow_resistance", JunctionModel::flow_resistance},
      {"resisting_force", JunctionModel::resisting_force},
      {"volume", JunctionModel::volume},
      {"shear_stress", JunctionModel::shear_stress},
      {"unit_power", JunctionModel::unit_power}};
  const JunctionModel model = models.at(model_name);
  std::vector<double> large;
  std::vector<double> small;
  for (py::ssize_t k = 0; k < ratios.size(); ++k) {
    const JunctionAngles angles = junction_angles(model, ratios.at(k), z, totals.at(k));
    large.push_back(angles.large);
    small.push_back(angles.small);
  }
  return to_tuple(Curve{large, small});
}

void bind_measure_options(py::module_& module) {
  OptionsClass<BoxRange>(module, "BoxRange")
      .field("smallest", &BoxRange::smallest)
      .field("largest", &BoxRange::largest);
  OptionsClass<OrderTable>(module, "OrderTable")
      .array("counts", &OrderTable::counts)
      .array("mean_lengths", &OrderTable::mean_lengths)
      .array("mean_areas", &OrderTable::mean_areas)
      .field("area", &OrderTable::area)
      .field("perimeter", &OrderTable::perimeter)
      .field("main_length", &OrderTable::main_length)
      .field("main_dimension", &OrderTable::main_dimension);
  OptionsClass<MeasureOptions>(module, "MeasureOptions")
      .property(
          "basin", [](const MeasureOptions& options) { return py::cast(to_rings(options.basin)); },
          [](MeasureOptions& options, const py::object& rings) {
            options.basin = to_polygon(rings.cast<Rings>());
          })
      .array("area", &MeasureOptions::area)
      .field("z", &MeasureOptions::z)
      .field("angle_length", &MeasureOptions::angle_length)
      .field("smallest_hack_area",
             [](MeasureOptions& options) -> double& { return options.hack_range.smallest; })
      .field("largest_hack_area",
             [](MeasureOptions& options) -> double& { return options.hack_range.largest; });
}

void bind_measure(py::module_& module) {
  bind_measure_options(module);
  module.def("measure", &measure_network);
  module.def("order_laws", [](const OrderTable& table) { return to_dicts(order_laws(table)); });
  module.def("junction_angles", &predict_angles);
  module.def("box_count_line", [](const Array<double>& xy, const BoxRange& range) {
    return count_boxes(range, to_line(xy));
  });
  module.def("box_count_outline", [](const Rings& rings, const BoxRange& range) {
    return count_boxes(range, to_polygon(rings));
  });
  module.def("box_count_network",
             [](const Forest& forest, const Array<double>& xy, const BoxRange& range) {
               return count_boxes(range, Network{to_line(xy), forest});
             });
  module.def("box_count_mask", [](const Array<std::uint8_t>& mask, const BoxRange& range) {
    return count_boxes(range, view(mask), columns_of(mask));
  });
}

const Area measure_area("measure", bind_measure);

}  // namespace
}  // namespace thalweg::bindings
