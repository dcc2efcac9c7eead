#pragma once

#include <filesystem>

#include "model/exec/case.h"

namespace dxatom {

/// Reads and validates a case. Throws InputError naming the file, the place and the cause.
Case load_case(const std::filesystem::path& path);

/// The TOML that load_case reads back, with the shader inline. Each line of `comment` leads it.
std::string case_text(const Case& subject, std::string_view comment = {});

}  // namespace dxatom
