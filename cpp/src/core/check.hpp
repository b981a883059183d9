// These checks throw std::invalid_argument with a message that names the value at fault.
#pragma once

#include <string>
#include <string_view>

namespace thalweg::detail {

/// Formats a number in any locale: in full if a person may have typed it, or else to six digits.
std::string show(double value);

/// Formats a point with enough digits to find it on a map.
std::string show_point(double x, double y);

/// Throws std::invalid_argument.
[[noreturn]] void fail(const std::string& message);

/// Requires low <= value <= high, which NaN never meets.
void require_within(std::string_view name, double value, double low, double high);

/// Requires a length or a time between 1 / max_coordinate and max_coordinate.
void require_positive(std::string_view name, double value);

}  // namespace thalweg::detail
