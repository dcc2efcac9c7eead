#pragma once

#include "oracle/check/judge.h"

namespace dxatom {

/// What cases are run on. A fault is a TargetError.
class Implementation {
 public:
  virtual ~Implementation() = default;

  /// Why it does not promise to run a valid case as Direct3D would, if it does not.
  [[nodiscard]] virtual std::optional<std::string> unmet_requirement(
      const Case& test_case) const = 0;
  virtual Observation execute(const Case& test_case) = 0;
  /// Goes at least far enough to meet a fault of the translator.
  virtual void translate(const Case& test_case) { execute(test_case); }
};

}  // namespace dxatom
