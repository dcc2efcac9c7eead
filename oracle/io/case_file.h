#pragma once

#include "model/case.h"
#include "oracle/io/files.h"

namespace dxatom {

/// Reads and validates a case from its TOML. Throws InputError with the place and the cause.
Case read_case(std::string_view contents, const Folder& folder = {});

/// The same for a file, which errors name. A shader file stands for its starter case.
Case load_case(const std::filesystem::path& path);

/// The cases of files, and of all .toml files under folders but `except`; by path.
std::map<std::string, Case> load_cases(const std::vector<std::string>& paths,
                                       const std::filesystem::path& except = {});

/// The TOML that read_case reads back, with the shader inline. Each line of `comment` leads it,
/// and a binding's table is followed by its note, if it has one.
std::string case_text(const Case& test_case, std::string_view comment = {},
                      const std::map<Slot, std::string>& notes = {});

}  // namespace dxatom
