// Each file of bindings adds itself to the module, so that no list has to name them all.
#pragma once

#include <pybind11/pybind11.h>

namespace thalweg::bindings {

/// A file defines one of these at namespace scope.
class Area {
 public:
  using Bind = void (*)(pybind11::module_&);

  /// `bind` fills in the submodule `name`, or the module itself if the name is empty.
  Area(const char* name, Bind bind) noexcept : name_(name), bind_(bind) { last = this; }

  static void bind_all(pybind11::module_& root) {
    for (const Area* area = last; area != nullptr; area = area->next_) {
      pybind11::module_ module = *area->name_ == '\0' ? root : root.def_submodule(area->name_);
      area->bind_(module);
    }
  }

 private:
  inline static const Area* last = nullptr;
  const char* name_;
  Bind bind_;
  const Area* next_ = last;
};

}  // namespace thalweg::bindings
