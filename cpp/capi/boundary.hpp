// Every C function runs its body through `guarded` or `create`, which turn exceptions into
// statuses.
#pragma once

#include <memory>
#include <stdexcept>
#include <string>

#include "core/check.hpp"
#include "thalweg/thalweg.h"

namespace thalweg::capi {

using detail::fail;

/// This becomes THALWEG_UNDEFINED.
class Undefined : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Stores the message of the exception that is being handled, and returns its status.
int status_of_exception() noexcept;

void require_pointer(const char* name, const void* pointer);

template <class T>
T& required(const char* name, T* pointer) {
  require_pointer(name, pointer);
  return *pointer;
}

template <class Body>
int guarded(const Body& body) noexcept {
  try {
    body();
    return THALWEG_OK;
  } catch (...) {
    return status_of_exception();
  }
}

/// Hands the value that `make` returns to the caller as a new handle, or NULL if it throws.
template <class Handle, class Make>
int create(const char* name, Handle** handle, const Make& make) noexcept {
  return guarded([&] {
    require_pointer(name, static_cast<const void*>(handle));
    *handle = nullptr;
    *handle = std::make_unique<Handle>(make()).release();
  });
}

template <class Handle>
void destroy(Handle* handle) noexcept {
  std::default_delete<Handle>()(handle);
}

}  // namespace thalweg::capi
