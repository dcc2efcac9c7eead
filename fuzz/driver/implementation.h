#pragma once

#include "oracle/translation/translation.h"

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
  /// What an interpreter saw, beside the words, in this case of those that it last ran.
  [[nodiscard]] virtual std::span<const Judgement> violations(size_t /*index*/) const { return {}; }

  [[nodiscard]] Judgement with_violations(Judgement of_words, const Readings& allowed,
                                          size_t index = 0) const {
    return translation::gravest(std::move(of_words), violations(index), allowed);
  }
};

}  // namespace dxatom
