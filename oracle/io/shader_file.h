#pragma once

#include <filesystem>

#include "model/dxbc/program.h"

namespace dxatom {

struct ShaderFile {
  dxbc::Program program;
  std::vector<dxbc::SlotName> names;  // from the reflection data, if there is any
  std::vector<std::string> warnings;
};

/// Reads a container, a file that has one inside, an fxc listing or a C array, told apart by
/// content. Throws InputError with the place and the cause.
ShaderFile read_shader(std::string_view contents);

/// The same for a file, which errors name. Warnings go to standard error.
ShaderFile load_shader_file(const std::filesystem::path& path);
ShaderFile load_shader_file(const std::filesystem::path& path, std::string_view contents);
dxbc::Program load_shader(const std::filesystem::path& path);

/// The slot that "u0", "t1", "CB2" or "u3_space1" names.
std::optional<Slot> slot_named(std::string_view name);

}  // namespace dxatom
