#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace dxatom {

/// Throws InputError naming the file if it cannot be read or is longer than `limit` bytes.
std::string read_file(const std::filesystem::path& path, size_t limit);

/// Replaces the file in one step, or throws InputError and leaves it as it was.
void write_file(const std::filesystem::path& path, std::string_view contents);

}  // namespace dxatom
