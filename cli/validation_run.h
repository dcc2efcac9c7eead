#pragma once

#include "fuzz/driver/conformance.h"
#include "oracle/smt/validate.h"

namespace dxatom::cli {

struct ValidationOptions {
  std::vector<std::string> shaders;  // or folders of them
  std::string spirv;                 // a module, in place of the translator's
  std::string known;
  hlsl::Options hlsl;
  TargetOptions runner;
  smt::ValidateOptions proving;
  uint32_t jobs = 1;
};

/// The name of the one target in its results, and in a list of known failures.
constexpr const char* kValidateTarget = "validate";

/// A shader that is refined counts as legal, and one that differs as illegal. Throws InputError,
/// and TargetError if the translator cannot start.
ConformanceRun run_validation(const ValidationOptions& options);

}  // namespace dxatom::cli
