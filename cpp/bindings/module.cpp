#include <exception>
#include <stdexcept>

#include "area.hpp"
#include "convert.hpp"

namespace py = pybind11;

PYBIND11_MODULE(_core, module) {
  module.doc() = "The C++ core. Private: use the functions of the thalweg package.";
  py::register_local_exception_translator([](std::exception_ptr error) {
    try {
      if (error) std::rethrow_exception(std::move(error));
    } catch (const std::invalid_argument& cause) {
      py::set_error(py::module_::import("thalweg._base._errors").attr("InputError"), cause.what());
    }
  });
  module.def("version", &thalweg::version);
  module.def("instruction_set", &thalweg::instruction_set);
  module.def("thread_count", &thalweg::thread_count);
  module.def("limit_threads", &thalweg::limit_threads);
  module.def("random_below", [](std::uint32_t limit, std::size_t count, std::uint64_t seed) {
    return thalweg::bindings::to_array(thalweg::random_below(limit, count, seed));
  });
  module.def("require_memory", &thalweg::require_memory);
  module.attr("max_coordinate") = thalweg::max_coordinate;
  thalweg::bindings::Area::bind_all(module);
}
