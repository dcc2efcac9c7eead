#pragma once

#include <span>
#include <string_view>

#include "fuzz/runners/protocol.h"

namespace dxatom {

struct TargetOptions {
  std::string runner;                 // a shell command that starts the runner, in place of ours
  std::string translator;             // for vulkan and spirv: a command with {in} and {out}
  double hang_seconds = 30;           // of silence, after which a runner has hung
  std::vector<std::string> bindings;  // what the variables of the translator's modules hold
  bool debug_layers = false;
};

/// How to reach a target.
struct TargetSpec {
  std::string name;
  std::vector<std::string> command;
  protocol::Request request;
  double setup_seconds = 0;  // that its start may take beyond the time-out
  bool is_interpreter = false;
};

/// Throws InputError for a bad name or option, and TargetError if the runner was not built.
TargetSpec resolve_target(const std::string& name, const TargetOptions& options);

/// The options of one of several targets: a translator is for those that can use it, if any can.
TargetOptions options_for(const std::string& name, std::span<const std::string> names,
                          TargetOptions shared);

struct StockTarget {
  std::string_view name;
  std::string_view packages;       // Debian's
  std::string_view wine_renderer;  // as dxatom-wine takes it; empty unless it runs under Wine
};

/// The targets that need no GPU and no other machine.
std::span<const StockTarget> stock_targets();

}  // namespace dxatom
