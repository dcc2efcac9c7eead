#pragma once

#include <map>

#include "fuzz/driver/target_spec.h"
#include "model/semantics/readings.h"

namespace dxatom {

/// What the libFuzzer binary is told through its environment.
struct Settings {
  /// Throws InputError.
  static Settings from_environment();
  [[nodiscard]] std::map<std::string, std::string> environment() const;
  /// The flags of `dxatom diff` that reach the same target, quoted for a shell.
  [[nodiscard]] std::string flags() const;

  std::string target = "d3d12";
  TargetOptions options;
  Readings allowed;
  bool risky = false;
  bool reduces_losses = false;  // of the device
  std::string shader;           // a file whose inputs are varied, in place of generated shaders
  /// The campaign's folder, and this worker's name in it. Without one, a failure is a crash.
  std::string out, run;
  /// Each worker ends after this many batches, skipped ones included. 0 is no limit.
  uint64_t max_batches = 0;
};

}  // namespace dxatom
