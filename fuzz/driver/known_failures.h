#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace dxatom {

struct KnownFailure {
  std::vector<std::string> rules;  // of the judge, or names of a target's faults
  std::string why;
  bool flaky = false;
};

/// By a case's canonical path and a target's name.
using KnownFailures = std::map<std::pair<std::filesystem::path, std::string>, KnownFailure>;

/// Throws InputError naming the file, the line and the cause.
KnownFailures load_known_failures(const std::filesystem::path& path);

}  // namespace dxatom
