// Argument checks whose messages name the value at fault.
#pragma once

#include <string>
#include <string_view>

namespace thalweg::detail {

/// A number as people write it, to six digits.
std::string show(double value);

/// A place, with enough digits to find it on a map.
std::string show_place(double x, double y);

[[noreturn]] void fail(const std::string& message);

/// Requires low <= value <= high, which NaN never meets.
void require_within(std::string_view name, double value, double low, double high);

/// Requires a length or a time that is neither vanishing nor astronomical.
void require_positive(std::string_view name, double value);

}  // namespace thalweg::detail
