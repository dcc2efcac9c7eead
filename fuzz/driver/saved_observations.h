#pragma once

#include <filesystem>
#include <set>

#include "oracle/check/judge.h"

namespace dxatom {

/// A folder of observations, as `check` reads them.
class SavedObservations {
 public:
  /// Throws InputError, as `add` does.
  explicit SavedObservations(std::filesystem::path folder);

  /// Writes CASE.TARGET.json, with a number if this object has used that name. Returns its path.
  std::string add(const std::filesystem::path& test_case, std::string target,
                  const Observation& observed);

 private:
  std::filesystem::path folder_;
  std::set<std::string> names_;
};

}  // namespace dxatom
