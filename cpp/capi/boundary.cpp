#include "boundary.hpp"

#include <array>
#include <new>
#include <string_view>

#include "thalweg/core.hpp"

namespace thalweg::capi {
namespace {

// A fixed buffer can take a message when no memory is left.
thread_local std::array<char, 2048> last_error{};

int failure(int status, std::string_view message) noexcept {
  last_error[message.copy(last_error.data(), last_error.size() - 1)] = '\0';
  return status;
}

}  // namespace

int status_of_exception() noexcept {
  try {
    throw;
  } catch (const std::invalid_argument& error) {
    return failure(THALWEG_INVALID_ARGUMENT, error.what());
  } catch (const Cancelled&) {
    return failure(THALWEG_CANCELLED, "the progress function cancelled the call");
  } catch (const Undefined& error) {
    return failure(THALWEG_UNDEFINED, error.what());
  } catch (const std::bad_alloc&) {
    return failure(THALWEG_OUT_OF_MEMORY, "there isn't enough memory");
  } catch (const std::exception& error) {
    return failure(THALWEG_FAILED, error.what());
  } catch (...) {
    return failure(THALWEG_FAILED, "a callback threw an exception");
  }
}

void require_pointer(const char* name, const void* pointer) {
  if (pointer == nullptr) fail(std::string(name) + " must not be NULL");
}

}  // namespace thalweg::capi

const char* thalweg_version() { return THALWEG_VERSION; }

const char* thalweg_last_error() { return thalweg::capi::last_error.data(); }

size_t thalweg_limit_threads(size_t limit) { return thalweg::limit_threads(limit); }
