#include "thalweg/network.hpp"

#include "area.hpp"
#include "convert.hpp"
#include "options.hpp"
#include "thalweg/linework.hpp"

namespace thalweg::bindings {
namespace {

py::object to_python(Part part) {
  return py::make_tuple(to_array(std::move(part.origin)), part.forest);
}

py::object to_python(Paths paths) {
  return py::make_tuple(to_array(std::move(paths.nodes)), to_array(std::move(paths.offsets)),
                        to_array(std::move(paths.label)));
}

template <class T>
py::object to_python(std::vector<T> values) {
  return to_array(std::move(values));
}

template <class Value>
auto of_forest(Value (*function)(const Forest&)) {
  return [function](const Forest& forest) {
    return to_python(without_gil([&] { return function(forest); }));
  };
}

template <class Value, class... Arguments>
auto of_network(Value (*function)(const Network&, Arguments...)) {
  return [function](const Forest& forest, const Array<double>& xy, Arguments... arguments) {
    const Network network{to_line(xy), forest};
    return to_python(without_gil([&] { return function(network, arguments...); }));
  };
}

/// Wraps a getter as one that returns a view, which keeps the forest alive.
auto array_view(std::span<const Index> (Forest::*getter)() const) {
  return [getter](const py::object& self) {
    const std::span<const Index> values = (self.cast<const Forest&>().*getter)();
    return Array<Index>(std::ssize(values), values.data(), self);
  };
}

void bind_forest(const py::module_& module) {
  py::class_<Forest>(module, "Forest")
      .def(py::init([](const Array<Index>& receiver) {
        return without_gil([&] { return Forest(to_vector(receiver)); });
      }))
      .def("receiver", array_view(&Forest::receiver))
      .def("upstream_first", array_view(&Forest::upstream_first))
      .def("inflow_counts", of_forest(&inflow_counts))
      .def("strahler", of_forest(&strahler))
      .def("shreve", of_forest(&shreve))
      .def("links", of_forest(&links))
      .def("streams", of_forest(&streams))
      .def("horton", of_network(&horton))
      .def("segment_lengths", of_network(&segment_lengths))
      .def("distance_to_outlet", of_network(&distance_to_outlet))
      .def("distance_from_source", of_network(&distance_from_source))
      .def("main_stem", of_network(&main_stem))
      .def("prune", of_network(&prune))
      .def("accumulate",
           [](const Forest& forest, const std::optional<Array<double>>& weights) {
             return to_array(without_gil([&] {
               return weights ? accumulate(forest, to_vector(*weights)) : accumulate(forest);
             }));
           })
      .def("sum_to_outlet",
           [](const Forest& forest, const Array<double>& values) {
             return to_array(sum_to_outlet(forest, to_vector(values)));
           })
      .def("subset",
           [](const Forest& forest, const Array<std::uint8_t>& keep) {
             return to_python(without_gil([&] { return subset(forest, view(keep)); }));
           })
      .def("split",
           [](const Forest& forest) {
             py::list parts;
             for (Part& part : without_gil([&] { return split(forest); })) {
               parts.append(to_python(std::move(part)));
             }
             return parts;
           })
      .def("smooth",
           [](const Forest& forest, const Array<double>& xy, double tolerance, const Rings& rings) {
             const Network network{to_line(xy), forest};
             const Polygon basin = to_polygon(rings);
             return to_array(interruptibly([&](const Progress& progress) {
               return smooth_streams(network, tolerance, basin, progress);
             }));
           })
      .def("drained_area", [](const Forest& forest, const Array<double>& xy, const Rings& rings) {
        const Network network{to_line(xy), forest};
        const Polygon basin = to_polygon(rings);
        return to_array(interruptibly(
            [&](const Progress& progress) { return drained_area(network, basin, progress); }));
      });
}

void bind_linework(py::module_& module) {
  using Direction = Linework::Direction;
  OptionsClass<Linework> linework(module, "Linework");
  const auto add_points = [&](const char* name, Polyline Linework::* member) {
    linework.property(
        name, [member](const Linework& lines) -> py::object { return to_array(lines.*member); },
        [member](Linework& lines, const py::object& xy) {
          lines.*member = to_line(xy.cast<Array<double>>());
        });
  };
  add_points("points", &Linework::points);
  add_points("outlets", &Linework::outlets);
  linework.array("offsets", &Linework::offsets)
      .choice<Direction>("direction", &Linework::direction,
                         {{"auto", Direction::unknown},
                          {"downstream", Direction::downstream},
                          {"upstream", Direction::upstream}})
      .array("minor", &Linework::minor)
      .array("rank", &Linework::rank)
      .field("snap", &Linework::snap);
}

py::dict assemble_lines(const Linework& lines) {
  Assembly result =
      interruptibly([&](const Progress& progress) { return assemble(lines, progress); });
  py::dict fields = bindings::to_dict(result.network);
  fields["origin"] = to_array(std::move(result.origin));
  fields["candidates"] = to_array(result.candidates);
  fields["reversed_lines"] = result.reversed_lines;
  fields["duplicate_lines"] = result.duplicate_lines;
  fields["snapped_ends"] = result.snapped_ends;
  fields["widest_snap"] = result.widest_snap;
  fields["dropped_lines"] = result.dropped_lines;
  fields["dropped_length"] = result.dropped_length;
  fields["outlets_by_rank"] = result.outlets_by_rank;
  fields["outlets_by_vote"] = result.outlets_by_vote;
  fields["near_miss"] = result.near_miss;
  return fields;
}

void bind_network(py::module_& module) {
  bind_forest(module);
  bind_linework(module);
  module.attr("max_nodes") = max_nodes;
  module.def("from_d8", [](const Array<std::uint8_t>& codes, bool periodic) {
    const std::size_t columns = columns_of(codes);
    return to_python(without_gil([&] { return from_d8(view(codes), columns, periodic); }));
  });
  module.def("assemble", &assemble_lines);
}

const Area network_area("", bind_network);

}  // namespace
}  // namespace thalweg::bindings
