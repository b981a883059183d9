#pragma once

#include <cstdint>
#include <span>

namespace fuzz {

/// Throws std::logic_error if the mesh is invalid. Returns false if the input was rightly refused.
bool mesh_and_check(std::span<const std::uint8_t> bytes);

}  // namespace fuzz
