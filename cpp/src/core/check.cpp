#include "core/check.hpp"

#include <array>
#include <charconv>
#include <cmath>
#include <locale>
#include <sstream>
#include <stdexcept>

#include "thalweg/core.hpp"

namespace thalweg::detail {
namespace {

std::ostringstream plain_stream() {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  return text;
}

/// Gives the fewest digits that identify the value, with an exponent if it is very large or small.
std::string show_exactly(double value) {
  std::array<char, 32> text{};
  const double size = std::abs(value);
  const bool is_moderate = size == 0.0 || (size >= 1e-4 && size < 1e10);
  char* const first = text.data();
  char* const last = first + text.size();
  return {first, is_moderate ? std::to_chars(first, last, value, std::chars_format::fixed).ptr
                             : std::to_chars(first, last, value).ptr};
}

}  // namespace

std::string show(double value) {
  // A computed value nearly always needs 15 digits or more, and a typed one needs fewer.
  if (std::string exact = show_exactly(value); exact.size() < 15) return exact;
  std::ostringstream text = plain_stream();
  text << value;
  return text.str();
}

std::string show_point(double x, double y) {
  std::ostringstream text = plain_stream();
  text.precision(9);
  text << '(' << x << ", " << y << ')';
  return text.str();
}

void fail(const std::string& message) { throw std::invalid_argument(message); }

void require_within(std::string_view name, double value, double low, double high) {
  if (value >= low && value <= high) return;
  fail(std::string(name) + " must be between " + show(low) + " and " + show(high) + ", not " +
       show_exactly(value));
}

void require_positive(std::string_view name, double value) {
  if (value <= 0.0) fail(std::string(name) + " must be positive, not " + show(value));
  require_within(name, value, 1.0 / max_coordinate, max_coordinate);
}

}  // namespace thalweg::detail
