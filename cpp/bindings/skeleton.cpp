#include "thalweg/skeleton.hpp"

#include "area.hpp"
#include "convert.hpp"

namespace thalweg::bindings {
namespace {

using Bytes = Array<std::uint8_t>;

skeleton::Mask to_mask(const Bytes& pixels) { return {view(pixels), columns_of(pixels)}; }

py::dict find_channels(const Bytes& pixels, std::optional<double> prune, bool fill, double aspect,
                       const Array<double>& outlet) {
  const skeleton::ChannelOptions options{{prune, fill}, aspect, to_line(outlet)};
  skeleton::Channels found = interruptibly([&, mask = to_mask(pixels)](const Progress& progress) {
    return channel_network(mask, options, progress);
  });
  py::dict fields = bindings::to_dict(found.network);
  fields["width"] = to_array(std::move(found.width));
  fields["area"] = to_array(std::move(found.area));
  fields["loops_cut"] = found.loops_cut;
  return fields;
}

void bind_skeleton(py::module_& module) {
  module.def("regular_polygon", [](std::size_t sides, double side) {
    return to_array(skeleton::regular_polygon(sides, side));
  });
  module.def("default_generator", [] { return to_array(skeleton::default_generator()); });
  module.def("similarity_dimension", [](const Array<double>& generator) {
    return skeleton::similarity_dimension(to_line(generator));
  });
  module.def("fractal_basin", [](const Array<double>& xy, const Array<double>& generator,
                                 std::size_t iterations, bool random, std::uint64_t seed) {
    const Polyline initiator = to_line(xy);
    const skeleton::BasinOptions options{to_line(generator), iterations, random, seed};
    return to_array(without_gil([&] { return fractal_basin(initiator, options); }));
  });
  module.def("morphology", [](int operation, const Bytes& pixels, const Bytes& shape) {
    return to_array(interruptibly(
        [operation, mask = to_mask(pixels), element = to_mask(shape)](const Progress& progress) {
          return skeleton::transform(static_cast<skeleton::Operation>(operation), mask, element,
                                     progress);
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
  module.def("medial_axis", [](const Bytes& pixels, std::optional<double> prune, bool fill) {
    return to_array(interruptibly([&, mask = to_mask(pixels)](const Progress& progress) {
      return medial_axis(mask, {prune, fill}, progress);
    }));
  });
  module.def("draw_cells", [](const Array<Index>& cells, Bytes image) {
    const std::span<std::uint8_t> pixels(image.mutable_data(), image.size());
    without_gil([&, chosen = view(cells)] { skeleton::draw_cells(chosen, pixels); });
  });
  module.def("channel_network", &find_channels);
}

const Area skeleton_area("skeleton", bind_skeleton);

}  // namespace
}  // namespace thalweg::bindings
