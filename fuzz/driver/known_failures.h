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
  std::vector<std::string> versions;  // if any, the target's device must name one
};

/// By a case's canonical path and a target's name.
using KnownFailures = std::multimap<std::pair<std::filesystem::path, std::string>, KnownFailure>;

/// The first entry that holds for this device and driver, or null.
const KnownFailure* find_known(const KnownFailures& known, const KnownFailures::key_type& key,
                               std::string_view device);

/// Throws InputError naming the file, the line and the cause.
KnownFailures load_known_failures(const std::filesystem::path& path);

}  // namespace dxatom
