#pragma once

#include "fuzz/runners/protocol.h"
#include "model/spirv/module.h"
#include "oracle/translation/translation.h"

namespace dxatom {

/// A translator's module for one program, which it runs with no driver.
class SpirvInterpreter {
 public:
  /// Throws InputError if the module is not valid.
  SpirvInterpreter(std::string_view spirv, std::vector<protocol::BindingRule> rules);

  /// For the formats and ranges that the case binds. Throws Unsupported; TargetError if the module
  /// does not fit the shader; and InputError if it is in doubt what a variable holds.
  translation::Translation lower(const Case& test_case) const;
  /// Only the first case needs the program. What is not modelled, or takes too long, is an
  /// undecided violation.
  std::vector<translation::Run> run(std::span<const Case> cases, double seconds) const;

 private:
  std::shared_ptr<const spirv::Module> module_;
  std::vector<protocol::BindingRule> rules_;
};

/// The same, but a module that is not valid is the translator's fault.
SpirvInterpreter interpreter_of_output(std::string_view spirv,
                                       std::vector<protocol::BindingRule> rules,
                                       const std::string& remarks = {});

}  // namespace dxatom
