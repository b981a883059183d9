#include "thalweg/seepage.hpp"

#include "area.hpp"
#include "convert.hpp"
#include "options.hpp"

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

void bind_grow_options(py::module_& module) {
  using seepage::Branching;
  using seepage::GrowOptions;
  OptionsClass<GrowOptions>(module, "GrowOptions")
      .field("eta", [](GrowOptions& options) -> double& { return options.law.eta; })
      .field("rate", [](GrowOptions& options) -> double& { return options.law.rate; })
      .field("threshold", [](GrowOptions& options) -> double& { return options.law.threshold; })
      .field("step", &GrowOptions::step)
      .field("length", &GrowOptions::length)
      .field("years", &GrowOptions::years)
      .field("steps", &GrowOptions::steps)
      .choice<Branching>("branching", &GrowOptions::branching,
                         {{"none", Branching::none},
                          {"a1", Branching::a1},
                          {"a3", Branching::a3},
                          {"random", Branching::random}})
      .field("branch_at", &GrowOptions::branch_at)
      .field("opening", &GrowOptions::opening)
      .field("min_link", &GrowOptions::min_link)
      .field("sleep", &GrowOptions::sleep)
      .field("seed", &GrowOptions::seed)
      .field("first_step", &GrowOptions::first_step)
      .field("tolerance", &GrowOptions::tolerance);
}

py::dict streams_to_dict(seepage::Streams streams) {
  py::dict fields = bindings::to_dict(streams.network);
  fields["elevation"] = to_array(std::move(streams.elevation));
  fields["age"] = to_array(std::move(streams.age));
  fields["stopped"] = to_array(std::move(streams.stopped));
  return fields;
}

/// Converts the fields that all the results have.
template <class Outcome>
py::dict common_fields(Outcome& outcome) {
  py::dict fields;
  fields["streams"] = streams_to_dict(std::move(outcome.streams));
  fields["clipping"] = py::make_tuple(outcome.clipping.ends, outcome.clipping.longest);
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

py::dict regrow_tips(const py::dict& given, const std::vector<double>& etas, double length,
                     double tolerance, const py::object& report) {
  seepage::Regrowths result = run_seepage(seepage::regrow, given, report, etas, length, tolerance);
  py::list by_eta;
  for (seepage::Regrowth& regrowth : result.by_eta) {
    py::dict columns;
    columns["tips"] = to_array(std::move(regrowth.tips));
    columns["a1"] = to_array(std::move(regrowth.a1));
    columns["lengths"] = to_array(std::move(regrowth.lengths));
    columns["beta"] = to_array(std::move(regrowth.beta));
    columns["tangent"] = to_array(std::move(regrowth.tangent));
    by_eta.append(columns);
  }
  py::dict fields = common_fields(result);
  fields["by_eta"] = by_eta;
  return fields;
}

py::dict trace_asymmetry(const py::dict& given, const std::vector<double>& etas, double length,
                         std::size_t steps, double tolerance, const py::object& report) {
  seepage::Asymmetries result =
      run_seepage(seepage::trace_asymmetry, given, report, etas, length, steps, tolerance);
  py::list by_eta;
  for (seepage::Asymmetry& samples : result.by_eta) {
    py::dict columns;
    columns["links"] = to_array(std::move(samples.links));
    columns["removed"] = to_array(std::move(samples.removed));
    columns["a1"] = to_array(std::move(samples.a1));
    columns["ratio"] = to_array(std::move(samples.ratio));
    by_eta.append(columns);
  }
  py::dict fields = common_fields(result);
  fields["by_eta"] = by_eta;
  return fields;
}

void bind_seepage(py::module_& module) {
  bind_grow_options(module);
  module.def("solve", &solve_field);
  module.def("regrow", &regrow_tips);
  module.def("asymmetry", &trace_asymmetry);
  module.def("grow", [](const py::dict& given, const seepage::GrowOptions& options,
                        const py::object& report) {
    return growth_to_dict(run_seepage(seepage::grow, given, report, options));
  });
  module.def("retract", [](const py::dict& given, const seepage::GrowOptions& options,
                           const py::object& report) {
    seepage::Retraction result = run_seepage(seepage::retract, given, report, options);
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
