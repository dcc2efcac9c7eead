#pragma once

#include "model/case.h"
#include "oracle/io/files.h"
#include "oracle/io/hlsl/options.h"

namespace dxatom {

/// Reads and validates a case from its TOML. Throws InputError with the place and the cause. The
/// options go before the case's own, and HLSL is compiled only if there is a folder.
Case read_case(std::string_view contents, const Folder& folder = {},
               const hlsl::Options& options = {});

/// Whether the file is a case, rather than a shader.
bool is_case_file(const std::filesystem::path& path, std::string_view contents);

/// The same for a file, which errors name. A shader file stands for its starter case.
Case load_case(const std::filesystem::path& path, const hlsl::Options& options = {});

/// The paths that are files, and all .toml files under those that are folders but `except`.
std::vector<std::string> case_files(const std::vector<std::string>& paths,
                                    const std::filesystem::path& except = {});

/// The cases of those, by path.
std::map<std::string, Case> load_cases(const std::vector<std::string>& paths,
                                       const hlsl::Options& options);

/// The TOML that read_case reads back, with the shader inline. Each line of `comment` leads it,
/// and a binding that has a note is laid out for a person to edit, under that note.
std::string case_text(const Case& test_case, std::string_view comment = {},
                      const std::map<Slot, std::string>& notes = {});

}  // namespace dxatom
