// Converts a meander run from the dictionary that _core/meander.pyi calls RunData.
#pragma once

#include "convert.hpp"
#include "thalweg/meander.hpp"

namespace thalweg::bindings {

meander::Run to_run(const py::dict& fields);

}  // namespace thalweg::bindings
