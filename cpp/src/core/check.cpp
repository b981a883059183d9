#include "core/check.hpp"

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

}  // namespace

std::string show(double value) {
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
       show(value));
}

void require_positive(std::string_view name, double value) {
  if (value <= 0.0) fail(std::string(name) + " must be positive, not " + show(value));
  require_within(name, value, 1.0 / max_coordinate, max_coordinate);
}

}  // namespace thalweg::detail
