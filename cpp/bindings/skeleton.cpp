#include "thalweg/skeleton.hpp"

#include <map>
#include <string>

#include "area.hpp"
#include "convert.hpp"
#include "options.hpp"

namespace thalweg::bindings {
namespace {

using Bytes = Array<std::uint8_t>;

skeleton::Mask to_mask(const Bytes& pixels) { return {view(pixels), columns_of(pixels)}; }

skeleton::Operation operation_named(const std::string& name) {
  using skeleton::Operation;
  const std::map<std::string, Operation> operations{{"erosion", Operation::erosion},
                                                    {"dilation", Operation::dilation},
                                                    {"opening", Operation::opening},
                                                    {"closing", Operation::closing}};
  return operations.at(name);
}

void bind_skeleton_options(py::module_& module) {
  using skeleton::BasinOptions;
  OptionsClass<BasinOptions>(module, "BasinOptions")
      .property(
          "generator", [](BasinOptions& options) { return to_array(options.generator); },
          [](BasinOptions& options, const py::object& xy) {
            options.generator = to_line(xy.cast<Array<double>>());
          })
      .field("iterations", &BasinOptions::iterations)
      .field("random", &BasinOptions::random)
      .field("seed", &BasinOptions::seed);
  using skeleton::AxisOptions;
  OptionsClass<AxisOptions>(module, "AxisOptions")
      .field("prune", &AxisOptions::prune)
      .field("fill_holes", &AxisOptions::fill_holes);
  using skeleton::ChannelOptions;
  OptionsClass<ChannelOptions>(module, "ChannelOptions")
      .field("axis", &ChannelOptions::axis)
      .field("aspect", &ChannelOptions::aspect)
      .property(
          "outlet", [](ChannelOptions& options) { return to_array(options.outlet); },
          [](ChannelOptions& options, const py::object& xy) {
            options.outlet = to_line(xy.cast<Array<double>>());
          });
}

py::dict find_channels(const Bytes& pixels, const skeleton::ChannelOptions& options) {
  skeleton::Channels found = interruptibly([&, mask = to_mask(pixels)](const Progress& progress) {
    return channel_network(mask, options, progress);
  });
  py::dict fields = bindings::to_dict(found.network);
  fields["width"] = to_array(std::move(found.width));
  fields["area"] = to_array(std::move(found.area));
  fields["loops_cut"] = found.loops_cut;
  return fields;
}

py::tuple find_graph(const Bytes& pixels, double aspect, double max_speck, double max_hole) {
  skeleton::AxisGraph found = interruptibly([&, mask = to_mask(pixels)](const Progress& progress) {
    return axis_graph(mask, {aspect, max_speck, max_hole}, progress);
  });
  return py::make_tuple(to_array(found.points), to_array(std::move(found.radius)),
                        to_array(std::move(found.from)), to_array(std::move(found.to)),
                        to_array(std::move(found.hole_areas)));
}

void bind_skeleton(py::module_& module) {
  bind_skeleton_options(module);
  module.def("regular_polygon", [](std::size_t sides, double side) {
    return to_array(skeleton::regular_polygon(sides, side));
  });
  module.def("similarity_dimension", [](const Array<double>& generator) {
    return skeleton::similarity_dimension(to_line(generator));
  });
  module.def("fractal_basin", [](const Array<double>& xy, const skeleton::BasinOptions& options) {
    return to_array(
        without_gil([&, initiator = to_line(xy)] { return fractal_basin(initiator, options); }));
  });
  module.def("morphology", [](const std::string& name, const Bytes& pixels, const Bytes& shape) {
    return to_array(interruptibly([operation = operation_named(name), mask = to_mask(pixels),
                                   element = to_mask(shape)](const Progress& progress) {
      return skeleton::transform(operation, mask, element, progress);
    }));
  });
  module.def("subsets", [](const Bytes& pixels, const Bytes& shape) {
    skeleton::Subsets found =
        interruptibly([mask = to_mask(pixels), element = to_mask(shape)](const Progress& progress) {
          return subsets(mask, element, progress);
        });
    return py::make_tuple(to_array(std::move(found.cells)), to_array(std::move(found.n)));
  });
  module.def("reconstruct", [](const Array<Index>& cells, const Array<std::uint16_t>& n,
                               std::size_t rows, std::size_t columns, const Bytes& shape) {
    return to_array(interruptibly([&, element = to_mask(shape)](const Progress& progress) {
      return skeleton::reconstruct({to_vector(cells), to_vector(n)}, rows, columns, element,
                                   progress);
    }));
  });
  module.def("medial_axis", [](const Bytes& pixels, const skeleton::AxisOptions& options) {
    return to_array(interruptibly([&, mask = to_mask(pixels)](const Progress& progress) {
      return medial_axis(mask, options, progress);
    }));
  });
  module.def("draw_cells", [](const Array<Index>& cells, Bytes image) {
    const std::span<std::uint8_t> pixels(image.mutable_data(), image.size());
    without_gil([&, chosen = view(cells)] { skeleton::draw_cells(chosen, pixels); });
  });
  module.def("channel_network", &find_channels);
  module.def("axis_graph", &find_graph);
}

const Area skeleton_area("skeleton", bind_skeleton);

}  // namespace
}  // namespace thalweg::bindings
