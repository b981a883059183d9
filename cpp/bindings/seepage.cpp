#include "thalweg/seepage.hpp"

#include "area.hpp"
#include "convert.hpp"

namespace thalweg::bindings {
namespace {

seepage::Streams to_streams(const py::dict& given) {
  return {{to_line(field<Array<double>>(given, "xy")), field<Forest>(given, "forest")},
          to_vector(field<Array<double>>(given, "elevation")),
          to_vector(field<Array<double>>(given, "age")),
          to_vector(field<Array<Index>>(given, "stopped"))};
}

seepage::Domain to_domain(const py::dict& given) {
  seepage::Domain domain{to_polygon(field<Rings>(given, "rings")),
                         {},
                         field<double>(given, "recharge"),
                         field<double>(given, "conductivity"),
                         field<bool>(given, "periodic")};
  const auto is_head = field<Array<bool>>(given, "is_head");
  const auto values = field<Array<double>>(given, "values");
  for (py::ssize_t k = 0; k < values.size(); ++k)
    domain.boundaries.push_back({is_head.at(k), values.at(k)});
  return domain;
}

seepage::GrowOptions to_grow_options(const py::dict& given) {
  const auto number = [&](const char* name) { return field<double>(given, name); };
  const auto maybe = [&](const char* name) { return field<std::optional<double>>(given, name); };
  seepage::GrowOptions options;
  options.law = {number("eta"), number("rate"), number("threshold")};
  options.step = number("step");
  options.length = maybe("length");
  options.years = maybe("years");
  options.steps = field<std::optional<std::uint64_t>>(given, "steps");
  options.sleep = number("sleep");
  options.tolerance = number("tolerance");
  if (!given.contains("branching")) return options;
  options.branching = static_cast<seepage::Branching>(field<int>(given, "branching"));
  options.branch_at = maybe("branch_at").value_or(0.0);
  options.opening = number("opening");
  options.min_link = maybe("min_link");
  options.seed = field<std::uint64_t>(given, "seed");
  options.first_step = field<std::uint64_t>(given, "first_step");
  return options;
}

py::dict streams_to_dict(seepage::Streams streams) {
  py::dict fields = bindings::to_dict(streams.network);
  fields["elevation"] = to_array(std::move(streams.elevation));
  fields["age"] = to_array(std::move(streams.age));
  fields["stopped"] = to_array(std::move(streams.stopped));
  return fields;
}

/// What a Solution and a Growth share.
template <class Outcome>
py::dict common_fields(Outcome& outcome) {
  py::dict fields;
  fields["streams"] = streams_to_dict(std::move(outcome.streams));
  fields["clipping"] = py::make_tuple(outcome.clipping.ends, outcome.clipping.longest);
  const auto& [meshing, assembly, factorisation, extraction] = outcome.seconds;
  fields["seconds"] = py::make_tuple(meshing, assembly, factorisation, extraction);
  return fields;
}

py::dict growth_to_dict(seepage::Growth run) {
  py::dict fields = common_fields(run);
  fields["times"] = to_array(std::move(run.times));
  fields["length"] = run.length;
  fields["branchings"] = run.branchings;
  fields["stopped_tips"] = run.stopped_tips;
  fields["reason"] = seepage::name_of(run.reason);
  return fields;
}

/// Calls model(streams, domain, arguments..., progress) without the GIL.
template <class Model, class... Arguments>
auto run_seepage(const Model& model, const py::dict& given, const py::object& report,
                 const Arguments&... arguments) {
  const seepage::Streams streams = to_streams(given);
  const seepage::Domain domain = to_domain(given);
  const Progress progress = to_progress(report);
  return without_gil([&] { return model(streams, domain, arguments..., progress); });
}

py::dict solve_field(const py::dict& given, double tolerance, const py::object& report) {
  seepage::Solution solution = run_seepage(seepage::solve, given, report, tolerance);
  py::dict fields = common_fields(solution);
  fields["tips"] = to_array(std::move(solution.tips));
  fields["a1"] = to_array(std::move(solution.a1));
  fields["a2"] = to_array(std::move(solution.a2));
  fields["a3"] = to_array(std::move(solution.a3));
  fields["discharge"] = to_array(std::move(solution.discharge));
  fields["outflow"] = solution.outflow;
  fields["mesh_xy"] = to_array(solution.field.points);
  fields["triangles"] = to_array(std::move(solution.field.triangles));
  fields["order"] = solution.field.order;
  fields["values"] = to_array(std::move(solution.field.values));
  fields["series_points"] = to_array(std::move(solution.field.series_points));
  fields["series"] = to_array(std::move(solution.field.series));
  return fields;
}

py::tuple regrow_tips(const py::dict& given, const std::vector<double>& etas, double length,
                      double tolerance, const py::object& report) {
  py::list results;
  auto [streams, clipping, by_eta] =
      run_seepage(seepage::regrow, given, report, etas, length, tolerance);
  for (seepage::Regrowth& own : by_eta) {
    results.append(py::make_tuple(to_array(std::move(own.tips)), to_array(std::move(own.a1)),
                                  to_array(std::move(own.lengths)), to_array(std::move(own.beta)),
                                  to_array(std::move(own.tangent))));
  }
  return py::make_tuple(streams_to_dict(std::move(streams)),
                        py::make_tuple(clipping.ends, clipping.longest), results);
}

py::tuple trace_asymmetry(const py::dict& given, const std::vector<double>& etas, double length,
                          std::size_t steps, double tolerance, const py::object& report) {
  py::list results;
  auto [streams, clipping, by_eta] =
      run_seepage(seepage::trace_asymmetry, given, report, etas, length, steps, tolerance);
  for (seepage::Asymmetry& own : by_eta) {
    results.append(py::make_tuple(to_array(std::move(own.links)), to_array(std::move(own.removed)),
                                  to_array(std::move(own.a1)), to_array(std::move(own.ratio))));
  }
  return py::make_tuple(streams_to_dict(std::move(streams)),
                        py::make_tuple(clipping.ends, clipping.longest), results);
}

void bind_seepage(py::module_& module) {
  module.def("solve", &solve_field);
  module.def("regrow", &regrow_tips);
  module.def("asymmetry", &trace_asymmetry);
  module.def("grow", [](const py::dict& given, const py::dict& options, const py::object& report) {
    return growth_to_dict(run_seepage(seepage::grow, given, report, to_grow_options(options)));
  });
  module.def("retract",
             [](const py::dict& given, const py::dict& options, const py::object& report) {
               seepage::Retraction result =
                   run_seepage(seepage::retract, given, report, to_grow_options(options));
               return py::make_tuple(growth_to_dict(std::move(result.past)),
                                     streams_to_dict(std::move(result.dated)));
             });
  py::class_<seepage::Sampler>(module, "FieldSampler")
      .def(py::init([](const Array<double>& xy, const Array<Index>& triangles, int order,
                       const Array<double>& values, const Array<Index>& series_points,
                       const Array<double>& series, double period) {
        return seepage::Sampler({to_line(xy), to_vector(triangles), order, to_vector(values),
                                 to_vector(series_points), to_vector(series), period});
      }))
      .def("sample", [](const seepage::Sampler& sampler, const Array<double>& xy) {
        const Polyline points = to_line(xy);
        seepage::Sampler::Samples samples = without_gil([&] { return sampler(points); });
        return py::make_tuple(to_array(std::move(samples.potential)), to_array(samples.flux));
      });
}

const Area seepage_area("seepage", bind_seepage);

}  // namespace
}  // namespace thalweg::bindings
