#pragma once

#include <filesystem>
#include <optional>

#include "model/isa/program.h"

namespace dxatom {

/// Reads a container, an fxc listing or an fxc C header, told apart by content.
Program load_shader(const std::filesystem::path& path);

/// The slot that "u0", "t1" or "cb2" names.
std::optional<Slot> slot_named(std::string_view name);

/// The little-endian words of a file.
std::vector<uint32_t> load_words(const std::filesystem::path& path);

}  // namespace dxatom
