#pragma once

#include <map>

#include "fuzz/driver/target_spec.h"
#include "fuzz/generate/genome.h"
#include "fuzz/report/finding.h"
#include "model/semantics/readings.h"

namespace dxatom {

/// What the libFuzzer binary is told through its environment.
struct Settings {
  /// Throws InputError.
  static Settings from_environment();
  [[nodiscard]] std::map<std::string, std::string> environment() const;
  /// The variables that lead dxatom-fuzzer to the same target, as the start of a shell's command.
  [[nodiscard]] std::string variables() const;
  /// With a command that replays it on the same target.
  [[nodiscard]] Finding finding_of(const Failure& failure, const protocol::Hello& device,
                                   uint32_t runs, uint32_t failures) const;
  /// Throws InputError.
  [[nodiscard]] std::optional<Family> only_family() const;

  std::string target = "d3d12";
  TargetOptions options;
  Readings allowed;
  bool risky = false;
  bool reduces_losses = false;  // of the device
  std::string shader;           // a case, or a folder of cases, in place of generated shaders
  /// The campaign's folder, and this worker's name in it. Without one, a failure is a crash.
  std::string out, run;
  /// Each worker ends after this many batches, skipped ones included. 0 is no limit.
  uint64_t max_batches = 0;
  std::string family;  // or all
};

}  // namespace dxatom
