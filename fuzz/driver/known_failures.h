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

/// The failures that a --known file expects.
class KnownFailures {
 public:
  /// Throws InputError naming the file, the line and the cause.
  explicit KnownFailures(const std::filesystem::path& path);

  [[nodiscard]] const KnownFailure* find(const std::filesystem::path& case_file,
                                         const std::string& target) const;

 private:
  std::map<std::pair<std::filesystem::path, std::string>, KnownFailure> failures_;
};

}  // namespace dxatom
