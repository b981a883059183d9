// Options always cross from Python as the core's struct, which holds their defaults.
#pragma once

#include <functional>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "convert.hpp"

namespace thalweg::bindings {

/// Binds a struct of options as a class that takes any of its fields as keywords. Python reads the
/// defaults from an instance without keywords, so that they are written only in the C++ header.
///
/// A `member` is a pointer to a member, or a function that returns a reference to a nested one.
template <class Options>
class OptionsClass {
 public:
  OptionsClass(py::module_& module, const char* name) : class_(module, name) {
    class_.def(py::init([](const py::kwargs& keywords) {
      const py::object options = py::cast(Options{});
      for (const auto keyword : keywords) py::setattr(options, keyword.first, keyword.second);
      return std::move(options.cast<Options&>());
    }));
  }

  template <class Member>
  OptionsClass& field(const char* name, Member member) {
    using Value = std::remove_reference_t<std::invoke_result_t<Member, Options&>>;
    return property(
        name, [=](Options& options) { return py::cast(Value(std::invoke(member, options))); },
        [=](Options& options, const py::object& value) {
          std::invoke(member, options) = value.cast<Value>();
        });
  }

  /// Binds a vector that Python sees as a NumPy array.
  template <class Member>
  OptionsClass& array(const char* name, Member member) {
    using Vector = std::remove_reference_t<std::invoke_result_t<Member, Options&>>;
    return property(
        name, [=](Options& options) { return to_array(std::invoke(member, options)); },
        [=](Options& options, const py::object& value) {
          std::invoke(member, options) =
              to_vector(value.cast<Array<typename Vector::value_type>>());
        });
  }

  /// Binds an enumeration that Python sees as one of some names.
  template <class Enum, class Member>
  OptionsClass& choice(const char* name, Member member,
                       const std::vector<std::pair<std::string, Enum>>& choices) {
    const auto get = [=](Options& options) -> py::object {
      for (const auto& choice : choices) {
        if (choice.second == std::invoke(member, options)) return py::str(choice.first);
      }
      return py::none();
    };
    return property(name, get, [=](Options& options, const py::object& value) {
      for (const auto& choice : choices) {
        if (choice.first != value.cast<std::string>()) continue;
        std::invoke(member, options) = choice.second;
        return;
      }
      throw std::invalid_argument(std::string(name) + " can't be " + value.cast<std::string>());
    });
  }

  /// Binds a field that needs a special conversion. All fields go through these two types of
  /// function, which keeps the bindings quick to compile.
  OptionsClass& property(const char* name, std::function<py::object(Options&)> get,
                         std::function<void(Options&, const py::object&)> set) {
    class_.def_property(name, py::cpp_function(std::move(get)), py::cpp_function(std::move(set)));
    return *this;
  }

 private:
  py::class_<Options> class_;
};

}  // namespace thalweg::bindings
